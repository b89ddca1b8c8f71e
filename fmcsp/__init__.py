"""Trade-offs between finishing soon and meeting due dates on a line with family changeovers.

The names in `__all__` are the public interface (docs/reference/python.md). They load on first use, so that the
command can take charge of Ctrl-C before anything slow is imported.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "Instance",
    "Point",
    "Problem",
    "Report",
    "Result",
    "at_risk",
    "build",
    "evaluate",
    "explain",
    "front_frame",
    "generate",
    "plan_against_actual",
    "progress",
    "promise",
    "read",
    "remedies",
    "replan",
    "running_holds",
    "schedule_frame",
    "solve",
    "timetable",
    "update",
    "what_if",
]
_MODULES = {
    "InputError": "errors",
    "Instance": "model.instance",
    "Point": "results.front",
    "Problem": "solver.own.problem",
    "Report": "planning.replan",
    "Result": "results.result",
    "at_risk": "planning.schedule.risk",
    "build": "io.building",
    "evaluate": "planning.schedule.evaluation",
    "explain": "questions.lateness",
    "front_frame": "exports.frames",
    "generate": "model.generator",
    "plan_against_actual": "planning.schedule.adherence",
    "progress": "planning.replan",
    "promise": "questions.promising",
    "read": "io.reading",
    "remedies": "questions.remedies",
    "replan": "planning.replan",
    "running_holds": "planning.replan",
    "schedule_frame": "exports.frames",
    "solve": "solver.solving",
    "timetable": "planning.schedule",
    "update": "io.updating",
    "what_if": "questions.scenarios",
}

if TYPE_CHECKING:
    from fmcsp.errors import InputError
    from fmcsp.exports.frames import front_frame, schedule_frame
    from fmcsp.io.building import build
    from fmcsp.io.reading import read
    from fmcsp.io.updating import update
    from fmcsp.model.generator import generate
    from fmcsp.model.instance import Instance
    from fmcsp.planning.replan import Report, progress, replan, running_holds
    from fmcsp.planning.schedule.adherence import plan_against_actual
    from fmcsp.planning.schedule.evaluation import evaluate, timetable
    from fmcsp.planning.schedule.risk import at_risk
    from fmcsp.questions.lateness import explain
    from fmcsp.questions.promising import promise
    from fmcsp.questions.remedies import remedies
    from fmcsp.questions.scenarios import what_if
    from fmcsp.results.front import Point
    from fmcsp.results.result import Result
    from fmcsp.solver.own.problem import Problem
    from fmcsp.solver.solving import solve
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'fmcsp' has no attribute '{name}'")
        return getattr(import_module(f"fmcsp.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
