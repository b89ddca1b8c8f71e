"""Each term, defined once, for the Learn page and the help text of the others."""

from fmcsp.model.objectives import MAKESPAN, Objective
from fmcsp.results.indicators import INDICATORS

TERMS: dict[str, str] = {
    "Flow line": "Machines in a row, which every job passes in the same order.",
    "Family": "Jobs that are alike and run back to back, with no changeover between them.",
    "Changeover": "The time that a machine needs to get ready for a family. It may depend on the family before.",
    "Sequence": "The order in which the jobs run, the same on every machine.",
    "Gantt chart": "A picture of a schedule: a row for each machine, and a bar for each job on it.",
    "Release": "The earliest moment at which a job may start.",
    "Makespan": "The working time until the last job leaves the last machine.",
    "Total flow time": "The working time from a job's release to its end, added up over all jobs.",
    "Average time in the shop": "The working time from a job's release to its end, averaged over all jobs.",
    "Total lateness": "The clock time by which each job misses its due date, times its weight, added up.",
    "Late jobs": "The number of jobs that are complete only after they are due.",
    "Changeover time": "The working time that changeovers take, added up over all machines.",
    "Moved jobs": "The jobs with a step that changes machine, or starts over 2 hours from where carrying on has it.",
    "Working time": "Time in which some machine has a shift. Clock time counts every hour.",
    "Dominance": "One schedule beats, or dominates, another if it is no worse on either goal and better on one.",
    "Pareto front": "The schedules that no other beats. Along it, gaining on one goal means losing on the other.",
    "Weighted sum": "One score made of both goals, each multiplied by how much it matters.",
    "Unsupported point": "A point of the front that is not the best weighted sum, whatever the weights.",
    "Evaluation": "One candidate schedule considered. A run of so many repeats exactly with the same seed and threads.",
    "Seed": "The number that a search's random choices start from. Another seed makes another search.",
    "Particle": "A list of numbers, called keys, one for each family and job. Sorting them gives a sequence.",
    "MPSO": "A swarm of particles, each drawn towards its own best place and towards an unbeaten schedule.",
    "MOSA": "Simulated annealing: small changes to one schedule, with worse ones accepted ever less often.",
    "IMPSO-TA": "A disturbed swarm that also tries small changes to the unbeaten schedules it has found.",
    "Indicator": "One number that sums up a whole front, and so leaves something out.",
    "Reference": "The front that others are measured against: the true one, or else the best points known.",
    "Coverage": "The share of another front's points that a front dominates. It must be read both ways.",
    **{indicator.title: indicator.in_words() for indicator in INDICATORS},
}


def define(term: str) -> str:
    """A definition that names its term, for help beside a label that may use other words."""
    return f"{term}: {TERMS[term]}"


def explain(objective: Objective) -> str:
    """The definition of what a planner sees under the objective's label."""
    if objective == MAKESPAN:
        return "When the last job is complete. With shifts, a gap between two finishes is clock time."
    return define(objective.label if objective.label in TERMS else objective.title)
