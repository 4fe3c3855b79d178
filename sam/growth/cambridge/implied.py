"""What the base year's investment and trade imply for depreciation, stock-building and import shares."""

import warnings
from dataclasses import dataclass

import numpy as np

from sam.errors import SamError, SamWarning
from sam.growth.cambridge.assumptions import Assumed
from sam.growth.cambridge.base import Base
from sam.labels import show
from sam.numerics.arrays import Flags, Floats, ratio
from sam.wording import listing, percent


@dataclass(frozen=True, eq=False)
class Implied:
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


def implied_by(base: Base, assumed: Assumed) -> Implied:
    gestation, notes = assumed.values("gestation", 1.0), list[str]()
    stock, invested = base.stock.sum(axis=1), base.volumes["assets"]
    growth = assumed.number("base_growth", 0.0)
    if "investment" not in base.tables.roles:
        for name in (name for name in ("base_growth", "depreciation") if name in assumed):
            raise SamError(
                f"{assumed.place(name)}: {name} needs a column of final demand with the role investment. "
                "Without one, investment would be counted twice."
            )
    elif "base_growth" not in assumed and "depreciation" in assumed:
        worn = assumed.values("depreciation", ratio(invested, stock)) @ stock
        growth = float((invested.sum() - worn) / stock.sum())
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
    shares = phases(gestation)
    depreciation = ratio(invested, stock) - growth * (1 + growth) ** np.arange(len(shares)) @ shares
    assets = base.final["assets"].labels
    if (bare := (stock == 0) & (invested != 0)).any():
        raise SamError(
            f"The base year invests in {listing(map(show, assets[bare]))}, but has no stock of it. Enter it."
        )
    if "investment" in base.tables.roles and "depreciation" not in assumed:
        found = [f"{show(x)} {percent(rate)}" for x, rate in zip(assets, depreciation, strict=True)]
        notes.append(f"The base year's investment implies these rates of depreciation: {listing(found, 6)}.")
        if (odd := (depreciation < 0) | (depreciation > 1)).any():
            warnings.warn(
                f"The base year implies a rate of depreciation that is not from 0 to 100%: "
                f"{listing(np.array(found)[odd])}. Check base_growth and the capital stocks, or give "
                "depreciation.",
                SamWarning,
                stacklevel=3,
            )
    unexplained = base.volumes["stocks"][:-1] - growth * base.working.sum(axis=1)
    return Implied(growth, gestation, depreciation, unexplained, *_import_shares(base), tuple(notes))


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
