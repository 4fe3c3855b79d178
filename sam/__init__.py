"""Input-output tables and social accounting matrices.

>>> table = sam.read_sam("draft.xlsx")
>>> print(sam.check(table))
>>> sam.balance(table).table.flows
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sam.errors import (
    ConvergenceError,
    InfeasibleError,
    LabelError,
    NotProductiveError,
    ReadError,
    SamError,
    SamWarning,
)

if TYPE_CHECKING:
    from sam.accounts.converter import Converter
    from sam.accounts.input_output import InputOutput
    from sam.accounts.matrix import SAM
    from sam.accounts.reshaping import aggregate, split
    from sam.accounts.supply_use import SupplyUse
    from sam.analysis.change import decompose_change
    from sam.analysis.leontief import Leontief
    from sam.analysis.multipliers import multipliers
    from sam.analysis.symmetric import symmetric_table, total_requirements
    from sam.balancing.balance import balance
    from sam.balancing.check import check
    from sam.balancing.conversion import to_sam
    from sam.balancing.from_sam import from_sam
    from sam.balancing.knowledge import Constraint
    from sam.balancing.macro import macro_constraints
    from sam.balancing.publishing import round_table
    from sam.balancing.ras import ras
    from sam.dynamics.model import DynamicModel
    from sam.dynamics.multisector.building import multisector_model
    from sam.dynamics.policy.optimum import optimal_policy
    from sam.files.knowledge.reading import read_knowledge
    from sam.files.lists import read_concordance
    from sam.files.model.reading import read_model
    from sam.files.reading import read_sam, read_table
    from sam.files.sectors.reading import read_input_output, read_supply_use
    from sam.growth.cambridge.grow import grow
    from sam.growth.cambridge.model import GrowthModel
    from sam.growth.capital import capital_coefficients, capital_stock
    from sam.growth.demand import DemandSystem
    from sam.growth.estimation import fit_demand
    from sam.growth.labour import Labour
    from sam.growth.path import growth_path
    from sam.growth.steady import steady_state
    from sam.growth.trade import Trade
    from sam.growth.transition.planning import transition
    from sam.growth.transition.tables import transition_path
    from sam.projection.backtest import backtest
    from sam.projection.project import project_coefficients
    from sam.projection.survey import rank_coefficients
    from sam.projection.update import update_coefficients
    from sam.reports.charts.plot import plot
    from sam.reports.tables import write_table

__version__ = "0.1.0"

__all__ = [
    "SAM",
    "Constraint",
    "ConvergenceError",
    "Converter",
    "DemandSystem",
    "DynamicModel",
    "GrowthModel",
    "InfeasibleError",
    "InputOutput",
    "LabelError",
    "Labour",
    "Leontief",
    "NotProductiveError",
    "ReadError",
    "SamError",
    "SamWarning",
    "SupplyUse",
    "Trade",
    "aggregate",
    "backtest",
    "balance",
    "capital_coefficients",
    "capital_stock",
    "check",
    "decompose_change",
    "fit_demand",
    "from_sam",
    "grow",
    "growth_path",
    "macro_constraints",
    "multipliers",
    "multisector_model",
    "optimal_policy",
    "plot",
    "project_coefficients",
    "rank_coefficients",
    "ras",
    "read_concordance",
    "read_input_output",
    "read_knowledge",
    "read_model",
    "read_sam",
    "read_supply_use",
    "read_table",
    "round_table",
    "split",
    "steady_state",
    "symmetric_table",
    "to_sam",
    "total_requirements",
    "transition",
    "transition_path",
    "update_coefficients",
    "write_table",
]

# Loaded on first use, so that `sam --help` does not wait for pandas and scipy.
_HOMES = {
    "Constraint": "sam.balancing.knowledge",
    "Converter": "sam.accounts.converter",
    "DemandSystem": "sam.growth.demand",
    "DynamicModel": "sam.dynamics.model",
    "GrowthModel": "sam.growth.cambridge.model",
    "InputOutput": "sam.accounts.input_output",
    "Labour": "sam.growth.labour",
    "Leontief": "sam.analysis.leontief",
    "SAM": "sam.accounts.matrix",
    "SupplyUse": "sam.accounts.supply_use",
    "Trade": "sam.growth.trade",
    "aggregate": "sam.accounts.reshaping",
    "backtest": "sam.projection.backtest",
    "balance": "sam.balancing.balance",
    "capital_coefficients": "sam.growth.capital",
    "capital_stock": "sam.growth.capital",
    "check": "sam.balancing.check",
    "decompose_change": "sam.analysis.change",
    "fit_demand": "sam.growth.estimation",
    "from_sam": "sam.balancing.from_sam",
    "grow": "sam.growth.cambridge.grow",
    "growth_path": "sam.growth.path",
    "macro_constraints": "sam.balancing.macro",
    "multipliers": "sam.analysis.multipliers",
    "multisector_model": "sam.dynamics.multisector.building",
    "optimal_policy": "sam.dynamics.policy.optimum",
    "plot": "sam.reports.charts.plot",
    "project_coefficients": "sam.projection.project",
    "rank_coefficients": "sam.projection.survey",
    "ras": "sam.balancing.ras",
    "read_concordance": "sam.files.lists",
    "read_input_output": "sam.files.sectors.reading",
    "read_knowledge": "sam.files.knowledge.reading",
    "read_model": "sam.files.model.reading",
    "read_sam": "sam.files.reading",
    "read_supply_use": "sam.files.sectors.reading",
    "read_table": "sam.files.reading",
    "round_table": "sam.balancing.publishing",
    "split": "sam.accounts.reshaping",
    "steady_state": "sam.growth.steady",
    "symmetric_table": "sam.analysis.symmetric",
    "to_sam": "sam.balancing.conversion",
    "total_requirements": "sam.analysis.symmetric",
    "transition": "sam.growth.transition.planning",
    "transition_path": "sam.growth.transition.tables",
    "update_coefficients": "sam.projection.update",
    "write_table": "sam.reports.tables",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sam' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
