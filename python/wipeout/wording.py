"""Names and classes for a CPMpy model. They are kept on its own objects, and CPMpy's solvers ignore them."""

import operator
from collections.abc import Iterable, Mapping
from enum import Enum, EnumType
from typing import Any, TypeAlias

from ._terms import Glossary
from .errors import ModelError

Names: TypeAlias = Iterable[Any] | Mapping[int, Any] | type[Enum]
"""Names in order, or by number, or an enum whose values are numbers."""


def name_values(variables: Any, names: Names) -> None:
    """Names every value of an integer variable, or of an array of them. Names in order begin at the lowest value."""
    from ._cpmpy.variables import listed

    members = listed(variables)
    glossary = _glossary(names, first=min((variable.lb for variable in members), default=0))
    for variable in members:
        variable._wipeout_values = glossary


def name_indices(array: Any, *dimensions: Names | None) -> None:
    """Names the indices of a whole array of variables, for each dimension in turn. `None` leaves one as it is."""
    from ._cpmpy.variables import listed, whole_array_name

    name = whole_array_name(array)
    if len(dimensions) > array.ndim:
        raise ModelError(f"{name} has {array.ndim} dimensions, not {len(dimensions)}")
    members = listed(array)
    glossaries = dict(getattr(members[0], "_wipeout_indices", {}))
    for dimension, names in enumerate(dimensions):
        if names is not None:
            glossary = _glossary(names, first=0)
            size = array.shape[dimension]
            if sorted(index for index, _ in glossary) != list(range(size)):
                raise ModelError(f"dimension {dimension} of {name} needs a name for each of 0..{size - 1}")
            glossaries[name, dimension] = glossary
    for variable in members:
        variable._wipeout_indices = glossaries


def describe(constraints: Any, note: str | None = None, *, classes: str | Iterable[str] = ()) -> Any:
    """Gives a note and classes to a constraint, or to each in nested lists, and returns what is to be posted."""
    from cpmpy.expressions.core import Expression

    from ._cpmpy.model import flatten

    added = (classes,) if isinstance(classes, str) else tuple(classes)
    members = list(flatten(constraints))
    for member in members:
        # A comparison of plain numbers is a `bool`, which can keep nothing.
        if isinstance(member, Expression):
            member._wipeout_classes = (*getattr(member, "_wipeout_classes", ()), *added)
            if note is not None:
                member.set_description(note, override_print=False)
    return constraints if isinstance(constraints, Expression) else members


def _glossary(names: Names, first: int) -> Glossary:
    if isinstance(names, str):
        raise ModelError(f"expected several names, not the text {names!r}")
    if isinstance(names, EnumType):
        members: Iterable[Enum] = names
        names = {member.value: member.name for member in members}
    pairs = names.items() if isinstance(names, Mapping) else enumerate(names, start=first)
    return tuple((operator.index(number), str(name)) for number, name in pairs)
