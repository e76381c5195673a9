"""The time limit, shared by everything that a solve runs."""

import math
import time


class OutOfTime(Exception):
    """Unwinds an engine. What it has proven stays in the ledger."""


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self._at = math.inf if seconds is None else time.monotonic() + seconds

    def remaining(self) -> float:
        """Seconds left, which may be infinite. Raises `OutOfTime` if there are none."""
        left = self._at - time.monotonic()
        if left <= 0:
            raise OutOfTime
        return left
