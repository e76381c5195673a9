"""One instance's variables, and the rows and costs that come with them."""

from dataclasses import dataclass, field
from typing import Any

import linopy


@dataclass(frozen=True)
class DeclaredVariable:
    variable: linopy.Variable
    unit: str
    is_purchase: bool
    """Whether it is held at zero in the baseline, and fixed when a plan is stressed."""
    at_rest: Any
    """Its value with nothing bought and nothing dispatched."""


@dataclass
class InstanceModel:
    """One instance's variables, and the rows that its sizes bring along."""

    model: linopy.Model
    prefix: str
    variables: dict[str, DeclaredVariable] = field(default_factory=dict)
    definitions: dict[str, linopy.Constraint] = field(default_factory=dict)
    """Rows that always hold."""
    requirements: dict[str, linopy.Constraint] = field(default_factory=dict)
    """Rows on what may be bought, which the baseline waives."""
    upkeep: list[linopy.LinearExpression] = field(default_factory=list)
    """Each size's upkeep by year, which the core adds to the operating cost."""

    def add_variable(
        self, name: str, unit: str, *, is_purchase: bool, at_rest: Any = 0.0, **options: Any
    ) -> linopy.Variable:
        if not (isinstance(name, str) and name.isidentifier() and name.isascii()):
            raise ValueError(f"{name!r} can't name a variable; use letters, digits and underscores")
        if name in self.variables:
            raise ValueError(f"variable {name!r} is declared twice; give each its own name")
        if not (isinstance(unit, str) and unit.strip()):
            raise ValueError(f'variable {name!r} has no unit; give one, such as unit="MW"')
        for kind in ("integer", "binary", "semi_continuous"):
            if options.get(kind):
                raise ValueError(
                    f"variable {name!r} is {kind}, and integer variables are not supported, as the "
                    "proof of optimality needs a linear model; make it continuous"
                )
        variable = self.model.add_variables(name=self.prefix + name, **options)
        self.variables[name] = DeclaredVariable(variable, unit, is_purchase, at_rest)
        return variable
