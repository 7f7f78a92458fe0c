"""Runs `conflicts` and `repair` beside the tools of PySAT and CPMpy, each as a whole process."""

import argparse
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

# What each tool is compared with, and whether the results must be equal: any minimal conflict will do.
TOOLS = {
    "musx": (["conflicts"], False),
    "optux": (["conflicts", "--smallest"], True),
    "rc2": (["repair"], True),
    "mus": (["conflicts"], False),
    "optimal_mus": (["conflicts", "--smallest"], True),
    "mcs_opt": (["repair"], True),
    "marco": (["conflicts", "--all"], True),
}


@dataclass(frozen=True)
class Run:
    result: int
    seconds: float
    call_seconds: float = 0


def files(corpus: Path, tool: str) -> list[Path]:
    patterns = ["subsets/*.cnf"] if tool in ("musx", "optux", "rc2") else ["rosters/*.xz", "steps/*/*.xml"]
    return [path for pattern in patterns for path in sorted(corpus.glob(pattern))]


def soft_classes(tool: str, path: Path) -> list[str]:
    if tool != "mcs_opt" or path.parent.name != "rosters":
        return []
    return ["cover", "request"] if "requests" in path.name else ["cover"]


def run_ours(tool: str, path: Path, seconds: float) -> Run | None:
    command = [os.environ.get("WIPEOUT", "wipeout"), *TOOLS[tool][0], str(path), "--blocks", "--format=json"]
    command += [f"--time-limit={seconds}", *(f"--soft={kind}" for kind in soft_classes(tool, path))]
    start = perf_counter()
    output = subprocess.run(command, capture_output=True, check=False).stdout
    elapsed = perf_counter() - start
    answer = json.loads(output)
    subsets = answer["conflicts"] or answer["repairs"]
    if tool == "marco":
        return Run(len(subsets), elapsed) if answer["complete"] else None
    is_done = subsets and subsets[0]["minimal"] and (answer["optimal"] or not TOOLS[tool][1])
    return Run(subsets[0]["cost"], elapsed) if is_done else None


def run_peer(tool: str, path: Path, seconds: float) -> Run | None:
    command = [sys.executable, str(Path(__file__).with_name("subset_peer.py")), tool, str(path)]
    start = perf_counter()
    try:
        run = subprocess.run([*command, *soft_classes(tool, path)], capture_output=True, check=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return None
    except subprocess.CalledProcessError as failure:
        print(f"{tool} fails on {path.name}: {failure.stderr.decode().splitlines()[-1:]}", file=sys.stderr)
        return None
    result, call_seconds = run.stdout.split()[-2:]
    return Run(int(result), perf_counter() - start, float(call_seconds))


def compare(tool: str, paths: list[Path], seconds: float) -> bool:
    """Prints a row for each file and a summary, and says whether all results agree."""
    runs = []
    for path in paths:
        runs.append((run_ours(tool, path, seconds), run_peer(tool, path, seconds)))
        print(tool, path.name, *(f"{run.result}\t{run.seconds:.3f}" if run else "-\t-" for run in runs[-1]), sep="\t")
    both = [(ours, peer) for ours, peer in runs if ours and peer]
    differing = sum(TOOLS[tool][1] and ours.result != peer.result for ours, peer in both)
    finished = [sum(run is not None for run in side) for side in zip(*runs, strict=True)]
    print(f"# {tool}: of {len(runs)}, wipeout finishes {finished[0]} and the peer {finished[1]}; {differing} differ")
    if both:
        whole = geometric_mean(peer.seconds / ours.seconds for ours, peer in both)
        call = geometric_mean(peer.call_seconds / ours.seconds for ours, peer in both)
        print(f"# its process takes {whole:.1f} times as long as wipeout's, and its call alone {call:.2f}", flush=True)
    return not differing


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/peers/run subsets", description=__doc__)
    parser.add_argument("tools", nargs="*", metavar="TOOL", help=f"any of {', '.join(TOOLS)}; by default all")
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS", help="for each run (10)")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth XCSP3 file")
    options = parser.parse_args()
    corpus = Path(os.environ.get("WIPEOUT_CORPUS", ""))
    if not (corpus / "subsets").is_dir() or set(options.tools) - TOOLS.keys():
        parser.error("WIPEOUT_CORPUS must name the corpus, and each tool must be known")
    agreements = []
    for tool in options.tools or TOOLS:
        paths = files(corpus, tool)
        agreements.append(
            compare(tool, paths[:: 1 if paths[0].suffix == ".cnf" else options.every], options.time_limit)
        )
    if not all(agreements):
        sys.exit("some results differ")


if __name__ == "__main__":
    main()
