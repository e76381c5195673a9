"""What one technology buys in one scenario, and what that gives and costs in a case."""

from math import inf

from oracle.money import discount, present_cost, with_replacements

KILO = 1000
UPKEEP_KEYS = {"mw": "upkeep_per_kw_year", "mwh": "upkeep_per_kwh_year"}


def cost_curves(table):
    """By unit: the unit cost and the maximum of each segment."""
    if table["type"] == "unserved_energy":
        return {}
    if table["type"] == "efficiency":
        factor = table.get("cost_multiplier", 1)
        segments = table["segments"]
        return {"percent": [(factor * s["cost_per_percent"], s["size_percent"]) for s in segments]}
    curves = {}
    if "cost_per_kwh" in table:
        curves["mwh"] = [(KILO * table["cost_per_kwh"], table["max_mwh"])]
    if "cost_per_kw" in table:
        curves["mw"] = [(KILO * table["cost_per_kw"], table["max_mw"])]
    return curves


class Purchases:
    """`bought[unit, segment, year]`, and `signed[year]`, which is 1 if anything is bought."""

    def __init__(self, model, study, name, *, allowed):
        self.model, self.name = model, name
        table = study["technologies"][name]
        curves, horizon = cost_curves(table), study["horizon"]["years"]
        self.life = table.get("lifetime_years", inf)
        self.staged = table.get("build") == "staged"
        first = table.get("earliest_year", 0)
        last = min(table.get("latest_year", inf), horizon - 1) if self.staged else first
        self.years = range(first, last + 1) if allowed and curves else range(0)
        self.paid = {
            year: [year] if self.staged else with_replacements(study, year, self.life)
            for year in self.years
        }
        self.signed = {year: model.addBinary() for year in self.years}
        self.bought = {
            (unit, segment, year): model.addVariable(0, most)
            for unit, curve in curves.items()
            for segment, (_, most) in enumerate(curve)
            for year in self.years
        }
        for unit, curve in curves.items() if self.years else ():
            for year in self.years:
                self._limit_purchase(table, unit, curve, year)
            for year in range(first + 1, horizon + 1):
                new = [self._new(unit, segment, year) for segment in range(len(curve))]
                for amount, (_, most) in zip(new, curve, strict=True):
                    model.addConstr(amount <= most)
                model.addConstr(model.qsum(new) >= table.get(f"min_{unit}", 0))

    def _limit_purchase(self, table, unit, curve, year):
        model = self.model
        amount = model.qsum(self.bought[unit, segment, year] for segment in range(len(curve)))
        most = min(sum(most for _, most in curve), table.get(f"max_{unit}_per_year", inf))
        model.addConstr(amount <= most * self.signed[year])
        if module := table.get(f"module_{unit}"):
            model.addConstr(amount == module * model.addIntegral(0, round(most / module) + 1))
        if least := table.get(f"min_{unit}_per_purchase"):
            buys = model.addBinary()
            model.addConstr(amount >= least * buys)
            model.addConstr(amount <= most * buys)

    def _ages(self, bought_in, year):
        """The age of the purchase, or of its replacement, in this year; empty if none serves."""
        return [year - 1 - paid for paid in self.paid[bought_in] if paid < year <= paid + self.life]

    def _new(self, unit, segment, year, fade=0):
        return self.model.qsum(
            (1 - fade) ** age * self.bought[unit, segment, bought_in]
            for bought_in in self.years
            for age in self._ages(bought_in, year)
        )

    def _delivered(self, case):
        return case.get("delivered", {}).get(self.name, 1)

    def working(self, case, unit, year, fade=0):
        """The docs' `degraded`, which is `installed` where nothing fades."""
        table = case["technologies"][self.name]
        segments = range(len(cost_curves(table)[unit]))
        new = self.model.qsum(self._new(unit, segment, year, fade) for segment in segments)
        existing = table.get(f"existing_{unit}", 0) * (1 - fade) ** (year - 1)
        return self._delivered(case) * new + existing

    def leaving(self, case, unit, year):
        """What is retired or replaced just before this year."""
        return self._delivered(case) * self.model.qsum(
            self.bought[unit, 0, bought_in]
            for bought_in in self.years
            if year - 1 - self.life in self.paid[bought_in]
        )

    def _price_today(self, table, year):
        return table.get("fixed_cost", 0) * self.signed[year] + self.model.qsum(
            unit_cost * self.bought[unit, segment, year]
            for unit, curve in cost_curves(table).items()
            for segment, (unit_cost, _) in enumerate(curve)
        )

    def quantity(self, case, quantity, year):
        if quantity == "projects":
            return self.signed.get(year, 0)
        assert quantity == "outlay"
        table = case["technologies"][self.name]
        return (1 + table.get("cost_change", 0)) ** year * self.model.qsum(
            self._price_today(table, bought_in)
            for bought_in in self.years
            if year in self.paid[bought_in]
        )

    def cost(self, case):
        """The present value of purchases and upkeep."""
        table = case["technologies"][self.name]
        terms = [
            present_cost(case, paid, self.life, table.get("cost_change", 0))
            * self._price_today(table, year)
            for year, paid in self.paid.items()
        ]
        for unit, curve in cost_curves(table).items():
            price = KILO * table.get(UPKEEP_KEYS.get(unit), 0)
            for segment, (unit_cost, _) in enumerate(curve):
                upkeep = table.get("upkeep_share", 0) * unit_cost + price
                existing = 0 if segment else table.get(f"existing_{unit}", 0)
                terms += [
                    discount(case, year) * upkeep * (self._new(unit, segment, year) + existing)
                    for year in range(1, case["horizon"]["years"] + 1)
                ]
        return self.model.qsum(terms)
