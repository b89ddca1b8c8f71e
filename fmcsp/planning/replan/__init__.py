"""Replanning: from a schedule and what has happened since, to the instance of what is left to plan."""

from fmcsp.planning.replan.floor_state import Report
from fmcsp.planning.replan.revision import progress, replan, running_holds

__all__ = ["Report", "progress", "replan", "running_holds"]
