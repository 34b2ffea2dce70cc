"""Load the fitted economy. It has no twin on the command line, where each of its verbs is a command."""

from typing import Unpack

from ..analyses.economy.fitted import FittedEconomy
from ..analyses.economy.loading import load_economy
from ..options import BySector, Folder, ModelOptions, Parameters, spelt_out
from ..workspace import Workspace


@spelt_out
def economy(
    *,
    workspace: Folder = ".",
    parameters: Parameters = None,
    by_category: BySector = None,
    **model: Unpack[ModelOptions],
) -> FittedEconomy:
    """The economy that `refresh` or `calibrate` stored. It is fitted again if its data, settings or options differ.

    Returns:
        The economy, whose verbs are `passthrough`, `scenario`, `forecast`, `phillips`, `equilibrium` and `costs`.

    Raises:
        SettingsError: if nothing is calibrated, and the model is not given whole.
        ModelError: if the model or a parameter is unknown.
    """
    return load_economy(Workspace.at(workspace), parameters=parameters, by_category=by_category, **model)
