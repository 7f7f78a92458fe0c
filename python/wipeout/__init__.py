"""Shortest, independently checked explanations of why a constraint model has no solution."""

from ._native import __version__
from .answers import Answer, Assumption, Citation, Conclusion, Deduction, Derivation, Explanation, Fact, Given, Step
from .classification import Classification, Membership
from .errors import CheckError, InputError, ModelError, RequestError, WipeoutError
from .explainer import Explainer, Session, check, classify, explain, steps, why
from .reasoning import Branch, Cases, Count, Inference, Operation, Reasoning, Row, Supposition, Within
from .values import Values
from .wording import describe, name_indices, name_values

__all__ = [
    "Answer",
    "Assumption",
    "Branch",
    "Cases",
    "CheckError",
    "Citation",
    "Classification",
    "Conclusion",
    "Count",
    "Deduction",
    "Derivation",
    "Explainer",
    "Explanation",
    "Fact",
    "Given",
    "Inference",
    "InputError",
    "Membership",
    "ModelError",
    "Operation",
    "Reasoning",
    "RequestError",
    "Row",
    "Session",
    "Step",
    "Supposition",
    "Values",
    "WipeoutError",
    "Within",
    "__version__",
    "check",
    "classify",
    "describe",
    "explain",
    "name_indices",
    "name_values",
    "steps",
    "why",
]
