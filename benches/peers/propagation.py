"""Finds some explanation by plain propagation and deletion, to give CP-SAT a horizon."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from network import ANY, Flags, Integers, Network, Refused, Table, Variable

NEVER = 2**62


class Arc(NamedTuple):
    """revise(X, c), where X is the variable of a column."""

    table: Table
    column: int

    @property
    def variable(self) -> Variable:
        return self.table.scope[self.column]

    def supports(self, value: int) -> Flags:
        """Which rows allow the value."""
        entries = self.table.rows[:, self.column]
        return np.asarray((entries == value) | (entries == ANY))

    def unsupported(self, valid: Flags, values: Iterable[int]) -> list[int]:
        supported = set(self.table.rows[valid, self.column].tolist())
        return [] if ANY in supported else [value for value in values if value not in supported]


class Problem:
    """A network after its givens."""

    def __init__(self, network: Network) -> None:
        self.given: Flags = np.array(network.given)
        self.domains = {x: [n for n in x.numbers if network.given[n]] for x in network.variables.values()}
        if not all(self.domains.values()):
            raise Refused("the givens alone empty a domain")
        self.tables = [Table(table.scope, table.rows[self.given[table.rows].all(axis=1)]) for table in network.tables]
        self.tables_on: dict[Variable, list[Table]] = defaultdict(list)
        for table in self.tables:
            for variable in table.scope:
                self.tables_on[variable].append(table)


class Trace:
    """A sequence of revises, of which only those that prune are kept."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.present = problem.given.copy()
        self.steps: list[tuple[Arc, list[int]]] = []
        self.wiped_out = False

    def valid(self, table: Table) -> Flags:
        return np.asarray(self.present[table.rows].all(axis=1))

    def revise(self, arc: Arc, valid: Flags) -> bool:
        left = [value for value in self.problem.domains[arc.variable] if self.present[value]]
        if lost := arc.unsupported(valid, left):
            self.present[lost] = False
            self.steps.append((arc, lost))
            self.wiped_out = len(lost) == len(left)
        return bool(lost)


def propagate(problem: Problem) -> Trace:
    trace, queue, waiting = Trace(problem), deque(problem.tables), set(problem.tables)
    while queue:
        table = queue.popleft()
        valid = trace.valid(table)
        for column, variable in enumerate(table.scope):
            if trace.revise(Arc(table, column), valid):
                if trace.wiped_out:
                    return trace
                queue.extend(other for other in problem.tables_on[variable] if other not in waiting)
                waiting.update(problem.tables_on[variable])
        waiting.remove(table)
    raise Refused("propagation empties no domain")


def causes(trace: Trace) -> list[Arc]:
    """The steps that the wipe-out rests on, blaming each invalid row on its value that went first."""
    lost_at: Integers = np.full(len(trace.present), NEVER)
    for time, (_, lost) in enumerate(trace.steps):
        lost_at[lost] = time
    needed, kept = set(trace.steps[-1][0].variable.numbers), []
    for arc, lost in reversed(trace.steps):
        if values := needed.intersection(lost):
            kept.append(arc)
            rows = arc.table.rows[np.any([arc.supports(value) for value in values], axis=0)]
            needed.update(rows[np.arange(len(rows)), lost_at[rows].argmin(axis=1)].tolist())
    return kept[::-1]


def replay(problem: Problem, arcs: Iterable[Arc]) -> list[Arc] | None:
    """The arcs that prune, up to the wipe-out, if there is one."""
    trace = Trace(problem)
    for arc in arcs:
        if trace.revise(arc, trace.valid(arc.table)) and trace.wiped_out:
            return [arc for arc, _ in trace.steps]
    return None


def explanation(problem: Problem) -> list[Arc]:
    arcs = causes(propagate(problem))
    for at in reversed(range(len(arcs))):
        if at < len(arcs):
            arcs = replay(problem, arcs[:at] + arcs[at + 1 :]) or arcs
    return arcs
