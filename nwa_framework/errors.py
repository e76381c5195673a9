"""The errors that users and plugin authors can act on."""


class NwaError(Exception):
    """Base of every error that the framework raises on purpose."""


class InputError(NwaError, ValueError):
    """A study or data file is wrong. The message names the place and the remedy."""


class PluginError(NwaError):
    """A plugin breaks the contract. The message names the plugin, the hook and the remedy."""


class SolverError(NwaError):
    """The solver failed, or its plan did not pass the final check."""


class StoppedError(NwaError):
    """The solve was stopped before it had found any plan."""


class InfeasibleError(NwaError):
    """No plan holds the limit until the expansion year that the study fixes."""

    def __init__(
        self, expansion_year: int, year: int, shortfall_mw: float, case: str | None = None
    ) -> None:
        super().__init__(expansion_year, year, shortfall_mw, case)
        self.expansion_year = expansion_year
        self.year = year
        self.shortfall_mw = shortfall_mw
        self.case = case
        """Where the study has several: the one that is furthest short."""

    def __str__(self) -> str:
        where = f" over all cases, most of it in {self.case}" if self.case else ""
        return (
            f"The upgrade can't wait until year {self.expansion_year}: with everything built, "
            f"year {self.year} is still {self.shortfall_mw:.3g} MW short{where}. "
            f"Set expansion.year to {self.year - 1} or less, or allow larger technologies."
        )
