"""Reads the XCSP3 of the corpus's rosters and steps as CPMpy constraints, one for each child of `<constraints>`."""

import lzma
import operator
import re
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import cpmpy as cp
import numpy


def _if(test: Any, then: Any, otherwise: Any) -> Any:
    return cp.Element([otherwise, then], test)


OPERATORS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(operator, name)
        for name in ("eq", "ne", "lt", "le", "gt", "ge", "sub", "neg", "abs", "mod", "pow")
    },
    "add": lambda *terms: cp.sum(list(terms)),
    "mul": lambda *terms: reduce(operator.mul, terms),
    "div": operator.floordiv,
    "dist": lambda a, b: abs(a - b),
    "min": lambda *terms: cp.min(list(terms)),
    "max": lambda *terms: cp.max(list(terms)),
    "not": operator.invert,
    "and": lambda *tests: cp.all(tests),
    "or": lambda *tests: cp.any(tests),
    "xor": lambda *tests: cp.Xor(tests),
    "imp": lambda test, consequence: test.implies(consequence),
    "iff": operator.eq,
    "if": _if,
}


def read(path: Path) -> list[tuple[Any, str]]:
    """Each constraint with its class."""
    root = fromstring(lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes())
    reader = Reader()
    for element in root[0]:
        reader.declare(element)
    return [(reader.constraint(element), element.get("class", "")) for element in root[1]]


class Reader:
    def __init__(self) -> None:
        self.variables: dict[str, Any] = {}

    def declare(self, element: Element) -> None:
        ends = [int(number) for number in re.findall(r"-?[0-9]+", element.text or "")]
        sizes = [int(size) for size in re.findall(r"[0-9]+", element.get("size", ""))]
        for cell in numpy.ndindex(*sizes):
            name = element.attrib["id"] + "".join(f"[{index}]" for index in cell)
            # CPMpy names it, since it refuses names such as BV1, which the corpus has.
            self.variables[name] = cp.boolvar() if (ends[0], ends[-1]) == (0, 1) else cp.intvar(ends[0], ends[-1])

    def terms(self, text: str | None) -> list[Any]:
        stack: list[tuple[str, list[Any]]] = [("", [])]
        for word, opens in re.findall(r"([^\s(),]+|\))(\(?)", text or ""):
            if opens:
                stack.append((word, []))
            elif word == ")":
                name, operands = stack.pop()
                stack[-1][1].append(OPERATORS[name](*operands))
            else:
                stack[-1][1].append(self.variables[word] if word in self.variables else int(word))
        return stack[0][1]

    def constraint(self, element: Element) -> Any:
        def part(tag: str) -> list[Any]:
            return self.terms(element.findtext(tag))

        def condition() -> tuple[str, Any]:
            name, limit = element.findtext("condition", "").strip()[1:-1].split(",", 1)
            return name, self.terms(limit)[0]

        listed = part("list") or self.terms(element.text)
        match element.tag:
            case "block":
                return cp.all([self.constraint(child) for child in element])
            case "intension":
                return cp.BoolVal(bool(listed[0])) if isinstance(listed[0], int) else listed[0]
            case "allDifferent":
                return cp.AllDifferent(listed)
            case "circuit":
                return cp.Circuit(listed)
            case "element":
                return cp.Element(listed, part("index")[0]) == part("value")[0]
            case "ordered":
                return cp.all(map(OPERATORS[element.findtext("operator", "").strip()], listed, listed[1:]))
            case "maximum":
                return OPERATORS[condition()[0]](cp.max(listed), condition()[1])
            case "sum":
                scaled = [factor * term for factor, term in zip(part("coeffs"), listed, strict=False)]
                return OPERATORS[condition()[0]](cp.sum(scaled or listed), condition()[1])
            case "cumulative":
                return cp.Cumulative(part("origins"), part("lengths"), demand=part("heights"), capacity=condition()[1])
        raise ValueError(f"<{element.tag}> is not read")
