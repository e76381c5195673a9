"""A result's data, and how it is written and read back."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import xarray as xr
from pydantic import ValidationError

from nwa_framework.errors import InputError
from nwa_framework.records.netcdf import read_netcdf, write_netcdf
from nwa_framework.records.summary import FORMAT_VERSION, Summary

SUMMARY, DISPATCH = "summary.json", "dispatch.nc"


def summary_document(summary: Summary) -> Any:
    """The summary as plain JSON values."""
    return json.loads(summary.model_dump_json())


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    summary: Summary
    """What `summary.json` holds."""
    dispatch: xr.Dataset
    """What `dispatch.nc` holds: hourly values, yearly spending and each plugin's variables."""

    def _writers(self) -> dict[str, Callable[[Path], object]]:
        text = json.dumps(summary_document(self.summary), indent=2) + "\n"
        return {
            DISPATCH: lambda path: write_netcdf(self.dispatch, path),
            SUMMARY: lambda path: path.write_text(text, encoding="utf-8"),
        }

    @classmethod
    def _read(cls, folder: Path) -> Self:
        remedy = "Give a folder that `nwa solve` wrote, or solve the study again."
        try:
            document = json.loads((folder / SUMMARY).read_bytes())
            version = document.get("format_version") if isinstance(document, dict) else None
            if isinstance(version, int) and version > FORMAT_VERSION:
                raise InputError(
                    f"{folder / SUMMARY}: has format {version}, and this release reads up to "
                    f"{FORMAT_VERSION}. Upgrade nwa-framework."
                )
            summary = Summary.model_validate(document)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            reason = "is not a result's summary" if isinstance(error, ValidationError) else error
            raise InputError(
                f"{folder / SUMMARY}: {getattr(error, 'strerror', reason)}. {remedy}"
            ) from error
        try:
            dispatch = read_netcdf(folder / DISPATCH)
        except (OSError, ValueError, KeyError, RuntimeError) as error:
            raise InputError(f"{folder / DISPATCH}: is missing or damaged. {remedy}") from error
        if dispatch.attrs.get("created") != summary.provenance.created:
            raise InputError(f"{folder}: {SUMMARY} and {DISPATCH} are of different runs. {remedy}")
        return cls(summary, dispatch)
