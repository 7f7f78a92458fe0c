"""The clingo program: the fewest unit propagations that falsify a clause."""

from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

import clingo

from dimacs import read_clauses
from network import Refused
from outcome import Outcome


def literal(assumption: str) -> int:
    name, _, value = assumption.partition("=")
    if not name.isdecimal() or value not in ("0", "1"):
        raise Refused(f"the assumption {assumption!r}")
    return int(name) if value == "1" else -int(name)


def after_givens(clauses: list[list[int]], assumptions: Sequence[str]) -> list[list[int]]:
    givens = {*map(literal, assumptions), *(clause[0] for clause in clauses if len(clause) == 1)}
    if any(-given in givens for given in givens):
        raise Refused("the givens alone empty a domain")
    return [[member for member in clause if -member not in givens] for clause in clauses if givens.isdisjoint(clause)]


def add_rules(backend: clingo.Backend, clauses: list[list[int]]) -> None:
    """On a clause, a revise is a unit propagation, or the wipe-out if all its literals are false.

    Answer sets are well founded, so the propagations need no order.
    """
    variables = sorted({abs(member) for clause in clauses for member in clause})
    derived = {sign * variable: backend.add_atom() for variable in variables for sign in (1, -1)}
    conflict = backend.add_atom()
    for clause in clauses:
        backend.add_rule([conflict], [derived[-member] for member in clause])
        for head in clause:
            backend.add_rule([derived[head]], [derived[-other] for other in clause if other != head], choice=True)
    # Redundant, since a shortest explanation stops at its first conflict, but it speeds up the search.
    for variable in variables:
        backend.add_rule([], [derived[variable], derived[-variable]])
    backend.add_rule([], [-conflict])
    backend.add_minimize(0, [(atom, 1) for atom in (conflict, *derived.values())])


def solve(path: Path, assumptions: Sequence[str], seconds: float, threads: int) -> Outcome:
    start = perf_counter()
    control = clingo.Control(["--opt-strategy=usc", f"--parallel-mode={threads}"])
    # The rules are ground already. Passed as text, they often take longer to ground than to solve.
    with control.backend() as backend:
        add_rules(backend, after_givens(read_clauses(path)[1], assumptions))
    built = perf_counter()
    costs: list[int] = []
    with control.solve(on_model=lambda model: costs.append(sum(model.cost)), async_=True) as search:
        if not search.wait(seconds):
            search.cancel()
        result = search.get()
    end = perf_counter()
    if result.unsatisfiable:
        raise Refused("propagation empties no domain")
    return Outcome(min(costs, default=None), bool(costs) and result.exhausted, end - built, end - start)
