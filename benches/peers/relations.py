"""Turns XCSP3's tuples and expressions into rows of positions in the domains."""

import math
import re
from collections import deque
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from network import Flags, Integers, Refused, integer

Domains = tuple[tuple[int, ...], ...]

MOST_TUPLES = 1_000_000

UNARY: dict[str, Callable[..., Any]] = {"neg": np.negative, "abs": np.abs, "not": np.logical_not}
ASSOCIATIVE: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "mul": np.multiply,
    "min": np.minimum,
    "max": np.maximum,
    "and": np.logical_and,
    "or": np.logical_or,
}
BINARY: dict[str, Callable[..., Any]] = ASSOCIATIVE | {
    "sub": np.subtract,
    "div": np.floor_divide,
    "mod": np.mod,
    "dist": lambda a, b: np.abs(a - b),
    "lt": np.less,
    "le": np.less_equal,
    "ge": np.greater_equal,
    "gt": np.greater,
    "eq": np.equal,
    "ne": np.not_equal,
    "imp": np.less_equal,
    "iff": np.equal,
    "xor": np.not_equal,
}
LOGICAL = {"not", "and", "or", "imp", "iff", "xor"}


def all_tuples(domains: Domains) -> Flags:
    shape = [len(domain) for domain in domains]
    if math.prod(shape) > MOST_TUPLES or not 0 < len(shape) <= 32:
        raise Refused("a constraint that is too large to tabulate, or has no variable")
    return np.ones(shape, dtype=np.bool_)


def extension(text: str, positive: bool, domains: Domains) -> Integers:
    number = r"(?:0|-?[1-9][0-9]{0,8})"
    text = re.sub(r"\s*([(),])\s*", r"\1", text.strip()) if re.search(r"\s", text.strip()) else text.strip()
    if not re.fullmatch(rf"(?:\({number}(?:,{number}){{{len(domains) - 1}}}\))*+", text):
        raise Refused("tuples that are not plain integers, one for each variable")
    distinct = ",".join(dict.fromkeys(text[1:-1].split(")(")))
    tuples = np.fromstring(distinct, dtype=np.int64, sep=",").reshape(-1, len(domains))
    columns = list(zip(domains, tuples.T, strict=True))
    inside = np.all([np.isin(column, domain) for domain, column in columns], axis=0)
    rows = np.column_stack([np.searchsorted(domain, column[inside]) for domain, column in columns])
    if positive:
        return rows
    allowed = all_tuples(domains)
    allowed[tuple(rows.T)] = False
    return np.argwhere(allowed)


def intension(text: str, domains: Domains) -> Integers:
    """The variables of the expression are written `$0`, `$1` and so on."""
    everything = all_tuples(domains)
    axes = {f"${at}": axis for at, axis in enumerate(np.ix_(*domains))}
    words = deque([*re.findall(r"[(),]|[^(),\s]+", text), ""])
    holds = evaluate(words, axes)
    if len(words) != 1 or not is_boolean(holds):
        raise Refused(f"{text!r} in place of a condition")
    return np.argwhere(everything & (holds == 1))


def evaluate(words: deque[str], axes: dict[str, Integers]) -> Integers:
    """Takes one term off the front of `words`, and evaluates it on all tuples at once."""
    word = words.popleft()
    if not words or words[0] != "(":
        return axes[word] if word in axes else np.array(integer(word))
    if word == "in":
        expect(words, "(")
        element = evaluate(words, axes)
        expect(words, ",", "set")
        members = [apply("eq", [element, member]) for member in operands(words, axes)]
        expect(words, ")")
        return reduce(np.maximum, members)
    return apply(word, operands(words, axes))


def operands(words: deque[str], axes: dict[str, Integers]) -> list[Integers]:
    expect(words, "(")
    terms = [evaluate(words, axes)]
    while words[0] == ",":
        words.popleft()
        terms.append(evaluate(words, axes))
    expect(words, ")")
    return terms


def expect(words: deque[str], *wanted: str) -> None:
    if any(words.popleft() != word for word in wanted):
        raise Refused(f"an expression that lacks {''.join(wanted)!r}")


def is_boolean(term: Integers) -> bool:
    return not (term >> 1).any()


def apply(operator: str, terms: list[Integers]) -> Integers:
    if operator in ASSOCIATIVE and len(terms) > 2:
        return reduce(lambda a, b: apply(operator, [a, b]), terms)
    function = {1: UNARY, 2: BINARY}.get(len(terms), {}).get(operator)
    if function is None:
        raise Refused(f"{operator} with {len(terms)} operands")
    if operator in LOGICAL and not all(map(is_boolean, terms)):
        raise Refused(f"{operator} on integers")
    # NumPy rounds down where XCSP3 rounds toward zero.
    if operator in ("div", "mod") and (terms[0].min() < 0 or terms[1].min() <= 0):
        raise Refused(f"{operator} with a negative operand, or by zero")
    result = np.asarray(function(*terms), dtype=np.int64)
    if np.abs(result).max() >= 2**31:
        raise Refused("an expression that may overflow")
    return result
