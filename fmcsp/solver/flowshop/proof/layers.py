"""The dynamic programme that proves a front, one layer of families at a time. See docs/research/proof.md."""

import functools
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from fmcsp.model.compiled.flow_line import Ticks
from fmcsp.model.time.ticks import MAX_SUM, Integers
from fmcsp.results.front import nondominated
from fmcsp.solver.algorithm import Slices
from fmcsp.solver.archive import CAPACITY
from fmcsp.solver.flowshop.proof import labels, relaxation, survey
from fmcsp.solver.flowshop.proof.lookahead import ceilings_of, new_lookahead
from fmcsp.solver.flowshop.proof.relaxation import FIRST_REST, SIZE
from fmcsp.solver.flowshop.run import FlowshopRun
from fmcsp.solver.flowshop.scoring import consider
from fmcsp.solver.run import NO_FREE_MEMORY, UNFINISHED, Worker, memory_reason
from fmcsp.solver.thread_state import new_thread_state

Task = TypeVar("Task")

SLICE_WORK = 2_000_000
STEPS_A_SLICE = 200
MEGABYTE = 10**6
RESERVE = 0.15
"""The share of the memory cap that is left for the search, and for copies made in passing."""
MAX_JOBS = 2**15 - 1
"""Up to here job numbers fit 16 bits, and sums of 16-bit clocks fit 32."""
SURVEYED_A_STATE = 4
"""A survey that tries more partial orders than so many for each state of the proof is given up."""
STEP_BYTES, PREFIXES_BYTES = 200, 500
"""What Python takes to list one step, and to hold one `Prefixes` apart from its rows."""


class Prefixes(NamedTuple):
    """Partial schedules that end with a whole family: a row each."""

    values: Integers
    """The machine clocks, then the flow."""
    orders: NDArray[np.int16]

    def size_in_bytes(self) -> int:
        return self.values.nbytes + self.orders.nbytes + PREFIXES_BYTES


Layer = dict[int, dict[int, Prefixes]]
"""By the set of families done, as bits, and then by the last of them."""


class OutOfMemory(Exception):
    """The cap is reached."""


class OutOfEvaluations(Exception):
    """A thread has spent its share of the budget before its share of the work."""


def count_states(ticks: Ticks) -> int:
    """The states (jobs done, last family) that a proof may have to visit."""
    return relaxation.count_rests(ticks) << (len(ticks.family_order) - 1)


def fits(ticks: Ticks, megabytes: int) -> bool:
    """Whether the tables of bounds leave room to work in."""
    return len(ticks.times) <= MAX_JOBS and relaxation.table_bytes(ticks) <= megabytes * MEGABYTE // 2


def _members(bits: int) -> list[int]:
    return [number for number in range(bits.bit_length()) if bits >> number & 1]


class Proof:
    """Needs `fits`. `slices` sets `run.proven` if it gets to its end, or `run.reason` if it gives up."""

    def __init__(self, run: FlowshopRun, megabytes: int) -> None:
        self.run, self.megabytes = run, megabytes
        self.families, self.machines = len(run.ticks.family_order), len(run.ticks.ready)
        self.layout = relaxation.new_layout(run.ticks)
        self.tables = relaxation.new_relaxation(run.shop, self.layout)
        self.known: list[tuple[int, int]] = []
        """Every point that labels have been dropped for."""
        self.to_beat: list[tuple[int, int]] = []
        self.ceilings = ceilings_of(self.to_beat, 0)
        threads = len(run.workers)
        self.nexts = np.zeros((2**self.families, self.families + 1), np.int32)
        stops = 8 * int(np.diff(self.layout.families[:, FIRST_REST]).max())
        fixed = relaxation.table_bytes(run.ticks) + self.nexts.nbytes + threads * (self.nexts.size + stops)
        room = max(0, int(megabytes * MEGABYTE * (1 - RESERVE)) - fixed)
        self.layer_room, self.layer_bytes = room // 4, [0] * threads
        self.passages = [labels.new_passage(run.shop, self.layout, room * 3 // 4 // threads) for _ in run.workers]
        self.lookaheads = [new_lookahead(run.shop, self.ceilings, self.nexts) for _ in run.workers]
        self.past_trials = False
        self.phase = "Preparing the proof"

    def slices(self, trials: tuple[float, ...] = ()) -> Slices:
        """The proof is preceded by a trial pass at each margin in `trials`."""
        yield from self._fill_tables()
        try:
            yield from self._raise_lower_bounds(self._first_layer())
            yield from self._survey()
            for margin in trials:
                yield from self._trial(margin)
            self.past_trials = bool(trials)
            layer = self._first_layer()
            for depth in range(self.families):
                self.phase = f"Proving, step {depth + 1} of {self.families}"
                yield from self._raise_lower_bounds(layer)
                layer = yield from self._extend(layer)
        except OutOfMemory:
            self.run.reason = memory_reason(self.megabytes)
        except MemoryError:
            self.run.reason = NO_FREE_MEMORY
        except OutOfEvaluations:
            self.run.reason = UNFINISHED
        else:
            self._conclude(layer)
        yield

    def _first_layer(self) -> Layer:
        return {0: {self.families: Prefixes(np.append(self.run.ticks.ready, 0)[None], np.empty((1, 0), np.int16))}}

    def _trial(self, margin: float) -> Slices:
        """Keeps only labels whose bound beats the front's flow by a margin: it proves nothing, but soon finds points.

        Bounds fall less short as fewer jobs remain, so the margin dwindles to nothing at the last family.
        """
        layer = self._first_layer()
        for left in reversed(range(self.families)):
            layer = yield from self._extend(layer, margin * left / self.families)
        self._offer(layer)

    def _fill_tables(self) -> Slices:
        shop, layout, tables = self.run.shop, self.layout, self.tables
        step = 1 + 10 * SLICE_WORK // (10 * self.machines**2 + 300)
        for family in range(self.families):
            first, stop = layout.families[family : family + 2, FIRST_REST].tolist()
            for start in range(first + 1, stop, step):
                relaxation.fill_rests(shop, layout, tables, family, start, min(start + step, stop))
                if start + step < stop:
                    yield
        step = 1 + 10 * SLICE_WORK // (self.families * self.machines * (self.families + self.machines))
        for stop in range(2**self.families, 0, -step):
            relaxation.fill_orders(shop, layout, tables, max(0, stop - step), stop)
            yield
        survey.allow_all(shop, tables, self.nexts)

    def _survey(self) -> Slices:
        """Narrows `nexts`, unless that takes too long or too much memory."""
        run, firsts = self.run, _members(int(self.nexts[0, self.families]))
        if len(run.workers) * self.nexts.nbytes > self.layer_room:
            return
        surveys, finished = [survey.new_survey(each) for each in self.lookaheads], []
        share_of, limit = self._shared(firsts), SURVEYED_A_STATE * count_states(run.ticks)

        def work(worker: Worker) -> Iterator[None]:
            own = self.lookaheads[worker.number], surveys[worker.number]
            for first in share_of(worker):
                survey.begin(run.shop, self.layout, *own, first)
                while not survey.advance(run.shop, self.layout, self.tables, *own, worker.thread, SLICE_WORK):
                    yield
                finished.append(first)

        for _ in run.in_parallel(work):
            if sum(each.state["tried"] for each in surveys) > limit:
                break
            yield
            self._learn_front()
        if len(finished) == len(firsts):
            self.nexts[:] = functools.reduce(np.bitwise_or, (each.found for each in surveys))

    def _shared(self, tasks: list[Task]) -> Callable[[Worker], Iterable[Task]]:
        """Taking tasks as they come keeps all threads busy; fixed shares keep an evaluation budget repeatable."""
        queue, threads = iter(tasks), len(self.run.workers)
        return lambda worker: tasks[worker.number :: threads] if self.run.repeatable else queue

    def _steps(self, layer: Layer) -> Iterator[tuple[int, int]]:
        for done, by_last in layer.items():
            for family in _members(int(np.bitwise_or.reduce(self.nexts[done, list(by_last)]))):
                yield done, family

    def _entering(self, layer: Layer, done: int, family: int) -> Prefixes:
        """The prefixes that `family` may follow, set up for it."""
        ticks = self.run.ticks
        sources = [(last, each) for last, each in layer[done].items() if self.nexts[done, last] >> family & 1]
        values = np.concatenate([each.values for _, each in sources])
        setups = ticks.setups[[last for last, _ in sources], family]
        values[:, :-1] += np.repeat(setups, [len(each.values) for _, each in sources], axis=0)
        return Prefixes(values, np.concatenate([each.orders for _, each in sources]))

    def _extend(self, layer: Layer, margin: float = 0) -> Generator[None, None, Layer]:
        """Appends each family to each prefix of `layer`."""
        run, rests = self.run, np.diff(self.layout.families[:, FIRST_REST]).tolist()
        counts = {done: sum(len(each.values) for each in by_last.values()) for done, by_last in layer.items()}
        # The longest go first, so that no thread is left alone with one at the end.
        steps = sorted(self._steps(layer), key=lambda step: -counts[step[0]] * rests[step[1]])
        share_of, finished = self._shared(steps), {}
        failures: list[type[Exception]] = []
        self.layer_bytes = [0] * len(run.workers)
        held = sum(each.size_in_bytes() for row in layer.values() for each in row.values())
        room = self.layer_room - held - STEP_BYTES * len(steps)

        def work(worker: Worker) -> Iterator[None]:
            try:
                for step in share_of(worker):
                    finished[step] = yield from self._pass_through(worker, layer, *step)
                    if sum(self.layer_bytes) > room:
                        raise OutOfMemory
                    yield
            except (OutOfMemory, MemoryError) as failure:
                # Raised once the round is over, so that no thread is still at work when the search takes over.
                failures.append(type(failure))

        self._learn_front(margin)
        for _ in run.in_parallel(work):
            if failures:
                raise failures[0]
            yield
            self._learn_front(margin)
        if len(finished) < len(steps):
            raise OutOfEvaluations
        following: Layer = {}
        for done, family in steps:
            if prefixes := finished[done, family]:
                following.setdefault(done | 1 << family, {})[family] = prefixes
        return following

    def _pass_through(
        self, worker: Worker, layer: Layer, done: int, family: int
    ) -> Generator[None, None, Prefixes | None]:
        entering = self._entering(layer, done, family)
        passage, lookahead = self.passages[worker.number], self.lookaheads[worker.number]
        status = labels.GOING if labels.begin(passage, self.layout, done, family, entering.values) else labels.FULL
        while status == labels.GOING:
            status = labels.advance(
                self.run.shop, self.layout, self.tables, lookahead, passage, worker.thread, SLICE_WORK
            )
            if status == labels.GOING:
                yield
        if status == labels.FULL:
            raise OutOfMemory
        if passage.stops[0] == passage.stops[1]:
            return None
        values, orders, parents = labels.outcome(passage, self.layout.families[family, SIZE])
        prefixes = Prefixes(values, np.hstack([entering.orders[parents], orders.astype(np.int16)]))
        self.layer_bytes[worker.number] += prefixes.size_in_bytes()
        return prefixes

    def _learn_front(self, margin: float = 0) -> None:
        self.known = cast("list[tuple[int, int]]", nondominated(self.known + self.run.archive.points()))
        to_beat = [(makespan, flow - int(margin * flow)) for makespan, flow in self.known]
        if to_beat != self.to_beat:
            self.to_beat = to_beat
            self.ceilings[:] = ceilings_of(to_beat, self.layout.shift)

    def _raise_lower_bounds(self, layer: Layer) -> Slices:
        """Every schedule is covered by a known point, or is no better than one that starts with a prefix of `layer`."""
        self._learn_front()
        makespan = min((point[0] for point in self.known), default=MAX_SUM)
        flow = min((point[1] for point in self.known), default=MAX_SUM)
        shift, tables, sizes = self.layout.shift, self.tables, self.layout.families[:-1, SIZE].tolist()
        for count, (done, family) in enumerate(self._steps(layer), 1):
            entering = self._entering(layer, done, family)
            jobs = sum(size for other, size in enumerate(sizes) if not done >> other & 1)
            clocks = entering.values[:, :-1] >> shift
            makespan = min(makespan, int((clocks + tables.makespans[done, family]).max(axis=1).min()) << shift)
            ahead = (jobs * clocks + tables.flows[done, family]).max(axis=1) << shift
            flow = min(flow, int((entering.values[:, -1] + ahead).min()))
            if count % STEPS_A_SLICE == 0:
                yield
        self.run.raise_lower_bounds(makespan, flow)

    def _offer(self, layer: Layer) -> list[tuple[int, int]]:
        """Offers the last layer's schedules to the archive, and returns their values."""
        run, found = self.run, []
        thread, clocks = new_thread_state(0, 0), np.empty_like(run.shop.ready)
        for row in layer.values():
            for prefixes in row.values():
                for order in prefixes.orders.astype(np.int64):
                    found.append(consider(run.shop, run.archive, thread, order, clocks))
        return found

    def _conclude(self, layer: Layer) -> None:
        run, found = self.run, self._offer(layer)
        # A full archive thins itself out, and then no longer holds the whole front.
        run.proven = nondominated(self.known + found) == run.archive.points()
        if run.proven:
            run.reason = ""
            run.raise_lower_bounds(run.archive.points()[0][0], run.archive.points()[-1][1])
        else:
            run.reason = f"the true front has more than the {CAPACITY:,} points that a result holds"
