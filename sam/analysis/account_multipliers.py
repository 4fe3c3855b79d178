"""The multipliers of a SAM: `M = (I - A)^-1` over its endogenous accounts."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any, overload

import numpy as np
import pandas as pd

from sam.accounts.operands import is_whole
from sam.accounts.recognition.account_roles import INVESTING, TAXES, AccountRoles, account_roles, named_as
from sam.accounts.roles import AUTO
from sam.accounts.sam_table import SAM, picker
from sam.accounts.vectors import Vectors
from sam.analysis.hawkins_simon import require_productive, solving
from sam.analysis.impacts import AccountImpact, Prices
from sam.analysis.propensities import average, marginal_for
from sam.analysis.pyatt_round import Decomposition, decompose
from sam.analysis.shocks import picked, push, rises, supply_led
from sam.balancing.check import check, largest_gaps
from sam.display import as_html, plain_text
from sam.errors import InfeasibleError, LabelError, SamError, SamWarning
from sam.labels import show
from sam.numerics.arrays import Ints
from sam.numerics.linear_system import System
from sam.numerics.structural_paths import strongest
from sam.type_aliases import Cases, CellValues, Concordance, Labelled, Selection, Unlabelled
from sam.wording import count, listing, quoted

_LEAK = "Too little leaks from these accounts. Make one of them, or an account that they pay, exogenous."


class AccountMultipliers:
    """What a unit injected into each endogenous account brings about. Made by `sam.multipliers`.

    Attributes
    ----------
    table : SAM
        A copy of the table.
    endogenous, exogenous, constrained : Index
        The accounts of each kind.
    coefficients : DataFrame
        The propensities used: every account's receipts per unit of each endogenous account's outlays.
    notes : tuple of str
        What was assumed.
    """

    def __init__(
        self, table: SAM, *, exogenous: Selection, marginal: CellValues | None, constrained: Selection
    ) -> None:
        self.table = table = SAM(**vars(table))
        self._picker = picker(table)
        outside = np.isin(np.arange(len(table.accounts)), picked(exogenous, self._picker, "Exogenous"))
        if outside.all() or not outside.any():
            raise SamError(
                "Some accounts, but not all, must be exogenous: usually government, saving and the rest of "
                "the world. Name them with --exogenous A,B,C (in Python, exogenous=[...]). The accounts "
                f"are {listing(map(show, table.accounts), 30)}."
            )
        notes = [*_require_balance(table)]
        self._inside = inside = ~outside
        self.exogenous: pd.Index = table.accounts[outside]
        self.endogenous: pd.Index = table.accounts[inside]
        self._average = average(table, inside, notes)
        shares = (
            self._average if marginal is None else marginal_for(table, self._average, inside, marginal, notes)
        )
        self._kind = "Accounting" if marginal is None else "Fixed-price"
        self.coefficients = pd.DataFrame(shares, table.accounts, self.endogenous)
        self._held = self._among(picked(constrained, self._picker, "Constrained"), "constrained")
        self.constrained: pd.Index = self.endogenous[self._held]
        self._A, self._leaks = shares[inside], shares[outside]
        self._system = System(supply_led(self._A, self._held))
        require_productive(self._system, self.endogenous, _LEAK)
        if len(self._held):
            notes.append(
                f"Demand does not move the totals of {listing(map(show, self.constrained))}. A shock there "
                "is a change in supply."
            )
        self.notes = tuple(notes)

    def _among(self, places: Ints, use: str) -> Ints:
        """Positions among all accounts, as positions among the endogenous ones."""
        if len(wrong := places[~self._inside[places]]):
            raise LabelError(
                f"{listing(map(show, self.table.accounts[wrong]))} is exogenous, so it can't be {use}. Name "
                "an endogenous account."
            )
        return np.cumsum(self._inside)[places] - 1

    @cached_property
    def matrix(self) -> pd.DataFrame:
        """The change in each row's total per unit injected into each column."""
        with solving():
            M = self._system.columns(np.arange(len(self.endogenous)))
        return pd.DataFrame(M, self.endogenous, self.endogenous)

    @cached_property
    def leakages(self) -> pd.DataFrame:
        """What each exogenous account receives per unit injected. Unconstrained, each column adds up to 1."""
        with solving():
            leaks = self._system.solve(self._leaks.T, transposed=True).T
        return pd.DataFrame(leaks, self.exogenous, self.endogenous)

    @overload
    def impact(self, shock: Labelled | Mapping[Any, float]) -> AccountImpact[Labelled]: ...
    @overload
    def impact(self, shock: Unlabelled) -> AccountImpact[Any]: ...
    def impact(self, shock: Cases) -> AccountImpact[Any]:
        """The effects of injections.

        Parameters
        ----------
        shock : Series, dict, DataFrame, DataArray or array
            By endogenous account, given as in `Leontief.output`. A dict may also name an exogenous account:
            the amount is then spread as that account's outlays are.

        Returns
        -------
        AccountImpact
            The changes in totals and in leakages.
        """
        spent = np.zeros(len(self._inside))
        if isinstance(shock, Mapping):
            payers = {name: x for name, x in shock.items() if name in set(self.exogenous)}
            shock = {name: x for name, x in shock.items() if name not in payers}
            amounts = Vectors.of(payers, self.table.accounts, "shocks", "accounts").values[:, 0]
            paying = amounts != 0
            spent = average(self.table, paying, None) @ amounts[paying]
        given = Vectors.of(shock, self.endogenous, "shocks", "endogenous accounts")
        demand = spent[self._inside, None]
        led = given.values + demand
        led[self._held] = given.values[self._held]
        with solving():
            y = self._system.solve(led)
        return AccountImpact(
            given.like(y),
            given.like(self._leaks @ y + spent[~self._inside, None], self.exogenous, "exogenous"),
            given.like((y - self._A @ y - demand)[self._held], self.constrained, "constrained"),
        )

    def cost_push(
        self,
        costs: Mapping[Any, float] | pd.Series | None = None,
        *,
        fixed: Mapping[Any, float] | pd.Series | None = None,
    ) -> Prices:
        """`p = A'p + v`, on average cost shares and with no constraint. All rises are shares: 0.1 is 10%.

        Parameters
        ----------
        costs : dict, optional
            `{account or group: rise}`. For an exogenous account, what is paid to it per unit rises. For an
            endogenous one, its unit cost rises by that share of its price.
        fixed : dict, optional
            `{account or group: rise}`, for prices that are set outside the model; 0 freezes one.

        Returns
        -------
        Prices
            An index for each endogenous account.
        """
        dearer, held = (
            np.nan_to_num(rises(costs, self._picker, "costs")),
            rises(fixed, self._picker, "fixed prices"),
        )
        inside = self._inside
        self._among(np.flatnonzero(~np.isnan(held)), "given a fixed price")
        system = System(self._average[inside])
        require_productive(system, self.endogenous, _LEAK)
        p = push(system, dearer[~inside] @ self._average[~inside] + dearer[inside], held[inside])
        return Prices(pd.Series(1 + p, self.endogenous, name="price"))

    def decompose(self, groups: Concordance | None = None, *, steps: int | None = None) -> Decomposition:
        """The decompositions of Pyatt and Round, and of Stone.

        Parameters
        ----------
        groups : dict, Series or DataFrame, optional
            Each endogenous account's group, as for `aggregate`; by default, the table's own groups.
        steps : int, optional
            The length of a circuit through the groups; by default, their number.

        Returns
        -------
        Decomposition
            The multipliers as a product, and as a sum.
        """
        return decompose(self.table, self._inside, self._system.A, groups, steps)

    def paths(self, origin: Hashable, destination: Hashable, *, most: int = 20) -> pd.DataFrame:
        """Structural path analysis: the paths that carry most of one account's effect on another.

        Parameters
        ----------
        origin, destination : label
            Two endogenous accounts.
        most : int
            The number of paths wanted.

        Returns
        -------
        DataFrame
            A line for each path, which passes through no account twice: its direct influence, its multiplier,
            their product, and that as a share of the whole effect.
        """
        ends = [
            self._among(self._picker.pick(name, "A path's end"), "on a path")
            for name in (origin, destination)
        ]
        if any(len(end) != 1 for end in ends) or ends[0][0] == ends[1][0]:
            raise SamError(
                "A path runs from one account to another. Name two different accounts, not groups."
            )
        if not is_whole(most) or most < 1:
            raise SamError(f"Argument most is {most!r}. Give the number of paths wanted.")
        (start,), (end,), M = ends[0].tolist(), ends[1].tolist(), self.matrix.to_numpy()
        found, complete = strongest(self._system.A, M, start, end, most)
        if not complete:
            message = f"The search stopped at {count(len(found), 'path')}. There are more; ask for fewer."
            warnings.warn(message, SamWarning, stacklevel=2)
        paths = pd.DataFrame(
            {
                "path": pd.Series([tuple(self.endogenous[list(x.nodes)]) for x in found], dtype=object),
                "direct": np.array([x.direct for x in found]),
                "multiplier": np.array([x.multiplier for x in found]),
            }
        )
        paths["total"] = paths["direct"] * paths["multiplier"]
        paths["share"] = paths["total"] / (M[end, start] or np.nan)
        return paths.sort_values("total", key=abs, ascending=False, kind="stable", ignore_index=True)

    @property
    def summary(self) -> str:
        return (
            f"{self._kind} multipliers for {count(len(self.endogenous), 'endogenous account')}. Exogenous: "
            f"{listing(map(show, self.exogenous), 12)}."
        )

    @plain_text
    def __repr__(self) -> str:
        return "\n".join([self.summary, *self.notes, repr(self.matrix)])

    def _repr_html_(self) -> str:
        return as_html(self.summary, self.matrix, notes=self.notes)


def usual_exogenous(table: SAM, roles: Any = AUTO) -> tuple[list[Hashable], AccountRoles]:
    """Government, taxes, saving and investment, and the rest of the world; and every account's role."""
    try:
        found = account_roles(table, roles)
    except SamError as error:
        likely = table.accounts[named_as(table, "government tax investing world")]
        example = quoted(",".join(map(show, likely if len(likely) else table.accounts[-1:])))
        raise type(error)(
            f"{error} Or say which accounts must be exogenous, as in --exogenous {example}."
        ) from None
    return list(table.accounts[found.has("government", *TAXES, *INVESTING, "finance", "world")]), found


def _require_balance(table: SAM) -> Iterator[str]:
    result = check(table)
    if not result.within_rounding:
        raise InfeasibleError(
            f"Multipliers need a balanced SAM. {result.summary}{largest_gaps(result)} Run "
            "sam check to find the causes, and sam balance to remove the gaps."
        )
    if not result.balanced:
        yield f"{result.summary} Each column was divided by its own sum."
