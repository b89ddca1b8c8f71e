"""Trade-offs between makespan and total flow time for a flow line with family changeovers.

The names in `__all__` are the public interface; docs/reference.md describes them.
"""

from fmcsp import former_paths
from fmcsp.errors import InputError
from fmcsp.io.reading import read
from fmcsp.model.generator import generate
from fmcsp.model.instance import Instance
from fmcsp.planning.schedule import evaluate
from fmcsp.results.front import Point
from fmcsp.results.result import Result
from fmcsp.solver.solving import solve

__version__ = "0.1.0"
__all__ = ["InputError", "Instance", "Point", "Result", "evaluate", "generate", "read", "solve"]

former_paths.install()
