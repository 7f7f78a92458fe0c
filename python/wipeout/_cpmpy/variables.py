"""The variables of a CPMpy model. As in CPMpy, a variable is known by its name."""

from typing import Any

import numpy
from cpmpy.expressions.utils import flatlist
from cpmpy.expressions.variables import _IntVarImpl

from .._terms import Declaration, Glossary, Names
from ..errors import ModelError
from .numbers import integer


class Variables:
    def __init__(self) -> None:
        self.by_name: dict[str, Any] = {}

    def declare(self, name: str, variable: Any) -> str:
        known = self.by_name.setdefault(name, variable)
        if known is not variable and _declaration(name, known) != _declaration(name, variable):
            raise ModelError(f"two different variables are named {name}")
        return name

    def declarations(self) -> list[Declaration]:
        return [_declaration(name, variable) for name, variable in self.by_name.items()]

    def names(self) -> Names:
        """What `name_values` and `name_indices` have left on the variables."""
        values: dict[Glossary, list[str]] = {}
        indices: dict[tuple[str, int], Glossary] = {}
        for name, variable in self.by_name.items():
            if has_value_names(variable):
                values.setdefault(variable._wipeout_values, []).append(name)
            indices.update(getattr(variable, "_wipeout_indices", {}))
        return (
            [(variables, glossary) for glossary, variables in values.items()],
            [(array, dimension, glossary) for (array, dimension), glossary in indices.items()],
        )


def has_value_names(variable: Any) -> bool:
    return hasattr(variable, "_wipeout_values")


def listed(variables: Any) -> list[Any]:
    """A variable, or those in nested lists and arrays."""
    members: list[Any] = flatlist([variables])
    for member in members:
        if not isinstance(member, _IntVarImpl):
            raise ModelError(f"{member!r} is not a variable")
    return members


def whole_array_name(array: Any) -> str:
    """The name of an array whose cells are named after their places in it, as those of a slice are not."""
    if isinstance(array, numpy.ndarray) and array.size:
        cells = listed(array)
        name: str = cells[0].name.partition("[")[0]
        places = (",".join(map(str, place)) for place in numpy.ndindex(array.shape))
        if all(cell.name == f"{name}[{place}]" for cell, place in zip(cells, places, strict=True)):
            return name
    raise ModelError("expected a whole array of variables, made with a shape and one name")


def _declaration(name: str, variable: Any) -> Declaration:
    return name, integer(variable.lb), integer(variable.ub), variable.is_bool()
