"""Every best trade-off between makespan and total flow time for a flow line with family changeovers.

The names in `__all__` are the public interface; docs/reference.md describes them.
"""

from fmcsp.errors import InputError
from fmcsp.front import Point
from fmcsp.generator import generate
from fmcsp.instance import Instance
from fmcsp.io.reading import read
from fmcsp.result import Result
from fmcsp.schedule import evaluate
from fmcsp.solving import solve

__version__ = "0.1.0"
__all__ = ["InputError", "Instance", "Point", "Result", "evaluate", "generate", "read", "solve"]
