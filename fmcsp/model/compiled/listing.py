"""Places chains in the order that is wished for, as far as the plant's rules let each go when its turn comes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from fmcsp.model.compiled import chains
from fmcsp.model.compiled.plant import NONE
from fmcsp.model.compiled.plant_tables import PlantTables

_REFUSALS = {
    chains.AWAITS: "waits for an order that cannot be completed before it",
    chains.OCCUPIED: "needs a machine that another job holds, and cannot leave",
    chains.TOOL_GONE: "would go on with a run whose tool ({tools}) another machine has fetched in between",
    chains.NO_ROOM: "finds no time at which its machine and its crews are there for long enough",
    chains.SPOILS: "cannot begin a step within the maximum wait, given the shifts, its changeovers and its crews",
    chains.FORBIDDEN: "needs a changeover that is forbidden",
    chains.SPLITS: "would split its family",
    chains.PASSES_PIN: "is pinned or frozen, but cannot go first",
}


class Listing:
    """A chain that cannot be placed yet waits, and is tried again when something that it needs has changed."""

    def __init__(self, tables: PlantTables, choices: Sequence[int] | None = None, *, strict: bool = False) -> None:
        self.tables, self.plant, self.floor, self.strict = tables, tables.plant, tables.new_floor(), strict
        self.choices = list(choices or [NONE] * len(self.plant.steps))
        self.heads: list[int] = []
        """The chains that have been placed, in order."""
        self.waiting: dict[int, int] = {}
        """The others that have had their turn, each with why it could not go."""
        self.may_go: Callable[[int], bool] = lambda head: True
        self._for_machine, self._for_job = (defaultdict[int, dict[int, None]](dict) for _ in range(2))

    def add(self, heads: Iterable[int]) -> "Listing":
        for head in heads:
            self._offer(head)
        return self

    def add_jobs(self, jobs: Iterable[int]) -> "Listing":
        """Each job is placed whole before the next."""
        return self.add(head for job in jobs for head in self.tables.heads(job))

    def options(self) -> list[int]:
        """As `choices`, with the machines that were taken."""
        placed = {number for head in self.heads for number in range(head, self.plant.steps[head].chain_to)}
        return [
            self.floor.timed[number].option - step.options_from if number in placed else NONE
            for number, step in enumerate(self.plant.steps)
        ]

    def obstacle(self) -> str:
        """Names a job that could not be placed, and why."""
        head = min(self.waiting, key=lambda head: self.waiting[head] == chains.AWAITS)
        plant, instance = self.plant, self.tables.instance
        steps = plant.steps[head : plant.steps[head].chain_to]
        options = plant.options[steps[0].options_from : steps[-1].options_to]
        needed = (tool for each in options for tool in plant.needed[each.tools_from : each.tools_to])
        tools = {instance.resources[tool].name for tool in needed}
        why = _REFUSALS[self.waiting[head]].format(tools=", ".join(sorted(tools)))
        return f"job '{instance.all_jobs[steps[0].job].name}' {why}"

    def _offer(self, head: int) -> None:
        steps, queue = self.plant.steps, [head]
        if head >= self.floor.next_step[steps[head].job]:
            self.waiting.setdefault(head, chains.AWAITS)
        for head in queue:
            if head in self.waiting and self.floor.next_step[steps[head].job] == head and self._place(head):
                freed = range(head - bool(steps[head].holds), steps[head].chain_to)
                machines = {self.plant.options[self.floor.timed[number].option].machine for number in freed}
                queue += [steps[head].chain_to, *self._for_job.pop(steps[head].job, ())]
                queue += [each for machine in sorted(machines) for each in self._for_machine.pop(machine, ())]

    def _place(self, head: int) -> bool:
        plant = self.plant
        first, last = plant.steps[head], plant.steps[plant.steps[head].chain_to - 1]
        outcome = chains.OCCUPIED
        if self.may_go(head):
            outcome = chains.place_chain(plant, self.floor, head, self.choices, self.strict)
        if outcome == chains.PLACED:
            del self.waiting[head]
            self.heads.append(head)
            return True
        self.waiting[head] = outcome
        if outcome == chains.AWAITS:
            for job in plant.components[first.components_from : last.components_to]:
                self._for_job[job][head] = None
        elif outcome not in (chains.SPOILS, chains.NO_ROOM):
            for option in plant.options[first.options_from : last.options_to]:
                self._for_machine[option.machine][head] = None
        return False
