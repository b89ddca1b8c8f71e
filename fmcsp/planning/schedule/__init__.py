"""A schedule: its queues, its times and what it scores."""

from fmcsp.planning.schedule.evaluation import timetable

__all__ = ["timetable"]
