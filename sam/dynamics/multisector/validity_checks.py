"""Controls that the ready model refuses, and results that it warns of."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sam.dynamics.controls import Control, is_path
from sam.dynamics.equations import Equation
from sam.dynamics.multisector.model_variables import VARIABLES
from sam.dynamics.specification import Guard
from sam.dynamics.variable_labels import Layout, by_year
from sam.errors import ConvergenceError, SamError
from sam.growth.cambridge.social_accounts import TOLERANCE, imbalance
from sam.numerics.arrays import Flags, Floats
from sam.wording import figure, listing, percent

# GDP that moves by more than this in a year is no plan.
_WILD = 0.2


@dataclass(frozen=True)
class ValidityChecks(Guard):
    """`rationed` is the equation for users' prices once output is set. `unmade` are the commodities that no
    industry makes.
    """

    rationed: Equation
    unmade: Flags

    def admit(self, control: Control, layout: Layout | None) -> Mapping[str, Equation]:
        if (variable := VARIABLES.get(control.name)) is None:
            return {}
        if variable.instead:
            raise SamError(
                f"{control.place}: {control.name} follows from the accounts, which must balance. Change "
                f"{variable.instead}."
            )
        if (
            layout is not None
            and variable.is_amount
            and control.change != "multiply"
            and np.prod(layout.shape) > 1
        ):
            data = control.data
            each = by_year(data, control.place).values() if is_path(data, layout) else [data]
            if any(isinstance(x, int | float | np.number) and x for x in each):
                raise SamError(
                    f"{control.place}: one amount is given for all the labels of {control.name}. Give each "
                    "its own in a dict, or multiply them all by a factor."
                )
        return {"user_prices": self.rationed} if control.name == "output" else {}

    def check(self, control: Control, year: int, layout: Layout, before: Floats, after: Floats) -> None:
        if (variable := VARIABLES.get(control.name)) is None:
            return
        kind, remedy = variable.kind, variable.kind.remedy
        # Real tables have oddities, such as negative imports, which a control need not mend.
        wrong = ((after < kind.low) & ~(before < kind.low)) | ((after > kind.high) & ~(before > kind.high))
        if not wrong.any() and control.name in ("output", "import_shares", "normal_import_shares"):
            wrong = self.unmade & (np.abs(after - (control.name != "output")) > 0)
            remedy = "No industry makes it, so all of it is imported. Leave it out."
        if wrong.any():
            at = int(wrong.argmax())
            raise SamError(
                f"{control.place}: in {year}, {layout.name(control.name, at)} comes to "
                f"{figure(after.flat[at])}. {remedy}"
            )

    def diagnostics(self, results: Any, diverged: list[int]) -> list[str]:
        for year, cells in zip(results["year"].values, results["sam"].values, strict=True):
            if not (gap := imbalance(cells)) <= TOLERANCE:
                raise ConvergenceError(
                    f"In {year}, the accounts are out by {gap:.1e} of their flows. Look for a control of a "
                    "wildly wrong size, or for pay or output in an industry that has none."
                )
        found = list(_impossible(results))
        if diverged:
            found.append(
                f"In {diverged[0]}, each round of spending or of price rises calls for a larger one. The "
                "solution is unstable, and its multipliers may have the wrong sign. Lower the "
                "elasticities, or raise habit."
            )
        gdp, years = results["gdp"].to_numpy(), results["year"].to_numpy()
        rates = np.abs(gdp[1:] / gdp[:-1]) ** (1 / np.diff(years)) - 1
        for k in np.flatnonzero(np.abs(rates) > _WILD)[:1]:
            found.append(
                f"GDP moves by {percent(rates[k])} in {years[k + 1]}. Check the size of any shock, and "
                "lower the accelerator if the cycles grow."
            )
        return found


def _impossible(results: Any) -> Iterator[str]:
    if (
        "unemployment" in results
        and (over := results["unemployment"] < -1e-9 * results["labour_supply"]).any()
    ):
        years, most = (
            results["year"].values[over.values],
            -(results["unemployment"] / results["labour_supply"]).min(),
        )
        yield (
            f"Employment exceeds the labour supply from {years[0]}, by up to {percent(float(most))}. "
            "Nothing in the model holds it back."
        )
    for name in ("output", "imports", "consumption", "employment", "prices", "user_prices"):
        values = results[name].to_numpy()
        # Some imports are negative in the base year itself.
        negative = (values < -1e-9 * np.abs(values).max()) & ((values[0] >= 0) | (name != "imports"))
        if negative.any():
            labels = results[results[name].dims[1]].values[negative.any(axis=0)]
            year, what = results["year"].values[negative.any(axis=1)][0], name.replace("_", " ")
            yield f"Negative {what} from {year}: {listing(labels)}. Check the size of the controls."
