"""What a purchase costs: one rule for technologies and wires."""

from math import inf


def discount(study, year):
    return (1 + study["horizon"]["discount_rate"]) ** -year


def with_replacements(study, year, life):
    """The years at whose end a purchase and its replacements are paid."""
    return [year] if life == inf else [year, *range(year + life, study["horizon"]["years"], life)]


def present_cost(study, years_paid, life, change=0):
    """Of paying 1 at today's prices in each of these years, less the credit at the horizon."""
    last = study["horizon"]["years"]
    return sum(
        (1 + change) ** year
        * (discount(study, year) - discount(study, last) * _share_left(study, last - year, life))
        for year in years_paid
    )


def _share_left(study, served, life):
    if life == inf or served >= life:
        return 0
    interest = 1 + study["horizon"]["discount_rate"]
    if study["horizon"].get("end_effect") == "annuity" and interest > 1:
        return (interest**life - interest**served) / (interest**life - 1)
    return (life - served) / life


def upgrade_cost(study, year):
    upgrade, last = study["expansion"], study["horizon"]["years"]
    if year == last and not upgrade.get("pay_at_horizon", True):
        return 0
    life = upgrade.get("lifetime_years", inf)
    paid = with_replacements(study, year, life)
    capital = upgrade["cost"] * present_cost(study, paid, life, upgrade.get("escalation", 0))
    upkept = sum(discount(study, later) for later in range(year + 1, last + 1))
    return (
        upgrade.get("revenue_requirement", 1) * capital + upgrade.get("upkeep_per_year", 0) * upkept
    )


def interim_cost(study, project, year):
    share = present_cost(study, [year], project.get("lifetime_years", inf))
    return study["expansion"].get("revenue_requirement", 1) * project["cost"] * share
