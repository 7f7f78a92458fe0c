"""The answers of `audit` and `Session.domains`."""

from dataclasses import dataclass
from typing import Any, Literal

from .answers import Saved
from .values import Values


@dataclass(frozen=True, slots=True, eq=False)
class Finding:
    """Something that a model rules out or forces, although it does not say so."""

    kind: Literal["dead", "core", "false-optional", "redundant"]
    variable: Any | None
    constraint: Any | None
    removed: Values | None
    """The values that no solution has, unless the variable is a Boolean."""
    follows_from: "Finding | None"
    steps: tuple[Any, ...] | None
    """With `explain=True`, why the opposite has no solution, as in a `Reasoning`."""


@dataclass(frozen=True, eq=False, repr=False)
class Audit(Saved):
    """The findings. Each comes after the one that it follows from."""

    status: Literal["satisfiable", "unsatisfiable", "unknown"]
    findings: tuple[Finding, ...]
    complete: bool
    """Whether there is no other finding."""
    remark: str | None

    def __repr__(self) -> str:
        return f"<Audit: {self.status}, {len(self.findings)} findings>"


@dataclass(frozen=True, slots=True, eq=False)
class Choices:
    """The values that can still be chosen. Index it with a variable, or with its name or label."""

    status: Literal["satisfiable", "unsatisfiable", "unknown"]
    domains: dict[str, Values]
    """By name. No solution has a value outside them."""
    complete: bool
    """Whether each value within them is in some solution."""
    labels: dict[str, str]
    """The label of each name that has one."""
    _names: dict[str, str]

    def __getitem__(self, variable: Any) -> Values:
        name = variable if isinstance(variable, str) else variable.name
        return self.domains[self._names.get(name, name)]
