"""A rival: the problem as an OR-Tools CP-SAT model, solved for one weighted sum after another."""

import time
from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np
from ortools.sat.python import cp_model

import fmcsp
from fmcsp.planning.schedule.evaluation import timetable
from fmcsp.results.front import nondominated
from fmcsp.results.result import Snapshot

MAKESPAN_SHARES = (0.5, 0.95, 0.05)
SETTINGS = {
    "default": {},
    "no presolve": {"cp_model_presolve": False},
    "no presolve, neighbourhood search only": {"cp_model_presolve": False, "use_lns_only": True},
}
"""Presolve alone can outlast the budget on the larger models."""


class Model:
    """Families form a circuit that carries the setups; each pair of a family's jobs has one order on all machines."""

    def __init__(self, instance: fmcsp.Instance) -> None:
        ticks, self.model = instance.ticks, cp_model.CpModel()
        model, times, count = self.model, ticks.times.tolist(), len(instance.families)
        machines = range(len(instance.machines))

        def moments(rows: int) -> list[list[cp_model.IntVar]]:
            return [[model.new_int_var(0, ticks.horizon, "") for _ in machines] for _ in range(rows)]

        self.start, opens, closes = moments(len(times)), moments(count), moments(count)
        end = [[at + time for at, time in zip(*row, strict=True)] for row in zip(self.start, times, strict=True)]
        for job, family in enumerate(ticks.family):
            model.add(self.start[job][0] >= int(ticks.release[job]))
            for machine in machines:
                model.add(self.start[job][machine] >= opens[family][machine])
                model.add(end[job][machine] <= closes[family][machine])
            for machine, following in pairwise(machines):
                model.add(self.start[job][following] >= end[job][machine])
        for family in range(count):
            members = np.flatnonzero(ticks.family == family).tolist()
            for machine in machines:
                model.add(closes[family][machine] >= opens[family][machine] + sum(times[j][machine] for j in members))
            for one, other in combinations(members, 2):
                first = model.new_bool_var("")
                for machine in machines:
                    model.add(self.start[other][machine] >= end[one][machine]).only_enforce_if(first)
                    model.add(self.start[one][machine] >= end[other][machine]).only_enforce_if(~first)
        for machine in machines:
            spans = zip(self.start, times, strict=True)
            model.add_no_overlap(model.new_fixed_size_interval_var(at[machine], row[machine], "") for at, row in spans)

        arcs = []
        for before, after in np.argwhere(~ticks.forbidden & ~np.eye(count + 1, dtype=bool)).tolist():
            arcs.append((before, after, model.new_bool_var("")))
            for machine in machines if after < count else ():
                free = closes[before][machine] if before < count else int(ticks.ready[machine])
                setup = int(ticks.setups[before, after, machine])
                model.add(opens[after][machine] >= free + setup).only_enforce_if(arcs[-1][2])
        model.add_circuit(arcs)
        self.makespan, self.flow = model.new_int_var(0, ticks.horizon, ""), sum(row[-1] for row in end)
        model.add_max_equality(self.makespan, [row[-1] for row in end])

    def hint(self, solution: list[int]) -> None:
        self.model.clear_hints()
        for index, value in enumerate(solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)

    def solution_of(self, instance: fmcsp.Instance) -> list[int]:
        """The jobs as given, so that the solver never has to hunt for a first schedule."""
        fixed = self.model.clone()
        operations = timetable(instance, instance.current_order).operations.by_job()
        starts = np.rint(operations.start * instance.ticks.scale).astype(int)
        for variable, value in zip(np.ravel(np.array(self.start, dtype=object)), starts.tolist(), strict=True):
            fixed.add(fixed.get_int_var_from_proto_index(variable.index) == value)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.solve(fixed)
        return list(solver.response_proto.solution)


def new_solver(setting: str, seconds: float, threads: int, seed: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    usual = {"max_time_in_seconds": seconds, "num_workers": threads, "random_seed": seed}
    for name, value in (usual | SETTINGS[setting]).items():
        setattr(solver.parameters, name, value)
    return solver


def history(instance: fmcsp.Instance, seconds: float, threads: int, seed: int, setting: str) -> Iterator[Snapshot]:
    """Building the model and its first solution is not counted. Each solution is left-shifted before it is scored."""
    built = Model(instance)
    solution, found = built.solution_of(instance), [(0.0, instance.current_order)]

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            starts = {job.name: self.value(row[0]) for job, row in zip(instance.jobs, built.start, strict=True)}
            found.append((time.perf_counter() - began, tuple(sorted(starts, key=starts.__getitem__))))

    began = time.perf_counter()
    for done, share in enumerate(MAKESPAN_SHARES):
        built.hint(solution)
        built.model.minimize(
            round(50 * share * len(instance.jobs)) * built.makespan + round(100 * (1 - share)) * built.flow
        )
        left = (seconds - (time.perf_counter() - began)) / (2 if done == 0 else len(MAKESPAN_SHARES) - done)
        solver = new_solver(setting, max(0.1, left), threads, seed)
        if solver.solve(built.model, Recorder()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            solution = list(solver.response_proto.solution)
    front: list[tuple[float, float]] = []
    for moment, sequence in found:
        front = nondominated([*front, fmcsp.evaluate(instance, sequence).objectives])
        yield Snapshot(moment, 0, tuple(front))
