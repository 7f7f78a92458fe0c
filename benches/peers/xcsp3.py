"""Reads the XCSP3 networks whose constraints are all tables, or expressions small enough to become tables."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, parse

import relations
from network import Network, Refused, integer

REMARKS = {"id", "note", "class"}
# Every element that is understood, with its attributes. Any other might change the meaning.
ATTRIBUTES: dict[str, set[str]] = {
    "instance": {"format", "type"},
    "var": {"as"},
    "array": {"size"},
    "domain": {"for"},
    "slide": {"circular"},
    "list": {"collect"},
    **{tag: set() for tag in ("variables", "constraints", "block", "group", "args", "intension")},
    **{tag: set() for tag in ("extension", "supports", "conflicts", "instantiation", "values")},
}


def read(path: Path) -> Network:
    try:
        root = parse(path).getroot()
    except ParseError as error:
        raise Refused(f"not XML: {error}") from error
    for element in root.iter():
        if element.tag not in ATTRIBUTES:
            raise Refused(f"<{element.tag}>")
        if unknown := element.attrib.keys() - ATTRIBUTES[element.tag] - REMARKS:
            raise Refused(f"<{element.tag} {min(unknown)}>")
        if (element.tail or "").strip() or (len(element) and (element.text or "").strip()):
            raise Refused(f"stray text at <{element.tag}>")
    if (root.get("format"), root.get("type"), tags(root)) != ("XCSP3", "CSP", ["variables", "constraints"]):
        raise Refused("not an XCSP3 satisfaction problem")
    reader = Reader()
    for element in root[0]:
        reader.declare(element)
    for element in root[1]:
        reader.post(element)
    return reader.network


def tags(element: Element) -> list[str]:
    return [child.tag for child in element]


def text(element: Element) -> str:
    if len(element):
        raise Refused(f"<{element[0].tag}> in <{element.tag}>")
    return element.text or ""


def span(word: str) -> range:
    low, dots, high = word.partition("..")
    values = range(integer(low), integer(high if dots else low) + 1)
    if not 0 < len(values) <= relations.MOST_TUPLES:
        raise Refused(f"the range {word}")
    return values


def value_set(words: str) -> tuple[int, ...]:
    return tuple(sorted({value for word in words.split() for value in span(word)}))


def filled(template: str, arguments: Sequence[str], separator: str) -> str:
    count = parameters(template)
    if count > len(arguments) or (count < len(arguments) and "%..." not in template):
        raise Refused(f"{len(arguments)} arguments for {template.strip()!r}")
    template = template.replace("%...", separator.join(arguments[count:]))
    return re.sub(r"%([0-9]+)", lambda found: arguments[int(found[1])], template)


def parameters(template: str) -> int:
    return max((int(number) + 1 for number in re.findall(r"%([0-9]+)", template)), default=0)


class Reader:
    def __init__(self) -> None:
        self.network = Network()
        self.sizes: dict[str, list[int]] = {}
        # The members of a group mostly share one relation.
        self.extension = cache(relations.extension)
        self.intension = cache(relations.intension)

    def declare(self, element: Element) -> None:
        name = element.get("id", "")
        if element.tag == "var" and "as" in element.attrib and not text(element).strip():
            domains = [(name, self.network.variable(element.attrib["as"]).values)]
        elif element.tag == "var" and "as" not in element.attrib:
            domains = [(name, value_set(text(element)))]
        elif element.tag == "array" and re.fullmatch(r"(\[[0-9]+\])+", element.get("size", "")):
            self.sizes[name] = [int(size) for size in re.findall(r"[0-9]+", element.attrib["size"])]
            whole = name + "[]" * len(self.sizes[name])
            parts = [(part.get("for", ""), text(part)) for part in element] or [(whole, text(element))]
            domains = [(cell, value_set(values)) for cells, values in parts for cell in self.names(cells)]
            if {cell for cell, _ in domains} != set(self.names(whole)):
                raise Refused(f"domains that do not cover exactly the array {name}")
        else:
            raise Refused(f"the declaration of {name!r}")
        for cell, values in domains:
            if not values:
                raise Refused(f"{cell} has no values")
            self.network.declare(cell, values)

    def names(self, words: str) -> Iterator[str]:
        """Spells out compact lists such as `x[][2..4]`."""
        for word in words.split():
            stem, indices = word.partition("[")[0], re.findall(r"\[([^]]*)\]", word)
            sizes = self.sizes.get(stem, [])
            if "[]" not in word and ".." not in word:
                yield word
            elif word == stem + "".join(f"[{i}]" for i in indices) and 0 < len(indices) == len(sizes):
                spans = [span(i) if i else range(size) for i, size in zip(indices, sizes, strict=True)]
                yield from (stem + "".join(f"[{i}]" for i in cell) for cell in product(*spans))
            else:
                raise Refused(f"{word!r} in a list")

    def post(self, element: Element, arguments: Sequence[str] = ()) -> None:
        match element.tag, tags(element):
            case "block", _:
                for child in element:
                    self.post(child)
            case "group", ["extension" | "intension", *rest] if set(rest) == {"args"}:
                for member in element[1:]:
                    self.post(element[0], list(self.names(text(member))))
            case "slide", ["list", "extension" | "intension"]:
                for window in self.windows(element):
                    self.post(element[1], window)
            case "extension", ["list", "supports" | "conflicts" as kind]:
                self.post_table(filled(text(element[0]), arguments, " "), text(element[1]), kind == "supports")
            case "intension", []:
                self.post_expression(filled(text(element), arguments, ","))
            case "instantiation", ["list", "values"]:
                names, values = list(self.names(text(element[0]))), text(element[1]).split()
                if len(names) != len(values):
                    raise Refused("an instantiation without one value for each variable")
                self.network.assume(f"{name}={value}" for name, value in zip(names, values, strict=True))
            case _:
                raise Refused(f"this form of <{element.tag}>")

    def windows(self, slide: Element) -> list[list[str]]:
        names, width = list(self.names(text(slide[0]))), parameters("".join(slide[1].itertext()))
        circular = slide.get("circular", "false")
        if not 0 < width <= len(names) or slide[0].get("collect", str(width)) != str(width):
            raise Refused("this form of <slide>")
        if circular not in ("true", "false"):
            raise Refused(f"circular={circular!r}")
        names += names[: width - 1] if circular == "true" else []
        return [names[start : start + width] for start in range(len(names) - width + 1)]

    def post_table(self, names: str, tuples: str, positive: bool) -> None:
        scope = [self.network.variable(name) for name in self.names(names)]
        if len(scope) == 1:
            listed = set(value_set(tuples))
            self.network.restrict(scope[0], listed if positive else set(scope[0].values) - listed)
        elif scope:
            self.network.add(scope, self.extension(tuples, positive, tuple(variable.values for variable in scope)))
        else:
            raise Refused("a table with no variable")

    def post_expression(self, expression: str) -> None:
        if "$" in expression:
            raise Refused(f"'$' in {expression!r}")
        places: dict[str, int] = {}
        name = r"\b[A-Za-z_][\w\[\]]*+(?!\s*\()"
        expression = re.sub(name, lambda found: f"${places.setdefault(found[0], len(places))}", expression)
        scope = [self.network.variable(name) for name in places]
        self.network.add(scope, self.intension(expression, tuple(variable.values for variable in scope)))
