"""Models of price setting. Each answers the same questions, listed in `PricingModel`."""

from ..errors import ModelError
from .base import PricingModel
from .calvo import CalvoModel, FatCalvoModel
from .generalised import GeneralisedHazardModel
from .menu_costs import CalvoPlusModel, FatCalvoPlusModel, FatRandomMenuCostModel, FatSSModel, RandomMenuCostModel
from .mixture import Mixture
from .results import CostPathResponse, Moments, Panel, ShockResponse
from .ss import SSModel

__all__ = [
    "CalvoModel",
    "CalvoPlusModel",
    "CostPathResponse",
    "GeneralisedHazardModel",
    "Mixture",
    "Moments",
    "Panel",
    "PricingModel",
    "RandomMenuCostModel",
    "SSModel",
    "ShockResponse",
    "model_class",
]

_MODELS: dict[str, type[PricingModel]] = {
    model.name: model
    for model in (
        SSModel,
        CalvoModel,
        CalvoPlusModel,
        RandomMenuCostModel,
        FatSSModel,
        FatCalvoModel,
        FatCalvoPlusModel,
        FatRandomMenuCostModel,
        GeneralisedHazardModel,
    )
}


def model_class(name: str) -> type[PricingModel]:
    """The class of the model that the command line calls `name`, such as "ss" or "calvo-plus".

    Raises:
        ModelError: if no model has that name.
    """
    if name not in _MODELS:
        raise ModelError(f"There is no model '{name}'. Choose from: {', '.join(_MODELS)}.")
    return _MODELS[name]
