"""Runs `audit` beside a plain backbone loop on PySAT. Reading counts on both sides, and Python's start does not."""

import argparse
import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter

from pysat.formula import CNF
from pysat.solvers import Solver


def backbone(path: Path) -> tuple[int, int]:
    """The numbers of dead and of core variables. Each solution strikes out the candidates that it contradicts."""
    with Solver(name="cadical153", bootstrap_with=CNF(from_file=str(path))) as solver:
        solver.solve()
        candidates, forced = set(solver.get_model()), []
        while candidates:
            literal = candidates.pop()
            if solver.solve(assumptions=[-literal]):
                candidates.intersection_update(solver.get_model())
            else:
                forced.append(literal)
                solver.add_clause([literal])
    return sum(literal < 0 for literal in forced), sum(literal > 0 for literal in forced)


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/peers/run backbone", description=__doc__)
    parser.add_argument("models", nargs="*", metavar="MODEL", help="only those whose names begin so")
    wanted = tuple(parser.parse_args().models or [""])
    folder = Path(os.environ.get("WIPEOUT_CORPUS", "")) / "features"
    if not folder.is_dir():
        parser.error("WIPEOUT_CORPUS must name the corpus")
    print("model\tdead\tcore\twipeout s\tPySAT s")
    for row in csv.DictReader((folder / "counts.tsv").read_text().splitlines(), delimiter="\t"):
        if not row["model"].startswith(wanted):
            continue
        path, start = folder / row["model"], perf_counter()
        command = [os.environ.get("WIPEOUT", "wipeout"), "audit", str(path), "--format=json", "--threads=1"]
        output = subprocess.run(command, capture_output=True, check=True).stdout
        middle = perf_counter()
        theirs = backbone(path)
        end = perf_counter()
        kinds = [finding["kind"] for finding in json.loads(output)["findings"]]
        ours = (kinds.count("dead"), kinds.count("core"))
        print(row["model"], *ours, f"{middle - start:.3f}", f"{end - middle:.3f}", sep="\t", flush=True)
        if not ours == theirs == (int(row["dead"]), int(row["core"])):
            sys.exit(f"the counts differ: PySAT has {theirs}")


if __name__ == "__main__":
    main()
