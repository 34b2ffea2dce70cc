"""The command `passthrough`."""

from collections.abc import Mapping
from dataclasses import MISSING, fields

from ...calibration.moments import uncertainty
from ...calibration.moments.uncertainty import Estimate
from ...models.pricing import ShockResponse, model_class
from ..errors import SettingsError
from ..inputs.stored_fits import StoredFit, latest_fits
from ..workspace import Location, Workspace


def passthrough(
    shock: float,
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    parameters: Mapping[str, float] | None = None,
    by_category: bool = False,
    months: int = 24,
) -> ShockResponse:
    """Follow a permanent, unexpected cost shock into prices, from the steady state.

    Args:
        shock: the change in log costs: 0.1 is about 10%.
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        parameters: changes to the latest calibration, or a whole model, which needs no workspace. Either way there is
            no band.
        by_category: whether to use the mixture of the categories' fits.
        months: months to follow, from 0 to 600.

    Returns:
        Pass-through, frequencies and sizes by month. Month 0 is the impact.

    Raises:
        SettingsError: if the model is neither calibrated nor given whole.
        ModelError: if the shock or a parameter cannot be used.
    """
    place, parameters = Workspace.at(workspace), dict(parameters or {})
    if not 0 <= months <= 600:
        raise SettingsError(f"months is {months}. Give 0 to 600.")
    kind = model_class(place.settings.calibration.named(model, fat_tails))
    needed = [field.name for field in fields(kind) if field.default is MISSING or field.name in kind.fitted]
    if not by_category and (parameters.keys() >= set(needed) or kind.own(parameters) != parameters):
        return kind.from_parameters(parameters).shock_response(shock, months)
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
    return uncertainty.shock_response(sectors, [fit.weight for fit in fits], shock, months)
