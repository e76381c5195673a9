"""Each case's yearly peaks against its own limit, from the hourly values of every case."""

import numpy as np
import pandas as pd
import xarray as xr

from nwa_framework.report.need import overload

COLUMNS = (
    "scenario", "condition", "year", "peak_mw", "net_peak_mw", "loading", "net_loading",
    "over_limit_mw", "level_limit_mw",
)  # fmt: skip


def peaks_by_case(dispatch: xr.Dataset) -> pd.DataFrame:
    """`loading` is with nothing bought, as a share of today's limit; `net_loading` is under the
    plan, as a share of the limit with its interim wires. A limit that ever changes has no level.
    """
    frames = []
    for index in range(dispatch.sizes.get("future", 0)):
        case = dispatch.isel(future=index)
        unmanaged, net, limit = (
            case[f"future_{name}"].to_numpy() for name in ("unmanaged_load", "net_load", "limit")
        )
        lift = case["future_limit_lift"].sel(case="plan").to_numpy()
        steps = ~np.isnan(limit)  # Another weather year may be shorter.
        unmanaged, net, limit = unmanaged[:, steps], net[:, steps], limit[steps]
        values = (
            case["future_scenario"].item(),
            case["future_condition"].item(),
            dispatch["year"].to_numpy(),
            unmanaged.max(axis=1),
            net.max(axis=1),
            (unmanaged / limit).max(axis=1),
            (net / (limit + lift[:, None])).max(axis=1),
            overload(unmanaged, limit).max(axis=1),
            np.nan if np.ptp(limit) or lift.any() else limit[0],
        )
        frames.append(pd.DataFrame(dict(zip(COLUMNS, values, strict=True))))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=list(COLUMNS))
