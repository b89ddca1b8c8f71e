"""One thread's annealer on a plant, taken from hot to cold."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from fmcsp.model.compiled.plant import NONE
from fmcsp.model.instance import Instance
from fmcsp.model.time.ticks import Integers
from fmcsp.solver.archive import Archive
from fmcsp.solver.jit.compiling import record, scratch
from fmcsp.solver.plant.annealing import Annealer, anneal
from fmcsp.solver.plant.plans import Tables, new_plan
from fmcsp.solver.plant.tables import new_sheet
from fmcsp.solver.thread_state import ThreadState
from fmcsp.solver.totals.run import (
    CHANGEOVER,
    DRIFT,
    FLOW,
    LATE,
    MAKESPAN,
    MOVED,
    NO_LIMIT,
    PLANT_TOTALS,
    TARDINESS,
    Cooling,
    Row,
)

SEGMENTS = 16
LEAST_SLICE, MAX_SLICE = 5_000, 60_000
"""In steps placed."""
HEAT, COOLING = 0.5, 0.1
"""The first temperature in usual rises of the cost, and the last over the first."""
MOVES_A_PAIR, HEATS = (0, 1, 10, 150, 2000), (0, 0.3, 1, 1, 4)
"""A search with few moves for its size cannot afford to lose what it started from, and one with many can run hotter."""
MAKESPAN_RISE, TARDINESS_RISE = 0.1, 0.3
"""In average steps."""
HOPE, CHANGEOVER_HOPE = 0.15, 0.04
"""The share of what the rest of a plan adds that a move is thought able to save."""
DRIFT_GUIDE, CHANGEOVER_GUIDE, MOST_MOVED_RISE = 0.6, 1.0, 2.0
"""In moved jobs: what it costs to shift a whole job by the leeway, and to change over for as long."""


class PlantCooling(Cooling):
    refines_from = 0.5

    def __init__(self, instance: Instance, tables: Tables, thread: ThreadState, heat: float) -> None:
        plant, terms = tables.plant, tables.terms
        self.instance, self.plant, self.thread, self.heat = instance, plant, thread, heat
        self.terms = terms._replace(limits=terms.limits.copy(), aims=terms.aims.copy())
        self.annealer = _new_annealer(instance, tables)
        self.weights, self.penalties = self.annealer.weights, self.annealer.penalties
        options, setups = plant.options[len(instance.machines) :], plant.setups[plant.setups > 0]
        time, weight = options["time"].mean(), terms.weights.mean()
        self.rises = np.zeros(PLANT_TOTALS)
        """By total: about what a move that is no worse than usual adds."""
        self.rises[[MAKESPAN, FLOW, TARDINESS, LATE]] = MAKESPAN_RISE * time, time, TARDINESS_RISE * time * weight, 0.3
        self.rises[[MOVED, DRIFT]] = 1, time
        self.rises[CHANGEOVER] = setups.mean() if setups.size else 0

    def aim_at(self, goal: int, limits: Mapping[int, int]) -> None:
        self.terms.aims["first"] = self.terms.aims["second"] = goal
        self.terms.limits[:] = [limits.get(total, NO_LIMIT) for total in range(PLANT_TOTALS)]

    def score(self, row: Row, archive: Archive) -> Integers:
        totals = np.full(PLANT_TOTALS, NO_LIMIT)
        self.annealer.plan.row[:], self.annealer.state["counts_flow"] = row, True
        if anneal(self.plant, self.terms, self.annealer, archive, self.thread, 0):
            totals[:] = self.annealer.history[-1]
        return totals

    def slices(
        self, row: Row, archive: Archive, progress: Iterable[float], moves_a_pair: Callable[[], float]
    ) -> Iterator[None]:
        plan, state, terms = self.annealer.plan, self.annealer.state, self.terms
        self.score(row, archive)
        plan.choices[plan.steps["keeps"] == 0] = NONE
        aims = terms.aims["first"], terms.aims["second"]
        state["counts_flow"] = FLOW in aims or self.weights[FLOW] > 0 or terms.limits[FLOW] < NO_LIMIT
        rise = self._guide_moves() if self.weights[MOVED] else self.weights @ self.rises
        for done in progress:
            self._sort_by_time(archive)
            heat = self.heat * HEAT * np.interp(moves_a_pair(), MOVES_A_PAIR, HEATS)
            state["temperature"] = heat * rise * COOLING**done
            work = min(MAX_SLICE, LEAST_SLICE + int(self.thread["work"]) // 50) + 8 * len(plan.steps)
            if not anneal(self.plant, terms, self.annealer, archive, self.thread, work):
                plan.row[:] = row
            yield

    def _guide_moves(self) -> float:
        """A count of moved jobs cannot tell a small shift from none, and is blind to waste. Returns the usual rise."""
        weights, leeway = self.weights, self.terms.aims["leeway"]
        weights[DRIFT] = DRIFT_GUIDE * weights[MOVED] / (leeway * len(self.plant.steps) / len(self.plant.jobs))
        if CHANGEOVER not in (self.terms.aims["first"], self.terms.aims["second"]):
            weights[CHANGEOVER] = CHANGEOVER_GUIDE * weights[MOVED] / leeway
        # Any hotter, and the old plan would be lost for good.
        return float(min(weights @ self.rises, MOST_MOVED_RISE * weights[MOVED]))

    def _sort_by_time(self, archive: Archive) -> None:
        """Chains that are near in the list then compete for the same hours, which is what short moves rely on."""
        plan, annealer = self.annealer.plan, self.annealer
        if not self.instance.overtaking or not anneal(self.plant, self.terms, annealer, archive, self.thread, 0):
            return
        row, totals = plan.row.copy(), annealer.history[-1].copy()
        plan.order[:] = plan.order[np.argsort(annealer.sheet.floor.timed["start"][plan.order], kind="stable")]
        allowed = anneal(self.plant, self.terms, annealer, archive, self.thread, 0)
        if not allowed or (self.weights + self.penalties) @ (annealer.history[-1] - totals) > 0:
            plan.row[:] = row


def _new_annealer(instance: Instance, tables: Tables) -> Annealer:
    plan, sheet = new_plan(instance, tables), new_sheet(tables.floor, tables.totals, steady=instance.is_steady)
    whole, chains = np.int64, len(plan.order)
    state = record(temperature=np.float64, **dict.fromkeys(("work", "span", "machine_words", "counts_flow"), whole))
    state["span"], state["machine_words"] = max(4, -(-chains // SEGMENTS)), sheet.floor.machines.nbytes // 8
    hopes = np.full(PLANT_TOTALS, HOPE)
    hopes[CHANGEOVER] = CHANGEOVER_HOPE
    return Annealer(
        plan=plan,
        sheet=sheet,
        saved=scratch((SEGMENTS + 1, 2, len(sheet.state))),
        banks=scratch(SEGMENTS + 1),
        history=scratch((chains + 1, PLANT_TOTALS)),
        trial=scratch((chains + 1, PLANT_TOTALS)),
        families=scratch(len(instance.machines)),
        weights=scratch(PLANT_TOTALS, np.float64),
        penalties=scratch(PLANT_TOTALS, np.float64),
        hopes=hopes,
        state=state,
    )
