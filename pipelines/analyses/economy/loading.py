"""The economy that a command's options name: as stored, fitted again, or typed whole."""

from collections.abc import Mapping

from ....calibration.moments.uncertainty import Estimate
from ....models.pricing import PricingModel, model_class
from ...errors import SettingsError
from ...settings import Settings
from ...settings.analysis import BEST
from ...workspace import Workspace
from ..fitting.fits import pricing_in_use
from ..fitting.in_use import is_calibrated
from ..fitting.pricing import Pricing, Sector
from .fitted import FittedEconomy


def load_economy(
    place: Workspace,
    model: str | None = None,
    fat_tails: bool = False,
    parameters: Mapping[str, float] | None = None,
    by_category: bool | None = None,
) -> FittedEconomy:
    """With `by_category` None, it has the fits by category if the model's last calibration made some."""
    name, parameters = place.settings.calibration.named(model, fat_tails), dict(parameters or {})
    if name != BEST and not by_category and _is_whole(kind := model_class(name), parameters):
        return FittedEconomy(
            place, place.settings, Pricing(Sector(Estimate(kind.from_parameters(parameters)))), "typed"
        )
    settings, pricing, stored = load_pricing(place, name if model or fat_tails else None, by_category, parameters)
    if parameters:
        pricing, stored = pricing.with_parameters(parameters), False
    return FittedEconomy(place, settings, pricing, "stored" if stored else "refitted")


def load_pricing(
    place: Workspace, model: str | None, by_category: bool | None = None, parameters: Mapping[str, float] | None = None
) -> tuple[Settings, Pricing, bool]:
    """As `pricing_in_use`, but something must have been calibrated. `parameters` only help to say what is missing."""
    uncalibrated = _uncalibrated(model or place.settings.calibration.model, by_category, parameters or {})
    if not place.warehouse.exists():
        raise uncalibrated
    with place.reading() as con:
        if not is_calibrated(con):
            raise uncalibrated
        return pricing_in_use(con, place.settings, model, by_category)


def _is_whole(kind: type[PricingModel], parameters: Mapping[str, float]) -> bool:
    """An unknown parameter counts too, so that the model itself names the mistake."""
    return parameters.keys() >= set(kind.needed()) or kind.own(parameters) != parameters


def _uncalibrated(name: str, by_category: bool | None, parameters: Mapping[str, float]) -> SettingsError:
    if name == BEST:
        return SettingsError("No model is calibrated here. Run `stickyprices calibrate`, or name one with --model.")
    missing = ",".join(f"{each}=X" for each in model_class(name).needed() if each not in parameters)
    remedy = " --by-category`" if by_category else f"`, or add --set {missing}"
    return SettingsError(f"Model {name} is not calibrated here. Run `stickyprices calibrate --model {name}{remedy}.")
