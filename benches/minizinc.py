"""Tries wipeout on the smallest instance of each problem in a checkout of MiniZinc/minizinc-benchmarks.

Gecode's solution must not be refuted. With one value of it changed so that Gecode fails, `why` must explain that.
What Gecode finds is kept in the cache folder, so that a second run only asks wipeout.
"""

import argparse
import json
import random
import re
import subprocess
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

GECODE = ["minizinc", "--solver", "gecode", "-G", "std"]
# The instances tried for each problem, and the changes tried on each solution.
INSTANCES = 3
CHANGES = 6


def run(command: list[str], seconds: float) -> subprocess.CompletedProcess[str]:
    # On its own time limit the driver stops the solver too.
    return subprocess.run(
        ["timeout", "-s", "INT", "-k", "2", str(seconds), *command], capture_output=True, text=True, check=False
    )


def instances(folder: Path) -> list[list[str]]:
    def by_size(pattern: str) -> list[Path]:
        return sorted(folder.rglob(pattern), key=lambda path: (path.stat().st_size, path.name))

    models = [path for path in by_size("*.mzn") if re.search(r"^\s*solve\b", path.read_text("latin-1"), re.MULTILINE)]
    with_data = [[str(model), str(data)] for data in by_size("*.dzn")[:INSTANCES] for model in models[:2]]
    return with_data[: INSTANCES + 1] + [[str(model)] for model in models[:INSTANCES]]


def facts(solution: str) -> Iterator[str]:
    """The assumptions in the lines `name = array2d(1..2, 0..3, [...]);` of FlatZinc's output."""
    for name, value in re.findall(r"^(\w+) = (.*);$", solution, re.MULTILINE):
        array = re.fullmatch(r"array\dd\((.*?),? ?\[(.*)\]\)", value)
        if array is None:
            yield from [f"{name}={value}"] if re.fullmatch(r"-?\d+|true|false", value) else []
        elif ".." not in array[2] and "{" not in array[2] and "." not in array[2] and array[2]:
            cells = [""]
            for low, high in re.findall(r"(-?\d+)\.\.(-?\d+)", array[1]):
                cells = [f"{cell},{index}" for cell in cells for index in range(int(low), int(high) + 1)]
            yield from (f"{name}[{cell[1:]}]={each}" for cell, each in zip(cells, array[2].split(", "), strict=True))


def changed(fact: str, rng: random.Random, others: list[str]) -> str:
    """Another value, taken from the same array if it has one, so that it is mostly within the domain."""
    name, value = fact.split("=")
    if value in ("true", "false"):
        return f"{name}={'true' if value == 'false' else 'false'}"
    siblings = {other.split("=")[1] for other in others if other.split("[")[0] == name.split("[")[0]} - {value}
    return f"{name}={rng.choice(sorted(siblings)) if siblings else int(value) + rng.choice([-1, 1])}"


def prepare(folder: Path, scratch: Path, seconds: float) -> dict[str, Any]:
    flat, fixed = scratch / "flat.fzn", scratch / "fixed.mzn"
    compile_flags = ["-c", "--output-mode", "dzn", "--no-output-ozn", "--fzn", str(flat)]
    files = next(
        (each for each in instances(folder) if run([*GECODE, *compile_flags, *each], 20).returncode == 0), None
    )
    if files is None:
        return {}
    output = run(["fzn-gecode", "-n", "1", "-time", str(int(seconds * 1000)), str(flat)], seconds + 10).stdout
    solution = [fact for fact in facts(output.split("----------")[0]) if not fact.startswith("_")]
    case: dict[str, Any] = {
        "files": files,
        "solution": solution,
        "has_floats": "var float" in flat.read_text("latin-1"),
    }
    rng = random.Random(folder.name)
    for _ in range(CHANGES if solution else 0):
        at = rng.randrange(len(solution))
        wrong = [*solution[:at], changed(solution[at], rng, solution), *solution[at + 1 :]]
        fixed.write_text("".join(f"constraint {fact};\n" for fact in wrong))
        if "UNSATISFIABLE" in run([*GECODE, *files, str(fixed)], 20).stdout:
            return case | {"wrong": wrong}
    return case


def ask(binary: str, command: str, case: dict[str, Any], assumed: list[str], report: Path) -> tuple[int, float, str]:
    """The exit status, the seconds and the first complaint. A cell that the compiler made a constant is passed over."""
    while True:
        start = perf_counter()
        flags = [f"--assume={fact}" for fact in assumed]
        answer = run([binary, command, *case["files"], *flags, "-o", str(report)], 30)
        error = next((line for line in answer.stderr.splitlines() if line.startswith("error")), "")
        missing = re.search(r"no variable named '([^'\[]*)", error)
        if missing is None:
            return answer.returncode, perf_counter() - start, error
        print(f"# no variable {missing[1]}")
        assumed = [fact for fact in assumed if re.split(r"[\[=]", fact)[0] != missing[1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wipeout", help="the command")
    parser.add_argument("suite", type=Path)
    parser.add_argument("cache", type=Path, help="also gets each report")
    parser.add_argument("problems", nargs="*", help="by default all")
    parser.add_argument("--gecode-seconds", type=float, default=3)
    parser.add_argument("--prepare-only", action="store_true")
    options = parser.parse_args()
    options.cache.mkdir(exist_ok=True)
    totals: Counter[str] = Counter()
    for folder in sorted(path for path in options.suite.glob("[!.]*") if path.is_dir()):
        if options.problems and folder.name not in options.problems:
            continue
        kept, report = options.cache / f"{folder.name}.json", options.cache / f"{folder.name}.txt"
        if not kept.exists():
            kept.write_text(json.dumps(prepare(folder, options.cache, options.gecode_seconds)))
        case = json.loads(kept.read_text())
        if not case or options.prepare_only:
            continue
        # Propagation decides a full solution. Without one, this only shows that the model is read.
        status, _, error = ask(options.wipeout, "explain", case, case["solution"], report)
        outcomes = ["compiles", "read" if status in (0, 1) else "not read"]
        outcomes += [("refuted" if status == 0 else "not refuted")] if case["solution"] and status in (0, 1) else []
        seconds = 0.0
        if "wrong" in case:
            status, seconds, error = ask(options.wipeout, "why", case, case["wrong"], report)
            is_explained = status == 0 and "INTRODUCED" not in report.read_text()
            outcomes.append("explained" if is_explained else "not explained")
        totals.update(outcomes)
        print(folder.name, ", ".join(outcomes[1:]), f"{seconds:.1f}", error, sep="\t", flush=True)
    print(dict(totals))


if __name__ == "__main__":
    main()
