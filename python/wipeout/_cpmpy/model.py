"""A CPMpy model as a native one, with one constraint for each that was posted."""

from collections.abc import Iterable, Iterator
from typing import Any

import cpmpy
import numpy
from cpmpy.expressions.core import Comparison, Expression, Operator
from cpmpy.expressions.utils import flatlist
from cpmpy.expressions.variables import _IntVarImpl
from cpmpy.transformations.get_variables import get_variables

from .. import _native
from .._saved import Reader
from .._terms import Posted, Term
from ..errors import ModelError
from .translator import Translator
from .variables import Variables, has_value_names


def translate(model: Any, more: Iterable[Any] = ()) -> tuple[_native.Model, Reader]:
    """Those of the constraints `more` that the model lacks are added to it."""
    posted = list(flatten(model.constraints if isinstance(model, cpmpy.Model) else model))
    own = set(map(id, posted))
    posted += (constraint for constraint in more if id(constraint) not in own)
    constraints = {f"c{number}": constraint for number, constraint in enumerate(posted, start=1)}
    variables = Variables()
    translated = [_translate(name, constraint, variables) for name, constraint in constraints.items()]
    objective = _objective(model, variables)
    native = _native.Model(variables.declarations(), translated, variables.names(), objective)
    return native, Reader(variables.by_name, constraints)


def _objective(model: Any, variables: Variables) -> tuple[bool, Term] | None:
    """`None` also for one that cannot be translated, since most questions need none."""
    expression = model.objective_ if isinstance(model, cpmpy.Model) else None
    if expression is None:
        return None
    try:
        term = Translator("objective", variables).value(expression)
    except (ModelError, RecursionError):
        return None
    return bool(model.objective_is_min), term


def flatten(posted: Any) -> Iterator[Any]:
    if isinstance(posted, bool | numpy.bool_) or (isinstance(posted, Expression) and posted.is_bool()):
        yield posted
    elif isinstance(posted, Iterable) and not isinstance(posted, str | bytes):
        for member in posted.flat if isinstance(posted, numpy.ndarray) else posted:
            yield from flatten(member)
    else:
        raise ModelError(f"{posted!r} is not a constraint")


def _translate(id: str, constraint: Any, variables: Variables) -> Posted:
    description = getattr(constraint, "_description", None)
    try:
        parts = Translator(id, variables).constraint(constraint)
        text = _text(constraint)
    except RecursionError:
        raise ModelError(f"constraint {id} is nested too deeply") from None
    except ModelError as error:
        raise ModelError(f"constraint {id}: {error}") from None
    note = description and description.text
    # Placeholders count the variables as CPMpy lists them, whatever order the translation has.
    arguments = (
        [variables.declare(each.name, each) for each in get_variables(constraint)] if "{" in (note or "") else []
    )
    return parts, text, note, arguments, list(getattr(constraint, "_wipeout_classes", ()))


def _text(constraint: Any) -> str | None:
    """CPMpy's own text, or `None` where the library writes the same with the names of values."""
    if not isinstance(constraint, Expression):
        return str(constraint)
    if _is_plain(constraint) and any(map(has_value_names, get_variables(constraint))):
        return None
    # numpy prints a table on several lines.
    return " ".join(repr(constraint).split())


def _is_plain(expression: Any) -> bool:
    """Whether it has no global, which the translation would write out."""
    if isinstance(expression, Comparison | Operator):
        return all(map(_is_plain, flatlist(expression.args)))
    return isinstance(expression, _IntVarImpl) or not isinstance(expression, Expression)
