"""The account of how one input was read."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Reading:
    """How one input was read: what `nwa check` prints and a result keeps."""

    key: str
    file: str | None
    sha256: str
    facts: dict[str, float | int | str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """Every guess and repair that is not among the warnings."""
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `nwa inspect --json` prints. Its `notes` include the warnings."""
        return {
            "file": self.file,
            "sha256": self.sha256,
            **self.facts,
            "notes": [*self.notes, *self.warnings],
            "warnings": list(self.warnings),
        }
