"""What the formats that hold several meters share."""

from collections.abc import Sequence

from nwa_framework.errors import InputError
from nwa_framework.readers.request import Request, listed, quoted
from nwa_framework.readers.tables.table import words


def meter_asked(meters: Sequence[str], key: str, request: Request) -> str | None:
    """The meter that `where` names, under the format's own word for one or under "meter"."""
    for name, wanted in request.where:
        found = [meter for meter in meters if words(meter) == words(wanted)]
        if words(name) not in (words(key), "meter") or not found:
            raise InputError(
                f"`where`: has no {quoted(name)} of {quoted(wanted)}; {meter_remedy(meters, key)}"
            )
        return found[0]
    return None


def meter_remedy(meters: Sequence[str], key: str) -> str:
    others = f", or the same with {listed([quoted(each) for each in meters[1:]])}"
    return f"set `where = {{ {key} = {quoted(meters[0])} }}`{others * (len(meters) > 1)}"
