"""A sound plugin, and the means to break it one hook at a time."""

import textwrap

import nwa_framework as nwa
from awkward import Sized
from studies import small_study

KEYS = {"cost_per_kw": 100, "max_mw": 2}
SOURCE = textwrap.dedent("""
    import nwa_framework as nwa

    class Heater(nwa.Parameters):
        draw_mw: float = 1

    @nwa.hookimpl
    def nwa_technology():
        return nwa.Technology("heater", Heater)

    @nwa.hookimpl
    def nwa_load(parameters):
        return parameters.draw_mw
""")
"""A whole plugin, as the text of a module."""


class Peaker(Sized):
    type = "peaker"

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return context.variable("output", unit="MW", coords=context.steps)

    @nwa.hookimpl
    def nwa_operating_constraints(self, variables):
        return {"capacity": variables.output <= variables.capacity.installed}

    @nwa.hookimpl
    def nwa_load(self, variables):
        return -variables.output


def peaker_with(**answers):
    """Each answer is a function of (context, variables), or None to take the hook away."""

    def hook(name, answer):
        if answer is None:
            return None
        if name == "investment_variables":
            return nwa.hookimpl(lambda self, context: answer(context, None))
        return nwa.hookimpl(lambda self, context, variables: answer(context, variables))

    hooks = {f"nwa_{name}": hook(name, answer) for name, answer in answers.items()}
    return type("Changed", (Peaker,), hooks)


def study_of(plugin, **keys):
    instance = {"type": "peaker", **KEYS, **keys}
    prices = [{"price_per_kwh": 100}]
    return small_study(
        [5, 6, 7, 5], {"unit": instance}, plugins=[plugin], horizon__years=2, tariff__energy=prices
    )


def install(folder, package, entries):
    """Lays a distribution out in a folder: `entries` maps entry-point names to modules' text."""
    info = folder / f"{package.replace('-', '_')}-1.2.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
    lines = ["[nwa_framework]"]
    for name, text in entries.items():
        module = f"{package}_{name}_{folder.name}".replace("-", "_")
        (folder / f"{module}.py").write_text(text)
        lines.append(f"{name} = {module}")
    (info / "entry_points.txt").write_text("\n".join(lines))
