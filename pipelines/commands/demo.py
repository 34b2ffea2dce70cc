"""The command `demo`."""

import logging

import polars as pl

from ...calibration import synthetic
from ..errors import SettingsError
from ..runner.sequence import Refresh
from ..workspace import SETTINGS_FILE, Location, Workspace
from .refresh import refresh

log = logging.getLogger("stickyprices")

_SEED = 1
_HEADING = "# The stickyprices demo. Its quotes and costs are synthetic, from the parameters at the end of this file."


def demo(directory: Location = "demo") -> Refresh:
    """Make a workspace of synthetic quotes and cost series, and refresh it.

    Args:
        directory: a new folder, or that of an earlier demo.

    Returns:
        The result of the refresh, with the path of its report.

    Raises:
        SettingsError: if the folder holds another workspace.
    """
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
    _us_series().write_csv(workspace.inbox / "us_macrodata.csv")


def _us_series() -> pl.DataFrame:
    from statsmodels.datasets import macrodata

    names = {"tbilrate": "us_rate", "cpi": "us_cpi", "realgdp": "us_gdp", "m1": "us_m1"}
    quarter = pl.format("{}Q{}", pl.col("year").cast(int), pl.col("quarter").cast(int))
    return pl.from_pandas(macrodata.load_pandas().data).rename(names).select(quarter.alias("quarter"), *names.values())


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

[events]
devaluation = "2024-03"
tariff_rise = "2024-09"

[asymmetry]
source = "Real US data, 1959 to 2009, from FRED and the BLS as statsmodels ships them"
rate = "us_rate"
prices = "us_cpi"
output = "us_gdp"
money = "us_m1"

[calibration]
to = "{synthetic.LAST_CALM_MONTH}"    # the calm years; the shocks after them are out of sample
by_category = true

[scenarios."A new devaluation and tariff rise"]
exchange_rate = "20%"
regulated_prices = "40%"

[synthetic.truth]
{truth}
"""
