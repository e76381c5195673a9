"""The site's own block: peaks, demand charges and the limit."""

import numpy as np
import scipy.sparse as sp

from nwa_framework.engines.dantzig_wolfe.structure.cone import Cone
from nwa_framework.site.site import Site


class Peaks:
    """Steps that share a year, their demand charges and their rating form a cell, with one peak.

    A step then needs a single row, net load ≤ its cell's peak, however many charges cover it. The
    variables are the peaks, the billed demands and each year's overload. The parameters are the
    ceilings, one for each year and rating: peak ≤ ceiling + overload.
    """

    def __init__(self, site: Site, worth: np.ndarray) -> None:
        """`worth` is what one unit of the base year's bill counts in each year of a period."""
        charges = [peak for peak in site.prices.peaks if peak.price_per_mw > 0]
        ratings, rating = np.unique(site.limit, return_inverse=True)
        cell = rating
        for charge in charges:
            levels, level = np.unique(charge.weight, return_inverse=True)
            cell = np.unique(cell * len(levels) + level, return_inverse=True)[1]
        example = np.unique(cell, return_index=True)[1]
        self.years = years = len(worth)
        year = np.arange(years)[:, None]
        self.cell_of_step = (year * len(example) + cell).ravel()
        self.ceiling_of_cell = (year * len(ratings) + rating[example]).ravel()
        self.limits, self.year_of_ceiling = np.tile(ratings, years), year.repeat(len(ratings))
        shares = np.array([charge.weight[example] for charge in charges]).reshape(-1, len(example))
        self._shares = np.kron(np.eye(years), shares)
        self.prices = np.outer(worth, [charge.price_per_mw for charge in charges]).ravel()
        self.cells = cells = len(self.ceiling_of_cell)

        billed, within = np.nonzero(self._shares)
        rows = np.zeros((cells + len(billed), cells + len(self.prices) + years))
        terms = np.zeros((len(rows), len(self.limits)))
        own, billing = np.arange(cells), cells + np.arange(len(billed))
        rows[own, own] = 1
        rows[own, self.year_of_ceiling[self.ceiling_of_cell] - years] = -1
        terms[own, self.ceiling_of_cell] = -1
        rows[billing, within] = self._shares[billed, within]
        rows[billing, cells + billed] = -1
        self.cone = Cone(
            np.zeros(rows.shape[1]),
            np.full(rows.shape[1], np.inf),
            sp.csr_array(rows),
            sp.csr_array(terms),
            np.full(len(rows), -np.inf),
            np.zeros(len(rows)),
        )
        steps = len(self.cell_of_step)
        self.load = sp.csr_array(
            (-np.ones(steps), self.cell_of_step, np.arange(steps + 1)), (steps, rows.shape[1])
        )

    @property
    def signature(self) -> bytes:
        """The same for sites that differ only in their load and in how high their ratings are."""
        arrays = self.cell_of_step, self.ceiling_of_cell, self._shares, self.prices
        return b"|".join(each.tobytes() for each in arrays)

    def cost(self, cost_weight: float, penalty: float) -> np.ndarray:
        return np.r_[np.zeros(self.cells), cost_weight * self.prices, np.full(self.years, penalty)]

    def bill(self, net_load: np.ndarray) -> tuple[float, np.ndarray]:
        """The demand charges on a load, and the ceilings that it needs."""
        peaks, ceilings = np.full(self.cells, -np.inf), np.full(len(self.limits), -np.inf)
        np.maximum.at(peaks, self.cell_of_step, net_load)
        np.maximum.at(ceilings, self.ceiling_of_cell, peaks)
        return float(self.prices @ (self._shares * peaks).max(axis=1, initial=0)), ceilings

    def allowed(self, values: np.ndarray, ceilings: np.ndarray, is_billed: bool) -> np.ndarray:
        """By step: the highest net load that these billed demands and overloads already pay for."""
        billed, overloads = np.split(values[self.cells :], [len(self.prices)])
        allowed = (ceilings + overloads[self.year_of_ceiling])[self.ceiling_of_cell]
        if is_billed:
            charge, cell = np.nonzero(self._shares)
            np.minimum.at(allowed, cell, billed[charge] / self._shares[charge, cell])
        return np.asarray(allowed[self.cell_of_step])
