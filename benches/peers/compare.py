"""Runs wipeout beside CP-SAT and clingo on the corpus's networks of tables and clauses, and compares the optima."""

import argparse
import csv
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter

import asp
import cp_sat
import dimacs
import xcsp3
from network import Network, Refused
from outcome import Outcome

PEERS = ("cp-sat", "clingo")


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    assumptions: list[str]

    def network(self) -> Network:
        network = dimacs.read(self.path) if dimacs.is_cnf(self.path) else xcsp3.read(self.path)
        network.assume(self.assumptions)
        return network


@dataclass(frozen=True)
class Ours:
    length: int | None
    bound: int
    proved: bool
    seconds: float
    """Of the whole process."""
    solver_seconds: float
    """Of the first request to a `serve` that has read the model: compiling, searching, checking and writing."""

    def contradicts(self, peer: Outcome) -> bool:
        if peer.length is None:
            return False
        return peer.length < self.bound or (peer.proved and self.length is not None and self.length < peer.length)


def cases(corpus: Path, filters: list[str]) -> Iterator[Case]:
    def rows(table: str) -> list[dict[str, str]]:
        return list(csv.DictReader((corpus / table).read_text().splitlines(), delimiter="\t"))

    named = [(row["case"], corpus / "conflicts" / row["file"], row) for row in rows("conflicts/cases.tsv")]
    for number, row in enumerate(rows("features/choices.tsv"), 1):
        named.append((f"choices-{row['model']}#{number}", corpus / "features" / row["model"], row))
    for name, path, row in named:
        if not filters or any(part in name for part in filters):
            yield Case(name, path, row["assumptions"].split())


def time_request(binary: str, case: Case, seconds: float, threads: int) -> float:
    request = {"command": "explain", "assume": case.assumptions, "time_limit": seconds, "threads": threads}
    with subprocess.Popen([binary, "serve", str(case.path)], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin
        assert server.stdout
        # The reply to the empty request says that the model is read.
        for line in (b"{}\n", json.dumps(request).encode() + b"\n"):
            start = perf_counter()
            server.stdin.write(line)
            server.stdin.flush()
            reply = server.stdout.readline()
        elapsed = perf_counter() - start
    if not json.loads(reply).get("optimal"):
        sys.exit(f"{case.name}: serve proves nothing: {reply[:200]!r}")
    return elapsed


def run_wipeout(binary: str, case: Case, seconds: float, threads: int) -> Ours:
    command = [binary, "explain", str(case.path), "--format=json", f"--time-limit={seconds}", f"--threads={threads}"]
    command += [f"--assume={assumption}" for assumption in case.assumptions]

    def once() -> Ours:
        start = perf_counter()
        run = subprocess.run(command, capture_output=True, check=False)
        elapsed = perf_counter() - start
        if run.returncode not in (0, 3):  # 3: no answer within the limit
            sys.exit(f"{case.name}: wipeout exits with {run.returncode}\n{run.stderr.decode()}")
        answer = json.loads(run.stdout)
        solving = time_request(binary, case, seconds, threads) if answer["optimal"] else elapsed
        return Ours(answer["length"], answer["lower_bound"] or 0, answer["optimal"], elapsed, solving)

    runs = [once()]
    if runs[0].seconds < 1:
        runs += [once() for _ in range(2)]
    whole, solving = median(run.seconds for run in runs), median(run.solver_seconds for run in runs)
    return replace(runs[0], seconds=whole, solver_seconds=solving)


def run_peers(case: Case, peers: list[str], seconds: float, threads: int) -> dict[str, Outcome]:
    outcomes = {}
    if "cp-sat" in peers and not case.name.startswith("choices-"):
        outcomes["cp-sat"] = cp_sat.solve(case.network, seconds, threads)
    if "clingo" in peers and dimacs.is_cnf(case.path):
        # More threads help clingo on some cases and hinder it on others, so it gets the better run.
        runs = [asp.solve(case.path, case.assumptions, seconds, count) for count in sorted({1, threads})]
        outcomes["clingo"] = min(runs, key=lambda run: (not run.proved, run.length or sys.maxsize, run.solver_seconds))
    return outcomes


def cells(peer: Outcome | None) -> list[object]:
    if peer is None:
        return [None] * 4
    if not peer.built:
        return ["too-large", None, None, None]
    return ["proved" if peer.proved else "open", peer.length, peer.solver_seconds, peer.total_seconds]


def summary(pairs: list[tuple[Ours, Outcome]]) -> list[object]:
    proved = [(ours, peer) for ours, peer in pairs if peer.proved]
    solver = [peer.solver_seconds / ours.solver_seconds for ours, peer in proved]
    total = [peer.total_seconds / ours.seconds for ours, peer in proved]
    return [
        len(pairs),
        sum(peer.built for _, peer in pairs),
        len(proved),
        "yes" if all(ours.proved for ours, _ in proved) else "no",
        *(f"{geometric_mean(ratios):.1f}" if ratios else None for ratios in (solver, total)),
    ]


def show(*row: object) -> None:
    words = ("-" if cell is None else f"{cell:.4f}" if isinstance(cell, float) else cell for cell in row)
    print(*words, sep="\t", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/peers/run", description=__doc__)
    parser.add_argument("filters", nargs="*", metavar="FILTER", help="only the cases whose names contain one of these")
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS", help="for each solver (10)")
    parser.add_argument("--threads", type=int, default=2, metavar="N", help="for each solver (2)")
    parser.add_argument("--peer", choices=PEERS, help="only this one")
    options = parser.parse_args()
    if not (options.time_limit > 0 and options.threads > 0):
        parser.error("the time limit and the threads must be positive")
    folder, binary = Path(os.environ.get("WIPEOUT_CORPUS", "")), os.environ.get("WIPEOUT", "wipeout")
    if not (folder / "conflicts/cases.tsv").is_file():
        parser.error("WIPEOUT_CORPUS must name a folder with conflicts/cases.tsv")

    results: dict[str, list[tuple[Ours, Outcome]]] = {peer: [] for peer in PEERS}
    contradictions = []
    columns = (f"{peer}{suffix}" for peer in PEERS for suffix in ("", "_length", "_solver", "_total"))
    show("case", "length", "lower_bound", "seconds", "solver", *columns)
    for case in cases(folder, options.filters):
        try:
            peers = run_peers(
                case, [options.peer] if options.peer else list(PEERS), options.time_limit, options.threads
            )
        except Refused as reason:
            print(f"{case.name} is left out: {reason}", file=sys.stderr)
            continue
        if not peers:
            continue
        ours = run_wipeout(binary, case, options.time_limit, options.threads)
        show(
            case.name,
            ours.length,
            ours.bound,
            ours.seconds,
            ours.solver_seconds,
            *(c for peer in PEERS for c in cells(peers.get(peer))),
        )
        for peer, outcome in peers.items():
            results[peer].append((ours, outcome))
            if ours.contradicts(outcome):
                contradictions.append(f"{case.name}: {peer} contradicts wipeout")
    if not any(results.values()):
        sys.exit("no case was run")

    print()
    show("peer", "cases", "built", "proved", "wipeout_proves_those", "ratio_solver", "ratio_total")
    for peer in PEERS:
        show(peer, *summary(results[peer]))
    if contradictions:
        sys.exit("\n".join(contradictions))


if __name__ == "__main__":
    main()
