"""A queue in which those who wait can see their place."""

import threading
from typing import Generic, TypeVar

from fmcsp.errors import InputError

Member = TypeVar("Member")
MAX_WAITING = 32


class TaskQueue(Generic[Member]):
    """First come, first served. The member at its head has the turn until it leaves."""

    def __init__(self) -> None:
        self._members: list[Member] = []
        self._moved = threading.Condition()

    def join(self, member: Member) -> None:
        """Raises InputError if the line is full."""
        with self._moved:
            if len(self._members) > MAX_WAITING:
                raise InputError(
                    f"The server is busy: {MAX_WAITING} runs are already waiting, which is the limit. "
                    "Try again when some have ended."
                )
            self._members.append(member)

    def wait_for_turn(self, member: Member, seconds: float) -> bool:
        with self._moved:
            return self._moved.wait_for(lambda: self._members[0] is member, seconds)

    def leave(self, member: Member) -> None:
        with self._moved:
            self._members.remove(member)
            self._moved.notify_all()

    def ahead_of(self, member: Member) -> list[Member]:
        """From the head on. Empty for one that has the turn, or has left."""
        with self._moved:
            return self._members[: self._members.index(member)] if member in self._members else []
