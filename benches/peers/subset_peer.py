"""Runs one tool of PySAT or CPMpy on one file. It prints a cost or a count, and the seconds of the call alone."""

import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter


def pysat_call(tool: str, path: Path) -> Callable[[], int]:
    from pysat.examples.musx import MUSX
    from pysat.examples.optux import OptUx
    from pysat.examples.rc2 import RC2
    from pysat.formula import CNF

    formula = CNF(from_file=str(path)).weighted()

    def cheapest_repair() -> int:
        solver = RC2(formula)
        solver.compute()
        return int(solver.cost)

    calls = {
        "musx": lambda: len(MUSX(formula, verbosity=0).compute()),
        "optux": lambda: len(OptUx(formula).compute()),
        "rc2": cheapest_repair,
    }
    return calls[tool]


def cpmpy_call(tool: str, path: Path, soft_classes: list[str]) -> Callable[[], int]:
    from cpmpy.tools.explain import marco, mcs_opt, mus, optimal_mus

    import cpmpy_model

    read = cpmpy_model.read(path)
    soft = [constraint for constraint, kind in read if not soft_classes or kind in soft_classes]
    hard = [constraint for constraint, kind in read if soft_classes and kind not in soft_classes]
    calls = {
        "mus": lambda: len(mus(soft, hard)),
        "optimal_mus": lambda: len(optimal_mus(soft, hard)),
        "mcs_opt": lambda: len(mcs_opt(soft, hard)),
        "marco": lambda: sum(kind == "MUS" for kind, _ in marco(soft, hard)),
    }
    return calls[tool]


def main() -> None:
    tool, path = sys.argv[1], Path(sys.argv[2])
    call = pysat_call(tool, path) if path.suffix == ".cnf" else cpmpy_call(tool, path, sys.argv[3:])
    start = perf_counter()
    result = call()
    print(result, perf_counter() - start)


if __name__ == "__main__":
    main()
