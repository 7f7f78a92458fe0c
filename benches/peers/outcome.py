"""What one solver made of one case."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Outcome:
    length: int | None  # of the best explanation found
    proved: bool
    solver_seconds: float
    total_seconds: float  # with reading the file and building the model
    built: bool = True
