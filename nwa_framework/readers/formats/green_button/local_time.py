"""The clock that a feed's LocalTimeParameters describe."""

import calendar
from xml.etree.ElementTree import Element

import numpy as np

from nwa_framework.readers.request import HOUR

_NO_RULE = 0xFFFFFFFF


def utc_offsets(local: Element | None, utc: np.ndarray) -> np.ndarray:
    if local is None:
        return np.zeros(len(utc))
    standard, saving = (
        int(local.findtext(f"{{*}}{tag}") or 0) for tag in ("tzOffset", "dstOffset")
    )
    if max(abs(standard), abs(saving)) > 14 * HOUR:
        raise ValueError("the time zone's offset is out of range")
    rules = [int(local.findtext(f"{{*}}dst{tag}Rule") or "0", 16) for tag in ("Start", "End")]
    offset, time = np.full(len(utc), float(standard)), utc + standard
    if saving and not {0, _NO_RULE} & set(rules):
        years = time.astype("M8[s]").astype("M8[Y]").astype(int) + 1970
        for year in np.unique(years).tolist():
            begins, ends = _rule_time(rules[0], year), _rule_time(rules[1], year) - saving
            summer = (time >= begins) ^ (time >= ends) ^ (ends < begins)
            offset[(years == year) & summer] += saving
    return offset


def _rule_time(rule: int, year: int) -> int:
    """Decodes ESPI's DstRuleType: month, operator, day, weekday, hour and seconds, high to low."""
    month, operator, day = rule >> 28, rule >> 25 & 7, rule >> 20 & 31
    weekday, hour, seconds = rule >> 17 & 7, rule >> 12 & 31, rule & 0xFFF
    if operator:
        days = range(1, calendar.monthrange(year, month)[1] + 1)
        fitting = [
            each for each in days if calendar.weekday(year, month, each) == (weekday - 1) % 7
        ]
        if operator == 1:  # On or after the day.
            day = next((each for each in fitting if each >= day), fitting[-1])
        else:  # The first to fifth, or the last.
            day = fitting[min(operator - 2, len(fitting) - 1)]
    return calendar.timegm((year, month, day, hour, 0, seconds))
