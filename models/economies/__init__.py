"""Published economies, and the state-dependent pricing block that two of them share."""

from .baranowski import hybrid_economy, state_dependent_economy
from .chain import Chain, MenuCostProcess, NormalMenuCosts, Resolution
from .chain_equilibrium import ChainEquilibrium
from .chain_solver import solve_chain
from .chain_static import StaticChain
from .dkw import DKWPricing, tangent_costs, uniform_costs
from .igityan import armenian_economy
from .lie import small_open_economy

__all__ = [
    "Chain",
    "ChainEquilibrium",
    "DKWPricing",
    "MenuCostProcess",
    "NormalMenuCosts",
    "Resolution",
    "StaticChain",
    "armenian_economy",
    "hybrid_economy",
    "small_open_economy",
    "solve_chain",
    "state_dependent_economy",
    "tangent_costs",
    "uniform_costs",
]
