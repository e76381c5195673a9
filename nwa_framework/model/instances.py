"""A study's technologies, each with its plugin, its parameters and its time series read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from nwa_framework.plugin.registry import Plugin, Registry
from nwa_framework.series.on_calendar import read_on_calendar
from nwa_framework.series.reading import Reading
from nwa_framework.site.site import Site
from nwa_framework.study.parameters import Parameters
from nwa_framework.study.series import Series
from nwa_framework.study.study import Study
from nwa_framework.study.window import Window

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Configured:
    """One enabled instance."""

    name: str
    plugin: Plugin
    parameters: Parameters
    series: Mapping[Series, np.ndarray]
    warnings: tuple[str, ...] = ()
    """Where a window among its parameters does not select what it seems to."""

    def read_series(self, series: Series) -> np.ndarray:
        if not isinstance(series, Series) or series not in self.series:
            raise ValueError("context.series takes a parameter that is declared as an nwa.Series")
        return self.series[series]


def configure(
    study: Study, site: Site, registry: Registry
) -> tuple[list[Configured], list[Reading]]:
    """The enabled instances, and how their series were read. A series is read only once."""
    values: dict[Series, np.ndarray] = {}
    instances, readings = [], []
    for name, instance in study.technologies.items():
        if not instance.enabled:
            continue
        plugin = registry.get(instance.type)
        parameters = plugin.technology.parameters.model_validate(instance.model_extra)
        for key, series in _find(Series, parameters, f"technologies.{name}"):
            if series not in values:
                values[series], reading = read_on_calendar(series, key, site.calendar)
                readings.append(reading)
        windows = _find(Window, parameters, f"technologies.{name}")
        warnings = [
            warning for key, each in windows for warning in site.calendar.window_warnings(each, key)
        ]
        instances.append(Configured(name, plugin, parameters, values, tuple(warnings)))
    return instances, readings


def _find(kind: type[Kind], value: Any, key: str) -> Iterator[tuple[str, Kind]]:
    if isinstance(value, kind):
        yield key, value
    elif isinstance(value, BaseModel | Mapping):
        for name, item in dict(value).items():
            yield from _find(kind, item, f"{key}.{name}")
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from _find(kind, item, f"{key}[{index}]")
