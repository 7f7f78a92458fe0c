"""The expressions of one posted CPMpy constraint as terms.

Nothing is flattened: a subexpression is written out wherever it occurs, so constraints share only the modeller's
variables, and none is blamed for another.

In CPMpy a partial function that is undefined makes the nearest Boolean expression false, even from an entry of an
array that the index does not choose. So each partial function states its domain as a *guard*, and the nearest Boolean
expression is conjoined with the guards below it.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from cpmpy.expressions.core import BoolVal, Comparison, Expression
from cpmpy.expressions.utils import flatlist
from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl, _IntVarImpl
from cpmpy.transformations.get_variables import get_variables

from .._terms import Part, Term, apply, every, holds
from ..errors import ModelError
from .definitions import DEFINITIONS
from .functions import FUNCTIONS
from .native import NATIVE
from .numbers import integer
from .variables import Variables


class Translator:
    def __init__(self, id: str, variables: Variables) -> None:
        self._id = id
        self._variables = variables
        self._guards: list[Term] = []
        # What decompositions introduce: variables, renamed to be this constraint's alone, and their definitions.
        self._auxiliaries: dict[str, str] = {}
        self._defining: list[Term] = []

    def constraint(self, constraint: Any) -> list[Part]:
        """The parts that all hold just if `constraint` does."""
        parts = list(self._parts(constraint))
        return parts + [holds(test) for test in self._guards + self._defining]

    def value(self, expression: Any) -> Term:
        """An expression that stands outside any constraint, and so has none to hold its definitions."""
        term = self.term(expression)
        if self._defining:
            raise ModelError(f"{expression} needs variables of its own")
        return term

    def term(self, expression: Any) -> Term:
        """The value of an expression, which is 0 or 1 for a Boolean one."""
        if not isinstance(expression, Expression):
            return integer(expression)
        if isinstance(expression, BoolVal):
            return int(expression.value())
        if isinstance(expression, NegBoolView):
            return apply("not", self.term(expression._bv))
        if isinstance(expression, _IntVarImpl):
            return self._name(expression)
        if not expression.is_bool():
            return self._compound(expression)
        with self._own_guards() as guards:
            test = self._compound(expression)
        return every([*guards, test])

    def terms(self, expressions: Iterable[Any]) -> list[Term]:
        return [self.term(expression) for expression in expressions]

    def guard(self, test: Term) -> None:
        """Makes the nearest Boolean expression false unless `test` holds."""
        self._guards.append(test)

    def _parts(self, constraint: Any) -> Iterator[Part]:
        name = None if isinstance(constraint, _IntVarImpl) else getattr(constraint, "name", None)
        if name == "and":
            for conjunct in constraint.args:
                yield from self._parts(conjunct)
        elif name in ("or", "->") and all(isinstance(operand, _BoolVarImpl) for operand in constraint.args):
            first, *rest = constraint.args
            yield ("clause", [self._literal(literal) for literal in (first if name == "or" else ~first, *rest)])
        elif name in NATIVE:
            yield from NATIVE[name](self, constraint)
        else:
            yield holds(self.term(constraint))

    def _compound(self, expression: Any) -> Term:
        if isinstance(expression, Comparison):
            return apply(expression.name, *self.terms(expression.args))
        if rule := FUNCTIONS.get(expression.name) or DEFINITIONS.get(expression.name):
            return rule(self, expression)
        return self._decompose(expression)

    def _decompose(self, expression: Any) -> Term:
        unsupported = ModelError(f"{expression.name} is not supported, and has no decomposition")
        if not hasattr(expression, "decompose"):
            raise unsupported
        try:
            value, defining = expression.decompose()
        except NotImplementedError:
            raise unsupported from None
        own = {variable.name for variable in get_variables(expression)}
        for variable in get_variables([value, defining]):
            if variable.name not in own:
                self._auxiliaries.setdefault(variable.name, f"{self._id}.aux{len(self._auxiliaries) + 1}")

        # A decomposition takes it for granted that the arguments are defined.
        with self._own_guards() as guards:
            self.terms(argument for argument in flatlist(expression.args) if isinstance(argument, Expression))
        self._guards += guards
        for definition in self.terms(flatlist([defining])):
            self._defining.append(apply("->", every(guards), definition) if guards else definition)
        return every(self.terms(flatlist([value]))) if expression.is_bool() else self.term(value)

    def _name(self, variable: Any) -> str:
        return self._variables.declare(self._auxiliaries.get(variable.name, variable.name), variable)

    def _literal(self, literal: Any) -> tuple[str, bool]:
        return (self._name(literal._bv), False) if isinstance(literal, NegBoolView) else (self._name(literal), True)

    @contextmanager
    def _own_guards(self) -> Iterator[list[Term]]:
        outer, self._guards = self._guards, []
        yield self._guards
        self._guards = outer
