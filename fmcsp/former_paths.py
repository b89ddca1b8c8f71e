"""Modules that release 0.1.0 had elsewhere, and that programs written against it import, still answer there."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "fmcsp.algorithms": "fmcsp.solver",
    "fmcsp.algorithms.registry": "fmcsp.solver.registry",
    "fmcsp.budget": "fmcsp.solver.budget",
    "fmcsp.io.instance_json": "fmcsp.io.json.instance_json",
    "fmcsp.io.instance_workbook": "fmcsp.io.workbooks.instance_workbook",
    "fmcsp.io.json_values": "fmcsp.io.json.json_values",
    "fmcsp.io.result_json": "fmcsp.io.json.result_json",
    "fmcsp.io.work_json": "fmcsp.io.json.work_json",
    "fmcsp.job": "fmcsp.model.job",
    "fmcsp.replan": "fmcsp.planning.replan.revision",
    "fmcsp.result": "fmcsp.results.result",
    "fmcsp.schedule": "fmcsp.planning.schedule.evaluation",
    "fmcsp.store": "fmcsp.io.store",
    "fmcsp.work": "fmcsp.planning.work.work",
}


class FormerPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def install() -> None:
    # First, or `fmcsp.algorithms.registry` would be found in the solver's folder and loaded a second time.
    sys.meta_path.insert(0, FormerPaths())
