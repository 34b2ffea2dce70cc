"""The whole job, on a synthetic economy whose parameters are known."""

import logging

from ..calibration import synthetic
from .errors import SettingsError
from .orchestration import refresh
from .steps import Refresh
from .workspace import SETTINGS_FILE, Location, Workspace

log = logging.getLogger("stickyprices")

_SEED = 1
_HEADING = "# The stickyprices demo. Its data are synthetic: simulated from the parameters at the end of this file."


def demo(directory: Location = "demo") -> Refresh:
    """Make a workspace of synthetic quotes and cost series in `directory`, and refresh it."""
    write_demo(directory)
    return refresh(workspace=directory)


def write_demo(directory: Location) -> None:
    workspace = Workspace.at(directory)
    settings = workspace.root / SETTINGS_FILE
    is_demo = settings.exists() and settings.read_bytes().startswith(_HEADING.encode())
    if not is_demo and (settings.exists() or workspace.warehouse.exists() or any(workspace.inbox.glob("*"))):
        raise SettingsError(
            f"{workspace.root} is in use, and the demo would mix synthetic data into it. Name a new folder."
        )
    log.info("Simulating a synthetic economy, firm by firm")
    workspace.create(_settings())
    economy = synthetic.simulate_economy(Workspace.at(directory).settings.seed)
    economy.quotes.write_csv(workspace.inbox / "synthetic_quotes.csv")
    economy.macro.write_csv(workspace.inbox / "synthetic_macro.csv")


def _settings() -> str:
    def inline(values: dict[str, float]) -> str:
        return "{ " + ", ".join(f"{name} = {value}" for name, value in values.items()) + " }"

    truth = "\n".join(f'"{sector}" = {inline(model.parameters())}' for sector, model in synthetic.SECTORS.items())
    return f"""{_HEADING}
title = "A devaluation in a synthetic economy"
seed = {_SEED}

[inbox]
columns = "period=month,item=item,outlet=outlet,price=price,sale=sale,category=sector"

[costs]
weights = {inline(synthetic.COST_WEIGHTS)}
price_index = "cpi"

[calibration]
to = "{synthetic.LAST_CALM_MONTH}"    # the calm years; the shocks after them are out of sample
by_category = true

[synthetic.truth]
{truth}
"""
