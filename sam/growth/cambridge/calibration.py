"""What the base year's investment and trade imply for depreciation, stock-building and import shares."""

import warnings
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy

from sam.errors import SamError, SamWarning
from sam.growth.cambridge.assumptions import Assumed
from sam.growth.cambridge.base_year import Base
from sam.growth.cambridge.capital_estimate import USUAL_RATES
from sam.labels import show
from sam.numerics.arrays import Flags, Floats, ratio
from sam.wording import figure, listing, percent


@dataclass(frozen=True, eq=False)
class Calibration:
    """The base year is read as a year of steady `growth`, so that what extensions leave is replacement.

    `stock_building` is what the working stocks leave unexplained. Imports are `shares` of use at home and
    `re_exports` of exports. Those that are `competitive` can give way to a balance of trade.
    """

    growth: float
    gestation: Floats
    depreciation: Floats
    stock_building: Floats
    shares: Floats
    re_exports: Floats
    competitive: Flags
    notes: tuple[str, ...]


def phases(gestation: Floats) -> Floats:
    """For each year ahead, the share of each asset that is built then. The work is spread evenly."""
    ahead = np.arange(int(np.ceil(gestation.max())))[:, None]
    return np.clip(gestation - ahead, 0, 1) / gestation


def _extensions(rate: float, gestation: Floats) -> Floats:
    """What each asset's extensions come to in steady growth, as a share of its stock."""
    shares = phases(gestation)
    extensions: Floats = rate * (1 + rate) ** np.arange(len(shares)) @ shares
    return extensions


def with_steady_stock(base: Base, assumed: Assumed) -> Base:
    """Estimated stocks follow the growth, depreciation and gestation that are assumed."""
    if base.wear is None:
        return base
    added = _extensions(assumed.number("base_growth"), assumed.values("gestation", 1.0))
    if ((rates := added + assumed.values("depreciation", base.wear)) <= 0).any():
        raise SamError(
            f"{assumed.place('base_growth')}: capital that shrank faster than it wore out can't be estimated "
            "from its investment. Give the growth of a normal run of years, or the stocks themselves."
        )
    return replace(
        base, stock=base.stock * (base.volumes["assets"] / rates / base.stock.sum(axis=1))[:, None]
    )


def calibration_of(base: Base, assumed: Assumed) -> Calibration:
    gestation, notes = assumed.values("gestation", 1.0), list[str]()
    stock, invested = base.stock.sum(axis=1), base.volumes["assets"]
    growth, added = assumed.number("base_growth", 0.0), partial(_extensions, gestation=gestation)

    if "investment" not in base.tables.roles:
        for name in (name for name in ("base_growth", "depreciation") if name in assumed):
            raise SamError(
                f"{assumed.place(name)}: {name} needs a column of final demand with the role investment. "
                "Without one, investment would be counted twice."
            )
    elif "base_growth" not in assumed and "depreciation" in assumed:
        worn = assumed.values("depreciation", ratio(invested, stock)) @ stock
        if not added(-0.3) @ stock < invested.sum() - worn < added(0.3) @ stock:
            raise SamError(
                f"{assumed.place('depreciation')}: that wears out {figure(worn)} in the base year, which "
                f"invests {figure(invested.sum())}. Check the rates, and the unit of the capital stocks."
            )
        growth = scipy.optimize.brentq(
            lambda rate: added(rate) @ stock + worn - invested.sum(), -0.3, 0.3, xtol=1e-15
        )
        notes.append(
            f"With that depreciation, the base year's investment added {percent(growth)} to its capital."
        )
    elif "base_growth" not in assumed:
        warnings.warn(
            "All of the base year's investment is taken to be replacement. If its capital was growing, that "
            "overstates the investment required. Give base_growth, the rate at which it grew, or "
            "depreciation.",
            SamWarning,
            stacklevel=3,
        )
    depreciation = ratio(invested, stock) - added(growth)
    assets = base.final["assets"].labels
    if (bare := (stock == 0) & (invested != 0)).any():
        raise SamError(
            f"The base year invests in {listing(map(show, assets[bare]))}, but has no stock of it. Enter it."
        )
    if "investment" in base.tables.roles:
        found = [
            f"{show(x)} {percent(round(rate, 12) + 0.0)}"
            for x, rate in zip(assets, depreciation, strict=True)
        ]
        other = not np.allclose(assumed.values("depreciation", depreciation), depreciation)
        notes.append(
            (
                "The base year's investment implies"
                if assumed.word("capital_basis") == "data"
                else "The estimate of capital takes"
            )
            + f" these rates of depreciation: {listing(found, 6)}."
            + " Those that are given take their place, which moves investment even if nothing else changes."
            * other
        )
        if (odd := (depreciation < -1e-12) | (depreciation > 1)).any():
            warnings.warn(
                "The base year implies a rate of depreciation that is not from 0 to 100%: "
                f"{listing(np.array(found)[odd])}. Check the growth of capital in that year, and its stocks.",
                SamWarning,
                stacklevel=3,
            )
    usual = [USUAL_RATES.get(x, rate) for x, rate in zip(assets, depreciation, strict=True)]
    stale = not np.allclose(usual, depreciation)
    if (
        stale
        and base.wear is None
        and assumed.word("capital_basis") == "estimate"
        and "depreciation" not in assumed
    ):
        warnings.warn(
            f"{assumed.place('capital_basis')}: the stocks on the sheet Capital are not those that this base "
            "growth implies. To estimate them again, delete that sheet. If they are your own, write data "
            "here.",
            SamWarning,
            stacklevel=3,
        )
    unexplained = base.volumes["stocks"][:-1] - growth * base.working.sum(axis=1)
    return Calibration(growth, gestation, depreciation, unexplained, *_import_shares(base), tuple(notes))


def _import_shares(base: Base) -> tuple[Floats, Floats, Flags]:
    """Exports take only the imports that home users can't. Negative imports are a negative share."""
    m, supply = base.imports, base.output + base.imports
    x = base.final["exports"].goods @ base.volumes["exports"]
    home = supply - x
    used, beyond = home > 1e-9 * np.abs(supply), m > home * (1 + 1e-9)
    shares = np.where(used, np.minimum(ratio(m, home), 1), ratio(m, supply))
    re_exports = np.where(used, ratio(m - home, x) * beyond, shares)
    shares[~base.made] = re_exports[~base.made] = 1
    return shares, re_exports, base.made & used & ~beyond & (m >= 0)
