"""Models of price setting. Each answers the same questions, listed in `PricingModel`."""

from ..errors import ModelError
from .base import CostPathResponse, Moments, Panel, PricingModel, ShockResponse
from .ss import SSModel

__all__ = ["CostPathResponse", "Moments", "Panel", "PricingModel", "SSModel", "ShockResponse", "model_class"]

_MODELS: dict[str, type[PricingModel]] = {"ss": SSModel}


def model_class(name: str) -> type[PricingModel]:
    """The model that the command line calls `name`."""
    if name not in _MODELS:
        raise ModelError(f"There is no model '{name}'. Choose from: {', '.join(_MODELS)}.")
    return _MODELS[name]
