"""The record of what one instance's hooks have declared."""

from dataclasses import dataclass, field
from typing import Any

import linopy

from nwa_framework.plugin.instance_model import InstanceModel
from nwa_framework.plugin.sizing import Size


@dataclass
class Declarations(InstanceModel):
    """One instance's model, with the sizes that were declared in it."""

    sizes: dict[str, Size] = field(default_factory=dict)
    investing: bool = False

    def release(self) -> None:
        """Lets go of linopy's arrays, which are large, once the matrices have been taken."""
        self.model = linopy.Model()
        for record in (
            self.variables,
            self.sizes,
            self.definitions,
            self.requirements,
            self.upkeep,
        ):
            record.clear()


class Variables:
    """What hooks get as `variables`: sizes and variables, as attributes or by key."""

    def __init__(self, declarations: Declarations) -> None:
        self._declarations = declarations

    def __getattr__(self, name: str) -> Any:
        known = {key: entry.variable for key, entry in self._declarations.variables.items()}
        known.update(self._declarations.sizes)  # type: ignore[arg-type]
        if name not in known:
            listed = ", ".join(known) or "none"
            raise AttributeError(f"no variable is named {name!r}; declared so far: {listed}")
        return known[name]

    __getitem__ = __getattr__

    def __contains__(self, name: str) -> bool:
        return name in self._declarations.variables
