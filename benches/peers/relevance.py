"""Finds which arcs and values can matter within a horizon, and at which steps."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np

from network import ANY, Table
from propagation import Arc, Problem

# The values of a row that can be lost. The row is invalid once one of them is.
Row = tuple[int, ...]


class TooLarge(Exception):
    """The model would have more literals than the limit."""


@dataclass(frozen=True)
class Removal:
    """At these steps the arc may remove the value, provided that all its supports are invalid."""

    arc: Arc
    value: int
    steps: range
    supports: list[Row]


def removable(problem: Problem, arc: Arc) -> list[int]:
    """Leaves out the values that every value of the only other open variable supports: that domain empties first."""
    values = problem.domains[arc.variable]
    others = [x for x in arc.table.scope if x is not arc.variable and len(problem.domains[x]) > 1]
    if len(others) != 1 or ANY in arc.table.rows:
        return values
    start = arc.variable.numbers.start
    supports = np.bincount(arc.table.rows[:, arc.column] - start, minlength=len(arc.variable.values))
    return [value for value in values if supports[value - start] < len(problem.domains[others[0]])]


def earliest(problem: Problem, horizon: int, fixed: set[int]) -> dict[int, list[tuple[int, Arc]]]:
    """For each value, the arcs that can remove it, with the first step at which each can, in ascending order.

    No sequence removes a value sooner than rounds that apply all arcs at once.
    """
    found: dict[int, list[tuple[int, Arc]]] = defaultdict(list)
    present, tables = problem.given.copy(), problem.tables
    pending: dict[Arc, list[int]] = {}
    for step in range(1, horizon + 1):
        changed = {}
        for table in tables:
            missing = ~present[table.rows]
            count = missing.sum(axis=1)
            for column, variable in enumerate(table.scope):
                arc = Arc(table, column)
                if arc not in pending:
                    pending[arc] = removable(problem, arc)
                # A value that another arc has removed is no reason for this one to remove it.
                lost = set(arc.unsupported(count == missing[:, column], pending[arc])) if pending[arc] else set()
                pending[arc] = [value for value in pending[arc] if value not in lost]
                for value in lost:
                    found[value].append((step, arc))
                    if present[value] and value not in fixed:
                        changed[value] = variable
        present[list(changed)] = False
        tables = list(dict.fromkeys(table for x in dict.fromkeys(changed.values()) for table in problem.tables_on[x]))
    return dict(found)


def removals(problem: Problem, horizon: int, most_literals: int) -> list[Removal]:
    """Works back from the domains that can be emptied: a cause must come a step before its effect."""
    # Losing a variable's only value ends the explanation, so it causes nothing.
    fixed = {ANY} | {domain[0] for domain in problem.domains.values() if len(domain) == 1}
    ways = earliest(problem, horizon, fixed)
    causes = ways.keys() - fixed

    @cache
    def rows(table: Table) -> list[Row]:
        return [tuple(value for value in row if value in causes) for row in table.rows.tolist()]

    def supports_of(arc: Arc, value: int) -> list[Row]:
        whole = (rows(arc.table)[at] for at in np.flatnonzero(arc.supports(value)).tolist())
        # Longer rows keep the value itself, so that all arcs of a table share one Boolean for each row.
        return list(dict.fromkeys(tuple(v for v in row if v != value) if len(row) == 2 else row for row in whole))

    due = {value for domain in problem.domains.values() if all(v in ways for v in domain) for value in domain}
    seen, seen_rows, found, literals = set(due), set[Row](), [], 0
    for last in range(horizon, 0, -1):
        before: set[int] = set()
        for value, first, arc in [(v, step, arc) for v in sorted(due) for step, arc in ways[v] if step <= last]:
            supports = supports_of(arc, value)
            found.append(Removal(arc, value, range(first, last + 1), supports))
            fresh = [row for row in supports if row not in seen_rows]
            seen_rows.update(fresh)
            before.update(*fresh)
            literals += (last + 1 - first) * (4 + len(supports) + sum(len(row) for row in fresh if len(row) > 1))
            if literals > most_literals:
                raise TooLarge
        due = before - seen
        seen |= due
    return found
