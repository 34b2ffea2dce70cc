"""The pricing model that a command's options name: typed whole, or calibrated and perhaps changed."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields

from ....calibration.moments.uncertainty import Estimate
from ....models.pricing import Mixture, model_class
from ...errors import SettingsError
from ...workspace import Workspace
from ..fitting.stored_fits import StoredFit, latest_fits


@dataclass(frozen=True, eq=False)
class ChosenModel:
    """`calibrated` says that it rests on the warehouse's fits, and `as_fitted` that no parameter was changed."""

    sectors: list[Estimate]
    weights: list[float]
    calibrated: bool
    as_fitted: bool

    @property
    def economy(self) -> Mixture:
        return Mixture([sector.model for sector in self.sectors], self.weights)

    @property
    def label(self) -> str:
        return model_label(self.sectors[0].model.name, len(self.sectors))


def model_label(name: str, sectors: int) -> str:
    return f"{name} by category" if sectors > 1 else name


def chosen_model(
    place: Workspace,
    model: str | None,
    fat_tails: bool,
    parameters: Mapping[str, float] | None,
    by_category: bool | None,
) -> ChosenModel:
    """With `by_category` None, it is the fits by category if the model's last calibration made some."""
    kind, parameters = model_class(place.settings.calibration.named(model, fat_tails)), dict(parameters or {})
    needed = [field.name for field in fields(kind) if field.default is MISSING or field.name in kind.fitted]
    if not by_category and (parameters.keys() >= set(needed) or kind.own(parameters) != parameters):
        return ChosenModel([Estimate(kind.from_parameters(parameters))], [1.0], calibrated=False, as_fitted=False)
    fits: list[StoredFit] = []
    if place.warehouse.exists():
        with place.reading() as con:
            fits = latest_fits(con, kind.name, by_category)
    if not fits:
        missing = ",".join(f"{name}=X" for name in needed if name not in parameters)
        remedy = " --by-category`" if by_category else f"`, or add --set {missing}"
        raise SettingsError(
            f"Model {kind.name} is not calibrated here. Run `stickyprices calibrate --model {kind.name}{remedy}."
        )
    sectors = [fit.estimate for fit in fits]
    if parameters:
        sectors = [Estimate(kind.from_parameters(sector.model.parameters() | parameters)) for sector in sectors]
    return ChosenModel(sectors, [fit.weight for fit in fits], calibrated=True, as_fitted=not parameters)
