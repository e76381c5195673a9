"""The report's sentences. Each is true of this result, or is not said."""

import numpy as np

from nwa_framework.records.summary import Case
from nwa_framework.report import cost_tests, words
from nwa_framework.report.page import Headline
from nwa_framework.report.proof import margin
from nwa_framework.report.schedule import size_of
from nwa_framework.report.view import View

MOST_NAMED = 5


def recommendation(view: View) -> list[str]:
    """What to buy, when to upgrade, and what that saves."""
    return [_purchases(view), _upgrade(view), _savings(view), *cost_tests.lead(view.summary)]


def headlines(view: View) -> list[Headline]:
    plan, value, currency = view.summary, view.value, view.currency
    without = f"{_year(view, plan.baseline).lower()} without the plan"
    if not plan.years_deferred:
        without = "with or without the plan" if view.bought else "no deferral"
    if not plan.upgrade_needed:
        without = f"within {words.count(view.years, 'year')}; {without}"
    otherwise = f"{words.money(plan.baseline.total_cost, currency)} without the plan"
    ratio = (
        f"benefit-cost ratio {words.number(value.ratio, 2)}"
        if value.ratio
        else "against buying nothing"
    )
    return [
        Headline(
            "expansion_year",
            "Upgrade",
            _year(view, plan),
            without,
            plan.expansion_year,
        ),
        Headline(
            "investment",
            "Investment",
            words.money(plan.costs.investment, currency),
            "net present cost" if view.credits_life_left else "in present value",
            plan.costs.investment,
        ),
        Headline(
            "savings", "Net benefit", words.money(plan.savings, currency), ratio, plan.savings
        ),
        Headline(
            "total_cost",
            "Total cost",
            words.money(plan.total_cost, currency),
            otherwise if abs(plan.savings) >= 0.5 else "in present value",
            plan.total_cost,
        ),
    ]


def the_limit(limit: np.ndarray) -> str:
    low, high = words.significant(limit.min(), 4), words.significant(limit.max(), 4)
    return f"the {high} MW limit" if low == high else f"the limit of {low} to {high} MW"


def need(view: View) -> str:
    if not view.years_over:
        peak = words.significant(view.need["peak_mw"].max(), 4)
        return (
            f"The load peaks at {peak} MW and stays within {the_limit(view.limit)} in every year."
        )
    first = view.years_over[0]
    limit, name = the_limit(view.limit), view.calendar.name
    text = f"With nothing bought or dispatched, the load first passes {limit} in {name(first)}."
    year = view.year_to_show
    held = year <= view.summary.expansion_year and year != first
    row = view.need.loc[year]
    which = f"In {name(year)}, the hardest that the plan covers," if held else "In that year"
    days = row["consecutive_days"]
    in_a_row = f", and relief is needed on up to {days} days in a row" if days > 1 else ""
    return (
        f"{text} {which} it is up to {words.quantity(row['over_limit_mw'], 'MW')} over, for "
        f"{words.count(row['hours'], 'hour')} on {words.count(row['days'], 'day')} and "
        f"{words.quantity(row['over_limit_mwh'], 'MWh')} in all. The longest event lasts "
        f"{words.count(row['longest_event_hours'], 'hour')}{in_a_row}."
    )


def plan(view: View) -> str:
    summary = view.summary
    offered = [name for name, each in summary.technologies.items() if each.sizes]
    left = [name for name in offered if name not in view.bought]
    if not offered:
        text = "The study offers nothing to buy."
    elif not view.bought:
        text = "The plan buys none of the technologies on offer."
    elif not left:
        text = "The plan includes every technology on offer."
    elif len(left) <= MOST_NAMED:
        text = f"Of the technologies on offer, the plan leaves out {words.listed(left)}."
    else:
        text = f"The plan leaves out {len(left)} of the {len(offered)} technologies on offer."
    if summary.upgrade_needed and summary.decide_by_year < 0:
        late = words.count(-summary.decide_by_year, "year")
        text += f" Given the upgrade's lead time, the decision to build it is {late} late."
    elif summary.upgrade_needed and summary.decide_by_year < summary.expansion_year:
        by = view.calendar.when(summary.decide_by_year, "by")
        text += f" Given its lead time, decide on the upgrade {by}."
    return text


def deferral(view: View) -> str:
    value, currency, years = view.value, view.currency, view.summary.years_deferred
    if not years:
        return "The plan does not move the upgrade, so it earns nothing from deferral." + _beyond(
            view
        )
    shift, worth = words.count(abs(years), "year"), words.money(abs(value.deferral), currency)
    if not view.summary.upgrade_needed:
        shift = f"at least {shift}"
    verb = "is worth" if value.deferral >= 0 else "costs"
    move = f"Deferring the upgrade by {shift}" if years > 0 else f"Upgrading {shift} early"
    text = f"{move} {verb} {worth} in present value."
    if value.deferral_per_kw_year is not None:
        text += (
            f" The need in that time adds up to {words.significant(value.kw_years)} kW-years,"
            f" so that is {words.money(value.deferral_per_kw_year, currency)} per kW-year."
        )
    return text + _beyond(view)


def proof(view: View) -> str:
    summary, currency = view.summary, view.currency
    if (slack := margin(summary)) is None:
        return "The solve stopped before it had a lower bound, so a cheaper plan may exist."
    scope = " with this upgrade year" if view.year_is_fixed else ", whatever its upgrade year,"
    text = f"The solve proves that no plan{scope} is cheaper by more than "
    text += words.money(slack, currency)
    if (gap := summary.gap or 0) >= 1e-6:
        text += f", or {words.percent(gap)} of the total"
    text += "."
    if summary.status == "stopped":
        text += " The solve was stopped before it had settled every year."
    for point in summary.curve:
        if point.shortfall_mw is not None:
            year = view.calendar.name(point.expansion_year)
            text += (
                f" The upgrade can't wait until the end of {year}: with "
                f"everything built, that year is {words.quantity(point.shortfall_mw, 'MW')} short."
            )
    return text


def _purchases(view: View) -> str:
    summary, bought = view.summary, view.bought
    if not bought:
        if not any(each.sizes for each in summary.technologies.values()):
            return "Buy nothing: the study offers nothing to buy."
        if summary.status == "stopped":
            return "No purchase had been found to pay when the solve was stopped."
        return "Buy nothing: no technology on offer saves more than it costs."
    names = list(bought)
    if len(names) > MOST_NAMED:
        names = sorted(names, key=lambda name: -bought[name].investment_cost)[: MOST_NAMED - 1]
    items = [f"{name} ({size_of(bought[name])})" for name in names]
    if len(names) < len(bought):
        items.append(f"{len(bought) - len(names)} other technologies")
    cost = words.money(sum(each.investment_cost for each in bought.values()), view.currency)
    if not view.dispatch["technology_investment"].to_numpy()[:, 1:].any():
        return f"Invest {cost} in {words.listed(items)}."
    net = f", net of the life left after {view.calendar.name(view.years)}" * view.credits_life_left
    return f"Invest in {words.listed(items)}, for {cost} in present value{net}."


def _upgrade(view: View) -> str:
    plan, baseline, limit = view.summary, view.summary.baseline, the_limit(view.limit)
    name, when = view.calendar.name, view.calendar.when
    if not plan.upgrade_needed:
        text = f"The load stays within {limit} through {name(view.years)}, the last studied,"
        if baseline.upgrade_needed:
            return f"{text} so the upgrade otherwise due {when(baseline.expansion_year)} can wait."
        return f"{text} {'with or without the plan' if view.bought else 'so no upgrade is needed'}."
    text = f"Upgrade {when(plan.expansion_year)}"
    if view.year_is_fixed:
        text += ", as the study requires"
    if not baseline.upgrade_needed:
        return f"{text}, although the load would stay within {limit} without it."
    if plan.years_deferred:
        shift = words.count(abs(plan.years_deferred), "year")
        way = "later" if plan.years_deferred > 0 else "earlier"
        return f"{text}, which is {shift} {way} than without the plan."
    if baseline.expansion_year + 1 not in view.years_over:
        return f"{text}, since waiting would cost more."
    return f"{text}, because the load passes {limit} in {name(plan.expansion_year + 1)}."


def _savings(view: View) -> str:
    plan, currency = view.summary, view.currency
    if abs(plan.savings) < 0.5:
        text = f"The total cost is {words.money(plan.total_cost, currency)} in present value"
    else:
        verb = "saves" if plan.savings > 0 else "adds"
        text = f"That {verb} {words.money(abs(plan.savings), currency)} in present value"
    text += f" over {words.count(view.years, 'year')}"
    if plan.status == "stopped":
        return f"{text}, but the solve was stopped early and a cheaper plan may exist."
    scope = "plan for that year" if view.year_is_fixed else "plan"
    if plan.savings <= -0.5 and not view.year_is_fixed:
        scope = "plan with the required sizes"
    within = words.money(margin(plan) or 0, currency)
    return f"{text}, and on the study's assumptions no {scope} is cheaper by more than {within}."


def _beyond(view: View) -> str:
    if view.summary.upgrade_needed:
        return ""
    if view.summary.costs.expansion:
        return f" The upgrade is still charged, at the end of {view.calendar.name(view.years)}."
    return " Nothing is charged for an upgrade after the horizon."


def _year(view: View, case: Case) -> str:
    if not case.upgrade_needed:
        return "Not needed"
    return view.calendar.name(case.expansion_year).capitalize() if case.expansion_year else "Now"
