"""A rival for the line engine: total tardiness as an OR-Tools CP-SAT model.

It knows the rules of `made_up_lines`: stages of several machines, split families, and one order or overtaking.
"""

from itertools import pairwise, permutations

from ortools.sat.python import cp_model

import fmcsp
from benchmarks.cpsat import SETTINGS, new_solver
from fmcsp.model.changeovers.matrix import START
from fmcsp.planning.schedule.evaluation import schedule_of


class Model:
    """A circuit on each machine carries its changeovers. Without overtaking, all machines share one."""

    def __init__(self, instance: fmcsp.Instance) -> None:
        self.instance, self.model = instance, cp_model.CpModel()
        model, line, jobs = self.model, instance.line, range(len(instance.jobs))
        self.start = [[model.new_int_var(0, line.horizon, "") for _ in line.stages] for _ in jobs]
        self.end = [[model.new_int_var(0, line.horizon, "") for _ in line.stages] for _ in jobs]
        self.uses = [[model.new_bool_var("") for _ in instance.machines] for _ in jobs]
        self.arcs: list[dict[tuple[int, int], cp_model.IntVar]] = []
        for stage, machines in enumerate(line.stages):
            for job in jobs:
                model.add_exactly_one(self.uses[job][machine] for machine in machines)
                if stage:
                    model.add(self.start[job][stage] >= self.end[job][stage - 1])
            for machine in machines:
                self._add_machine(stage, machine)
        late = [model.new_int_var(0, line.horizon, "") for _ in jobs]
        for job in jobs:
            model.add_max_equality(late[job], [0, self.end[job][-1] - int(line.terms.due[job])])
        model.minimize(cp_model.LinearExpr.weighted_sum(late, line.terms.weight.tolist()))

    def _add_machine(self, stage: int, machine: int) -> None:
        model, line, count = self.model, self.instance.line, len(self.instance.jobs)
        if self.instance.overtaking or not self.arcs:
            arcs = {pair: model.new_bool_var("") for pair in permutations(range(count + 1), 2)}
            absent = [(job, job, ~self.uses[job][machine]) for job in range(count)]
            model.add_circuit([*((*pair, arc) for pair, arc in arcs.items()), *absent])
        else:
            arcs = self.arcs[0]
        self.arcs.append(arcs)
        model.add_no_overlap(
            model.new_optional_interval_var(self.start[job][stage], time, self.end[job][stage], uses[machine], "")
            for job, (time, uses) in enumerate(zip(line.times[:, machine].tolist(), self.uses, strict=True))
        )
        for (before, after), arc in arcs.items():
            if after < count:
                free, family = (self.end[before][stage], line.family[before]) if before < count else (0, START)
                setup = int(line.setups.times[family, line.family[after], machine])
                model.add(self.start[after][stage] >= free + setup).only_enforce_if(arc)

    def hint(self, point: fmcsp.Point) -> None:
        """Gives every variable a value, so that the solver never has to hunt for a first schedule."""
        instance, fixed, depot = self.instance, self.model.clone(), len(self.instance.jobs)
        schedule = schedule_of(instance, point)
        for machine, arcs in enumerate(self.arcs):
            visits = schedule.operations.on(machine)
            queue = [instance.job_index[schedule.jobs[position].name] for position in visits.job]
            for pair in pairwise([depot, *queue, depot]):
                fixed.add(fixed.get_bool_var_from_proto_index(arcs[pair].index) == 1)
            for job, stage, start in zip(queue, visits.stage, visits.start, strict=True):
                fixed.add(fixed.get_int_var_from_proto_index(self.start[job][stage].index) == int(start))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.solve(fixed)
        for index, value in enumerate(solver.response_proto.solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)

    def point(self, solver: cp_model.CpSolver) -> fmcsp.Point:
        """Its queues, with all work as early as they allow."""
        instance, queues = self.instance, {}
        orders = [
            sorted(range(len(instance.jobs)), key=lambda job: solver.value(self.start[job][stage]))
            for stage in range(len(instance.stage_machines))
        ]
        for order, machines in zip(orders, instance.stage_machines, strict=True):
            for machine in machines:
                queue = [job for job in order if solver.value(self.uses[job][machine])]
                queues[instance.machines[machine]] = [instance.jobs[job].name for job in queue]
        return fmcsp.evaluate(instance, [instance.jobs[job].name for job in orders[0]], queues)


def improved(instance: fmcsp.Instance, start: fmcsp.Point, seconds: float, threads: int, seed: int) -> fmcsp.Point:
    """The best of one run with each of the SETTINGS. Building the model and its first solution is not counted."""
    built, points = Model(instance), [start]
    built.hint(start)
    for setting in SETTINGS:
        solver = new_solver(setting, seconds, threads, seed)
        if solver.solve(built.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            points.append(built.point(solver))
    return min(points, key=lambda point: point.total_tardiness)
