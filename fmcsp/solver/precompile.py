"""Compiles both engines into the cache. run.py starts it while the dashboard's packages are still being installed."""

from fmcsp.model.objectives import DEFAULT_AXES, MAKESPAN, TOTAL_TARDINESS, Axes
from fmcsp.solver.solving import prepare

if __name__ == "__main__":
    for axes in (DEFAULT_AXES, Axes(MAKESPAN, TOTAL_TARDINESS)):
        prepare("auto", axes=axes)
