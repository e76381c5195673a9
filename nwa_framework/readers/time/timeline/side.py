"""Whether a stamp marks the start or the end of its step."""

import numpy as np

from nwa_framework.readers.request import DAY, HOUR, Account, Request
from nwa_framework.readers.stamped import Stamps
from nwa_framework.readers.time.clock import Clock


def find_side(
    stamps: Stamps,
    written: np.ndarray,
    offset: np.ndarray | None,
    step: int,
    request: Request,
    account: Account,
) -> tuple[str | None, str]:
    """Which end of its step a stamp marks, and how that is known."""
    side, reason = stamps.side, stamps.reason
    if side is None and _as_written(stamps, written, offset, step) == "end":
        side, reason = "end", "the file begins one step after midnight and ends at midnight"
    if request.stamps is None:
        if stamps.side is None and _as_written(stamps, written, offset, step) != "start":
            _warn_of_other_zones(written, offset, step, side or "start", request, account)
        return side, reason
    if stamps.is_certain:
        if side != request.stamps:
            account.warn(f"`stamps` is not used, as they mark the {side}: {reason}.")
        return side, reason
    if stamps.side not in (None, request.stamps):
        account.warn(
            f'`stamps` is "{request.stamps}", though they seem to mark the {side}: {reason}.'
        )
    elif side not in (None, request.stamps):
        account.note(f'`stamps` is "{request.stamps}", though {reason}.')
    return request.stamps, "`stamps` says so"


def _whole_days(times: np.ndarray, step: int) -> str | None:
    """The side of its step that a stamp would have to mark, for the file to hold whole days."""
    first, last = times.min() % DAY, times.max() % DAY
    if last == 0 and (first == step <= HOUR or (step < first == HOUR and first % step == 0)):
        return "end"
    return "start" if first == 0 and last == DAY - step else None


def _as_written(
    stamps: Stamps, written: np.ndarray, offset: np.ndarray | None, step: int
) -> str | None:
    """Converted stamps are no evidence: whole days of UTC run from 01:00 to 00:00 in Berlin."""
    sides = {_whole_days(written, step)}
    if stamps.is_beside_utc and offset is not None:
        sides.add(_whole_days(written - offset, step))
    return "start" if "start" in sides else "end" if "end" in sides else None


def _warn_of_other_zones(
    written: np.ndarray,
    offset: np.ndarray | None,
    step: int,
    side: str,
    request: Request,
    account: Account,
) -> None:
    """The file may have been cut into days in another zone than that of its stamps."""
    if offset is not None:
        utc = written - offset
    elif request.file_timezone:
        clock = Clock.of_zone(request.file_timezone, written)
        utc = clock.standard(written) - (clock.offset or 0)
    else:
        return
    for zone in filter(None, (request.timezone, "UTC")):
        clock = Clock.of_zone(zone, written)
        other = _whole_days(clock.wall(utc + (clock.offset or 0)), step)
        if other not in (None, side):
            account.warn(
                f"Stamps were taken to mark the {side} of each step, but as {other}s they would "
                f'make whole days in {zone}; set `stamps` to "start" or "end".'
            )
            return
