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
from sam.version import __version__ as __version__

if TYPE_CHECKING:
    from sam.accounts.converter import Converter
    from sam.accounts.input_output import InputOutput
    from sam.accounts.reshaping import aggregate, split
    from sam.accounts.sam_table import SAM
    from sam.accounts.supply_use import SupplyUse
    from sam.analysis.leontief import Leontief
    from sam.analysis.multipliers import multipliers
    from sam.analysis.structural_decomposition import decompose_change
    from sam.analysis.symmetric_tables import symmetric_table, total_requirements
    from sam.balancing.balance import balance
    from sam.balancing.check import check
    from sam.balancing.from_sam import from_sam
    from sam.balancing.knowledge import Constraint
    from sam.balancing.macro import macro_constraints
    from sam.balancing.ras import ras
    from sam.balancing.round_table import round_table
    from sam.balancing.to_sam import to_sam
    from sam.dynamics.dynamic_model import DynamicModel
    from sam.dynamics.multisector.ready_model import multisector_model
    from sam.dynamics.policy.optimal_policy import optimal_policy
    from sam.files.read.concordance import read_concordance
    from sam.files.read.input_output_tables import read_input_output, read_supply_use
    from sam.files.read.knowledge_sheets import read_knowledge
    from sam.files.read.model.model_workbook import read_model
    from sam.files.read.projection_assumptions import read_assumptions
    from sam.files.read.series import read_series
    from sam.files.read.tables import read_sam, read_table
    from sam.growth.cambridge.grow import grow
    from sam.growth.cambridge.growth_model import GrowthModel
    from sam.growth.capital import capital_coefficients, capital_stock
    from sam.growth.demand_estimation import fit_demand
    from sam.growth.demand_system import DemandSystem
    from sam.growth.growth_path import growth_path
    from sam.growth.labour import Labour
    from sam.growth.steady_state import steady_state
    from sam.growth.trade import Trade
    from sam.growth.transition.dual_model import transition
    from sam.growth.transition.transition_path import transition_path
    from sam.projection.backtest import backtest
    from sam.projection.project_coefficients import project_coefficients
    from sam.projection.survey import rank_coefficients
    from sam.projection.update_coefficients import update_coefficients
    from sam.reports.charts.plot import plot
    from sam.reports.save import save, write_table, write_template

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
    "read_assumptions",
    "read_concordance",
    "read_input_output",
    "read_knowledge",
    "read_model",
    "read_sam",
    "read_series",
    "read_supply_use",
    "read_table",
    "round_table",
    "save",
    "split",
    "steady_state",
    "symmetric_table",
    "to_sam",
    "total_requirements",
    "transition",
    "transition_path",
    "update_coefficients",
    "write_table",
    "write_template",
]

# Loaded on first use, so that `sam --help` does not wait for pandas and scipy.
_HOMES = {
    "Constraint": "sam.balancing.knowledge",
    "Converter": "sam.accounts.converter",
    "DemandSystem": "sam.growth.demand_system",
    "DynamicModel": "sam.dynamics.dynamic_model",
    "GrowthModel": "sam.growth.cambridge.growth_model",
    "InputOutput": "sam.accounts.input_output",
    "Labour": "sam.growth.labour",
    "Leontief": "sam.analysis.leontief",
    "SAM": "sam.accounts.sam_table",
    "SupplyUse": "sam.accounts.supply_use",
    "Trade": "sam.growth.trade",
    "aggregate": "sam.accounts.reshaping",
    "backtest": "sam.projection.backtest",
    "balance": "sam.balancing.balance",
    "capital_coefficients": "sam.growth.capital",
    "capital_stock": "sam.growth.capital",
    "check": "sam.balancing.check",
    "decompose_change": "sam.analysis.structural_decomposition",
    "fit_demand": "sam.growth.demand_estimation",
    "from_sam": "sam.balancing.from_sam",
    "grow": "sam.growth.cambridge.grow",
    "growth_path": "sam.growth.growth_path",
    "macro_constraints": "sam.balancing.macro",
    "multipliers": "sam.analysis.multipliers",
    "multisector_model": "sam.dynamics.multisector.ready_model",
    "optimal_policy": "sam.dynamics.policy.optimal_policy",
    "plot": "sam.reports.charts.plot",
    "project_coefficients": "sam.projection.project_coefficients",
    "rank_coefficients": "sam.projection.survey",
    "ras": "sam.balancing.ras",
    "read_assumptions": "sam.files.read.projection_assumptions",
    "read_concordance": "sam.files.read.concordance",
    "read_input_output": "sam.files.read.input_output_tables",
    "read_knowledge": "sam.files.read.knowledge_sheets",
    "read_model": "sam.files.read.model.model_workbook",
    "read_sam": "sam.files.read.tables",
    "read_series": "sam.files.read.series",
    "read_supply_use": "sam.files.read.input_output_tables",
    "read_table": "sam.files.read.tables",
    "round_table": "sam.balancing.round_table",
    "save": "sam.reports.save",
    "split": "sam.accounts.reshaping",
    "steady_state": "sam.growth.steady_state",
    "symmetric_table": "sam.analysis.symmetric_tables",
    "to_sam": "sam.balancing.to_sam",
    "total_requirements": "sam.analysis.symmetric_tables",
    "transition": "sam.growth.transition.dual_model",
    "transition_path": "sam.growth.transition.transition_path",
    "update_coefficients": "sam.projection.update_coefficients",
    "write_table": "sam.reports.save",
    "write_template": "sam.reports.save",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sam' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
