"""Two plants that are small enough to time by hand."""

from dataclasses import replace

from fmcsp.model.changeovers.matrix import Changeovers
from fmcsp.model.instance import Instance
from fmcsp.model.job import Job, Step
from fmcsp.model.machine import Stage
from fmcsp.model.resource import Resource

DAIRY = Instance(
    "Dairy",
    ("Mix", "Tank", "Fill"),
    (Job("A", "Milk", (30, 120, 60)), Job("B", "Milk", (30, 120, 60))),
    Changeovers.filled(["Milk"], 3, 0),
    stages=(Stage("Mix", ("Mix",), max_wait=0), Stage("Tank", ("Tank",), "next_end"), Stage("Fill", ("Fill",))),
)
"""A stands in the tank from 30 to 150 and holds it until 210. B follows 180 later."""


def routed(name, family, *steps, after=()):
    """Each step is a stage and a time. The last one waits for the jobs `after`."""
    stages = (0, 1), (2,)
    route = [Step(at, dict.fromkeys(stages[at], time), dict.fromkeys(stages[at], 0), 0) for at, time in steps]
    route[-1] = route[-1]._replace(after=after)
    return Job(name, family, ()).with_route(route, stages)


def shop(*jobs, **more):
    """Two brakes and a welder. Every changeover on a brake takes 10, the first too."""
    table = Changeovers.filled(list(dict.fromkeys(job.family for job in jobs)), 3, 10)
    table.times[:, :, 2] = 0
    stages = Stage("Bend", ("One", "Two")), Stage("Weld", ("Weld",))
    return Instance("Shop", ("One", "Two", "Weld"), jobs, table, stages=stages, **{"overtaking": True} | more)


SHOP = shop(
    routed("Hood", "Thin", (0, 20), (1, 30), (0, 5)),
    routed("Door", "Thin", (0, 15)),
    routed("Frame", "Thick", (0, 40), (1, 10), after=("Door",)),
    split_families=True,
    resources=(
        Resource("Setter", 1, ("One", "Two"), "changeover"),
        Resource("Die", 1, ("One", "Two"), "mounted", ("Thin",)),
    ),
)
IN_STEP = replace(SHOP, overtaking=False)
LIST = ("Hood", 1, "One"), ("Door", 1, "One"), ("Frame", 1, "Two"), ("Hood", 2, "Weld"), ("Hood", 3, "One")
LIST += (("Frame", 2, "Weld"),)
"""One: set up until 10, Hood 30, Door 45, and Hood from 60 to 65. Two: set up from 10 to 20, Frame 60. Weld: 60, 70."""
