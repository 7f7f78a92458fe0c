"""The CP-SAT model: one revise at each step, and a Boolean for each value that may be gone after each step."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from time import perf_counter

from ortools.sat.python import cp_model

from network import Network
from outcome import Outcome
from propagation import Arc, Problem, explanation
from relevance import Row, TooLarge, removals

# A larger model counts as too large to build. The count is an estimate, made before building.
MOST_LITERALS = 5_000_000


def build(problem: Problem) -> cp_model.CpModel:
    known = explanation(problem)
    horizon = len(known)
    possible = removals(problem, horizon, MOST_LITERALS)
    model = cp_model.CpModel()

    revises: dict[int, dict[Arc, cp_model.IntVar]] = defaultdict(dict)
    removers: dict[tuple[int, int], list[cp_model.IntVar]] = defaultdict(list)
    for removal in possible:
        for step in removal.steps:
            if removal.arc not in revises[step]:
                revises[step][removal.arc] = model.new_bool_var("")
            removers[removal.value, step].append(revises[step][removal.arc])
    gone = {key: model.new_bool_var("") for key in removers}

    def newly_gone(value: int, step: int) -> list[cp_model.LiteralT]:
        return [gone[value, step], ~gone[value, step - 1]] if (value, step - 1) in gone else [gone[value, step]]

    @cache
    def invalid(row: Row, step: int) -> cp_model.IntVar:
        reasons = [gone[value, step] for value in row if (value, step) in gone]
        if len(reasons) == 1:
            return reasons[0]
        flag = model.new_bool_var("")
        model.add_bool_or([~flag, *reasons])
        return flag

    # Revise is monotone, so it is enough that each loss is justified; none has to be forced.
    for (value, step), arcs in removers.items():
        model.add_bool_or(arcs).only_enforce_if(newly_gone(value, step))
        if (value, step - 1) in gone:
            model.add_implication(gone[value, step - 1], gone[value, step])
    for removal in possible:
        for step in removal.steps:
            unsupported = model.add_bool_and([invalid(row, step - 1) for row in removal.supports])
            unsupported.only_enforce_if([revises[step][removal.arc], *newly_gone(removal.value, step)])

    emptied = []
    for domain in problem.domains.values():
        if all((value, horizon) in gone for value in domain):
            emptied.append(model.new_bool_var(""))
            model.add_bool_and([gone[value, horizon] for value in domain]).only_enforce_if(emptied[-1])
    model.add_bool_or(emptied)

    busy = [model.new_bool_var("") for _ in known]
    for step, arc in enumerate(known, start=1):
        model.add_exactly_one([~busy[step - 1], *revises[step].values()])
        if step < horizon:
            model.add_implication(busy[step], busy[step - 1])
        if arc in revises[step]:
            model.add_hint(revises[step][arc], True)
    model.minimize(sum(busy))
    return model


def solve(read: Callable[[], Network], seconds: float, workers: int) -> Outcome:
    start = perf_counter()
    try:
        model = build(Problem(read()))
    except TooLarge:
        return Outcome(None, False, 0, perf_counter() - start, built=False)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    built = perf_counter()
    status = solver.solve(model)
    end = perf_counter()
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise RuntimeError(f"the model is {solver.status_name(status)}, though an explanation fits its horizon")
    length = None if status == cp_model.UNKNOWN else round(solver.objective_value)
    return Outcome(length, status == cp_model.OPTIMAL, end - built, end - start)
