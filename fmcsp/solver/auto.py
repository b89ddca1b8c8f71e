"""The two algorithms that take any instance, and hand it to the engine that suits it."""

from dataclasses import replace

from fmcsp.solver.algorithm import Algorithm
from fmcsp.solver.budget import Budget
from fmcsp.solver.flowshop.proof import exact as flowshop
from fmcsp.solver.line import exact as line

AUTO = Algorithm(
    "auto",
    "The best choice for planning: searches, and proves the front where that is within reach.",
    flowshop.auto,
    flowshop.ExactSettings,
    rehearsal=flowshop.rehearse,
    takes_one_objective=True,
    line_search=line.auto,
    line_rehearsal=line.rehearse,
    breaks_ties=True,
)
EXACT = replace(
    AUTO,
    name="exact",
    description="A short search, then a proof that no better trade-off exists.",
    search=flowshop.exact,
    default_budget=Budget(seconds=60),
    line_search=line.exact,
)
