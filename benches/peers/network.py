"""Networks of tables. Each value of each variable has a number of its own, so that one array holds all domains."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

# In a row, any value of the column's variable. With it a clause needs one row per literal.
ANY = 0


class Refused(Exception):
    """The input is not a network of tables, or uses something that the reader does not know."""


def integer(word: str) -> int:
    # Python's own `int` would also take `1_0`, and numbers that overflow an array.
    if not re.fullmatch(r"[-+]?[0-9]{1,9}", word):
        raise Refused(f"{word!r} in place of a small integer")
    return int(word)


@dataclass(frozen=True, eq=False)
class Variable:
    values: tuple[int, ...]
    numbers: range


@dataclass(frozen=True, eq=False)
class Table:
    scope: Sequence[Variable]
    rows: Integers  # the allowed tuples, each once, by the numbers of their values


class Network:
    def __init__(self) -> None:
        self.variables: dict[str, Variable] = {}
        self.tables: list[Table] = []
        self.given = [True]  # by number, whether the givens leave that value

    def declare(self, name: str, values: tuple[int, ...]) -> None:
        if name in self.variables:
            raise Refused(f"{name} is declared twice")
        self.variables[name] = Variable(values, range(len(self.given), len(self.given) + len(values)))
        self.given += [True] * len(values)

    def variable(self, name: str) -> Variable:
        if name not in self.variables:
            raise Refused(f"{name!r} in place of a variable")
        return self.variables[name]

    def restrict(self, variable: Variable, allowed: Iterable[int]) -> None:
        kept = set(allowed)
        for value, number in zip(variable.values, variable.numbers, strict=True):
            self.given[number] &= value in kept

    def assume(self, assumptions: Iterable[str]) -> None:
        for assumption in assumptions:
            name, _, value = assumption.partition("=")
            self.restrict(self.variable(name), [integer(value)])

    def add(self, scope: Sequence[Variable], positions: Integers) -> None:
        """Adds a table whose rows hold positions in the domains, or -1 for any value. A unary one is a given."""
        if not scope or len(set(scope)) < len(scope):
            raise Refused("a constraint with no variable, or a table with one twice")
        if len(scope) == 1:
            self.restrict(scope[0], (scope[0].values[at] for at in positions[:, 0]))
        else:
            starts = [variable.numbers.start for variable in scope]
            self.tables.append(Table(scope, np.where(positions < 0, ANY, positions + starts)))
