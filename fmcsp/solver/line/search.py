"""Anneals at one weight of the objectives after another. docs/line-engine.md has the whole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from fmcsp.model.feasibility import ANY
from fmcsp.solver.algorithm import Algorithm, Settings, Slices, number
from fmcsp.solver.archive import merge
from fmcsp.solver.line.annealing import anneal, new_annealer
from fmcsp.solver.line.batch import load
from fmcsp.solver.line.plans import new_row, unpacked
from fmcsp.solver.line.run import LineRun
from fmcsp.solver.line.scoring import consider, new_scorer
from fmcsp.solver.line.starts import allowed_row, grouped_orders, planners_orders
from fmcsp.solver.line.tables import (
    CHANGEOVER,
    FAULTS,
    FLOW,
    MAKESPAN,
    lane_shift,
    new_tables,
)
from fmcsp.solver.run import Worker

SLICE_WORK = 150_000
P = dict(
    reassign=0.2,
    swap=0.25,
    runs=0.5,
    merge=0.4,
    short=0.5,
    dispatch=0.4,
    anchors=0.3,
    everywhere=0.4,
    part=0.25,
    stretch=0.1,
    window=4,
    hot=0.25,
    power=1.6,
    cold=0.02,
    free=0.5,
    single=0.8,
    guide=0.0,
    guidec=0.0,
    reheat=0.5,
    first=0.5,
    weights=[0.001, 0.5],
    freere=0.03,
    cap=0.3,
    length=1e9,
)


@dataclass(frozen=True)
class LineSettings(Settings):
    temperature: float = number(1.0, 0, 100, "How readily a worse order is accepted, as a multiple of the usual.")


class Search:
    def __init__(self, run: LineRun, temperature: float) -> None:
        self.run, self.temperature = run, temperature
        self.tables = new_tables(run.instance, run.axes, for_lanes=True)
        scorer, instance = new_scorer(run.tables), run.instance
        rows = [allowed_row(instance, run.tables)]
        rows += (new_row(run.tables, order) for order in (*planners_orders(instance), *grouped_orders(instance)))
        for row in rows:
            consider(run.tables, scorer, run.archive, row)
        for worker in run.workers:
            merge(worker.archive, run.archive)

    def slices(self, worker: Worker) -> Iterator[None]:
        run = self.run
        an = new_annealer(self.tables, run.tables, lane_shift(run.instance), run.row_width)
        for key in an.mix.dtype.names:
            an.mix[key] = P[key]
        an.state["window"] = P["window"]
        if len(run.instance.families) in (1, len(run.instance.jobs)):
            an.mix["runs"] = an.mix["merge"] = 0
        ws = P["weights"]
        ends = (
            [0] + [P["first"] + (1 - P["first"]) * i / (len(ws) - 1) for i in range(len(ws))] if len(ws) > 1 else [0, 1]
        )
        for i, w in enumerate(ws):
            yield from self.episode(
                worker, an, w if worker.number == 0 else 1 - w, ends[i], ends[i + 1], 1 if i == 0 else P["reheat"]
            )

    def episode(self, worker, an, lean, begin, end, heat):
        run, tables = self.run, self.tables
        lines = worker.archive.lines()[:, :2].astype(float)
        span = np.maximum(np.ptp(lines, axis=0), 1 + lines.min(axis=0) / 50)
        w = np.array([lean, 1 - lean]) / span
        row = worker.archive.order_of(int((lines @ w).argmin()))
        an.weights[:] = 0
        for total, x in zip(run.totals_on_axes, w):
            an.weights[total] += x
        n = len(tables.jobs)
        an.weights[FLOW] += P["guide"] * an.weights[MAKESPAN] / n
        an.weights[CHANGEOVER] += P["guidec"] * an.weights[MAKESPAN] / len(tables.setups)
        an.weights[FAULTS] = 1e9
        choices = (tables.routes == ANY).any()
        mode = None
        an.state["temperature"] = 0
        an.state["worse"] = an.state["log_worse"] = 0
        hot = heat * min(P["cap"], P["hot"] * (60 / n) ** P["power"])
        scale = 0
        while (x := (run.share_spent_by(worker) - begin) / (end - begin)) < 1 or end >= 1:
            want = (choices and begin == 0 and x < P["free"], run.instance.overtaking and x >= P["single"])
            if want != mode:
                if mode is not None:
                    row = an.batch.row.copy()
                mode = want
                consider(run.tables, an.scorer, worker.archive, row)
                orders, machines = unpacked(tables, row)
                if not want[0]:
                    machines = an.scorer.machines
                if want[1] and len(orders) == 1:
                    orders = (
                        np.array([orders[0][np.argsort(st[orders[0]], kind="stable")] for st in an.scorer.starts.T])
                        if P.get("sort", 1)
                        else np.repeat(orders, tables.routes.shape[1], axis=0)
                    )
                row = new_row(tables, orders, machines)
                load(an.batch, row, orders)
                an.lanes.state["keeps_machines"] = not want[0]
                an.mix["reassign"] = choices * (P["freere"] if want[0] else P["reassign"])
                an.mix["dispatch"], an.mix["anchors"] = (1, 0) if want[0] else (P["dispatch"], P["anchors"])
            anneal(tables, run.tables, an, worker.archive, worker.thread, SLICE_WORK)
            if an.state["worse"]:
                scale = math.exp(an.state["log_worse"] / an.state["worse"])
            an.state["temperature"] = scale * hot * P["cold"] ** x
            yield


def search(run: LineRun, settings: LineSettings) -> Slices:
    return run.in_parallel(Search(run, settings.temperature).slices, share=True)


def rehearse(run: LineRun) -> None:
    list(islice(search(run, LineSettings()), 1))
    run.least_values()


LINE_SA = Algorithm(
    "line-sa",
    "Simulated annealing on runs, jobs and machines, for any line and any objectives.",
    None,
    LineSettings,
    line_search=search,
    line_rehearsal=rehearse,
)
