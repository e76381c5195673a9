"""Which of a feed's channels make the series."""

from nwa_framework.errors import InputError
from nwa_framework.readers.formats.green_button.feed import Channel
from nwa_framework.readers.formats.meters import meter_asked, meter_remedy
from nwa_framework.readers.request import HOUR, Account, Request, listed, quoted
from nwa_framework.readers.units import is_real

Parts = list[Channel]
"""Channels that follow each other, as when a feed has one for each billing period."""

_KEY = "UsagePoint"
_MOST_OVERLAP = 0.25


def choose_channels(
    channels: list[Channel], request: Request, account: Account
) -> tuple[Parts, Parts]:
    """The series, and the export to subtract from it."""
    numbers = {id(channel): str(at + 1) for at, channel in enumerate(channels)}
    if meter := meter_asked(list(dict.fromkeys(each.meter for each in channels)), _KEY, request):
        channels = [each for each in channels if each.meter == meter]
    series = _joined([each for each in channels if not each.foreign])

    def named(options: list[Parts]) -> str:
        return listed(
            [f'"{numbers[id(p[0])]}" for {quoted(p[0].title)} ({p[0].flow})' for p in options]
        )

    if not series:
        raise InputError(
            f"has readings of {channels[0].foreign}, and none of electric load; "
            "download the electric meter's"
        )
    if request.column is not None:
        wanted = request.column.strip().casefold()
        fitting = [
            parts
            for parts in series
            if any(wanted in (c.title.casefold(), numbers[id(c)], c.flow) for c in parts)
        ]
        if len(fitting) != 1:
            raise InputError(f"needs one set of readings chosen; set `column` to {named(series)}")
        return fitting[0], []
    imports, exports, nets = (_best(series, flow) for flow in ("import", "export", "net"))
    taken: list[Parts]
    if request.kind == "solar":
        chosen, taken = exports or imports or nets, []
    else:
        chosen, taken = (imports, exports) if imports and (exports or not nets) else (nets, [])
    if not chosen:
        flow = "energy sent to the grid (flowDirection 19)" if exports else series[0][0].flow
        raise InputError(
            f"has only readings of {flow}, which is not load; "
            f"download the delivered energy too, or set `column` to {named(series)}"
        )
    meters = list(dict.fromkeys(parts[0].meter for parts in chosen))
    if len(meters) > 1:
        raise InputError(f"has {len(meters)} meters; {meter_remedy(meters, _KEY)}")
    taken = [parts for parts in taken if parts[0].meter in {c.meter for c in chosen[0]}] or taken
    if len(chosen) > 1 or len(taken) > 1:
        raise InputError(f"needs one set of readings chosen; set `column` to {named(series)}")
    if others := [parts for parts in series if not any(parts is each for each in chosen + taken)]:
        account.warn(f"Other readings were left out; `column` can be {named(others)}.")
    if foreign := sorted({each.foreign for each in channels if each.foreign}):
        account.note(f"Left out readings of {listed(foreign)}.")
    return chosen[0], taken[0] if taken else []


def _joined(channels: list[Channel]) -> list[Parts]:
    series: list[Parts] = []
    for channel in channels:
        for parts in series:
            if _kind(parts[0]) == _kind(channel) and not any(_overlap(channel, c) for c in parts):
                parts.append(channel)
                break
        else:
            series.append([channel])
    return series


def _kind(channel: Channel) -> tuple[str, str, bool, bool]:
    return channel.flow, channel.unit, channel.is_dial, channel.step > HOUR


def _overlap(one: Channel, other: Channel) -> bool:
    (first, last), (its_first, its_last) = one.span, other.span
    shared = min(last, its_last) - max(first, its_first)
    return shared > _MOST_OVERLAP * min(last - first, its_last - its_first)


def _best(series: list[Parts], flow: str) -> list[Parts]:
    """Each meter's fittest of one direction: real power, in intervals, at the finest step."""

    def rank(parts: Parts) -> tuple[bool, bool, bool, int, bool]:
        first = parts[0]
        is_other = bool(first.unit) and not is_real(first.unit)
        return first.step > HOUR, is_other, first.is_dial, first.step, first.unit != "Wh"

    found = [parts for parts in series if parts[0].flow == flow]
    return [
        parts
        for parts in found
        if rank(parts) == min(rank(each) for each in found if each[0].meter == parts[0].meter)
    ]
