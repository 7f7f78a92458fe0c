"""Shortest, independently checked explanations of why a constraint model has no solution."""

from ._native import __version__
from .answers import Answer, Assumption, Citation, Conclusion, Deduction, Derivation, Explanation, Fact, Given, Step
from .classification import Classification, Membership
from .diagnosis import Change, Conflict, Diagnosis, Relaxation, Repair, Subset
from .errors import CheckError, InputError, ModelError, RequestError, WipeoutError
from .explainer import Explainer, Session, check, classify, conflicts, explain, repair, steps, why
from .reasoning import Branch, Cases, Count, Inference, Operation, Reasoning, Row, Supposition, Within
from .values import Values
from .wording import describe, name_indices, name_values

__all__ = [
    "Answer",
    "Assumption",
    "Branch",
    "Cases",
    "Change",
    "CheckError",
    "Citation",
    "Classification",
    "Conclusion",
    "Conflict",
    "Count",
    "Deduction",
    "Derivation",
    "Diagnosis",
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
    "Relaxation",
    "Repair",
    "RequestError",
    "Row",
    "Session",
    "Step",
    "Subset",
    "Supposition",
    "Values",
    "WipeoutError",
    "Within",
    "__version__",
    "check",
    "classify",
    "conflicts",
    "describe",
    "explain",
    "name_indices",
    "name_values",
    "repair",
    "steps",
    "why",
]
