"""Reads DIMACS CNF."""

import lzma
from pathlib import Path

import numpy as np

from network import Network, Refused, integer


def content(path: Path) -> bytes:
    return lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()


def is_cnf(path: Path) -> bool:
    first = next((line for line in content(path).splitlines() if line.strip() and not line.startswith(b"c")), b"")
    return first.split()[:2] == [b"p", b"cnf"]


def read_clauses(path: Path) -> tuple[int, list[list[int]]]:
    """The number of variables, and the clauses without tautologies or repeated literals."""
    lines = content(path).decode("latin-1").split("\n")
    words = [word for line in lines if not line.startswith("c") for word in line.split()]
    if words[:2] != ["p", "cnf"] or len(words) < 4:
        raise Refused("no DIMACS header")
    variables, count, *literals = map(integer, words[2:])
    clauses: list[list[int]] = [[]]
    for literal in literals:
        if literal == 0:
            clauses.append([])
        elif literal not in clauses[-1]:
            clauses[-1].append(literal)
    if clauses.pop() or not all(clauses):
        raise Refused("an unfinished or empty clause")
    if len(clauses) != count or any(abs(literal) > variables for literal in literals):
        raise Refused("clauses that do not match the header")
    return variables, [clause for clause in clauses if not any(-literal in clause for literal in clause)]


def read(path: Path) -> Network:
    variables, clauses = read_clauses(path)
    network = Network()
    for variable in range(1, variables + 1):
        network.declare(str(variable), (0, 1))
    for clause in clauses:
        rows = np.full((len(clause), len(clause)), -1)
        np.fill_diagonal(rows, [literal > 0 for literal in clause])
        network.add([network.variable(str(abs(literal))) for literal in clause], rows)
    return network
