"""Load the fitted economy. It has no twin on the command line, where each of its verbs is a command."""

from collections.abc import Mapping

from ..analyses.economy.fitted import FittedEconomy
from ..analyses.economy.loading import load_economy
from ..workspace import Location, Workspace


def economy(
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    parameters: Mapping[str, float] | None = None,
    by_category: bool | None = None,
) -> FittedEconomy:
    """The economy that `refresh` or `calibrate` stored. It is fitted again if its data, settings or options differ.

    Args:
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        parameters: changes to the latest calibration, or a whole model, which needs no workspace.
        by_category: whether to use the categories' fits; by default, if the model's last calibration made some.

    Returns:
        The economy, whose verbs are `passthrough`, `scenario`, `forecast`, `phillips`, `equilibrium` and `costs`.

    Raises:
        SettingsError: if nothing is calibrated, and the model is not given whole.
        ModelError: if the model or a parameter is unknown.
    """
    return load_economy(Workspace.at(workspace), model, fat_tails, parameters, by_category)
