"""One technology as matrices, with no engine."""

from nwa_framework.model.hooks import build_technology, strict_arithmetic
from nwa_framework.model.instances import configure
from nwa_framework.model.matrices import to_matrices
from nwa_framework.plugin.registry import Registry
from nwa_framework.site.site import build_site
from studies import small_study
from third_party import Turbine

TURBINE = {"type": "turbine", "cost_per_mw": 100, "max_mw": 5}


def in_linopy(study):
    site = build_site(study)
    (instance,), _ = configure(study, site, Registry(study._plugins))
    with strict_arithmetic():
        return build_technology(instance, site)


def built(plugin=None, *, years=4, caps=(), **keys):
    """A turbine, or a variant of it, on a year of two half hours."""
    study = small_study(
        [1, 2],
        {"it": TURBINE | keys},
        plugins=[plugin or Turbine()],
        horizon__years=years,
        horizon__step_minutes=30,
        caps=caps,
    )
    return to_matrices(in_linopy(study))
