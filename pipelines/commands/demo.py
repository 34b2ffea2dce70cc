"""The command `demo`."""

import json
import logging
import shutil
import tomllib
from collections.abc import Mapping
from dataclasses import asdict
from itertools import count
from string import Template

import polars as pl

from ...calibration.synthetic import truth
from ...calibration.synthetic.economy import simulate_economy
from ...warehouse.store import client_logs, database, permissions
from ..errors import SettingsError
from ..runner.sequence import Refresh
from ..settings import Settings
from ..workspace import SETTINGS_FILE, Location, Workspace, template
from .refresh import refresh

log = logging.getLogger("stickyprices")

_HEADING = b"# The stickyprices demo. "  # how the settings of every release's demo begin


def demo(directory: Location = "demo") -> Refresh:
    """Make a workspace of synthetic quotes and cost series, and refresh it.

    The economy has four sectors of 4,000 firms, with random menu costs and fat-tailed shocks, and trend inflation of 6%
    a year. Its quotes have flagged sales and missing months. Its cost series make up from 25% of costs in services to
    60% in food. Foreign currency costs 50% more from 2024-03, and VAT rises from 18% to 21% in 2024-11, on all but
    food. The demo's settings file ends with the true values.

    An earlier demo keeps any changes to its settings. For other random numbers, change `seed` there and run it again.

    Args:
        directory: a new folder, or that of an earlier demo. If that holds other data, of another release or seed, it
            is moved whole into a folder inside it, such as `earlier-1`.

    Returns:
        The result of the refresh, with the path of its report.

    Raises:
        SettingsError: if the folder holds another workspace.
    """
    write_demo(directory)
    return refresh(workspace=directory)


def write_demo(directory: Location) -> None:
    """An earlier demo keeps its settings, with any changes, as long as they describe today's economy."""
    workspace, text = Workspace.at(directory), _settings()
    is_demo, todays = _holds_demo(workspace), Settings.model_validate(tomllib.loads(text))
    is_current = is_demo and workspace.settings.synthetic == todays.synthetic
    log.info("Simulating a synthetic economy, firm by firm")
    files = _files(workspace.settings.seed if is_current else todays.seed)
    if is_demo and not (is_current and _agrees(workspace, files)):
        _set_aside(workspace, keep_settings=is_current)
    workspace.create(text)
    for name, content in files.items():
        (workspace.inbox / name).write_bytes(content)


def _holds_demo(workspace: Workspace) -> bool:
    """False for an unused folder, and an error for one that is used for anything else."""
    settings = workspace.root / SETTINGS_FILE
    if settings.exists() and settings.read_bytes().startswith(_HEADING):
        return True
    if settings.exists() or _holds_data(workspace):
        raise SettingsError(
            f"{workspace.root} is in use, and the demo would mix synthetic data into it. Name a new folder."
        )
    return False


def _holds_data(workspace: Workspace) -> bool:
    return workspace.warehouse.exists() or any(workspace.inbox.glob("*"))


def _agrees(workspace: Workspace, files: Mapping[str, bytes]) -> bool:
    """Whether the workspace has just these data, or none."""
    paths = {workspace.inbox / name: content for name, content in files.items()}
    return not _holds_data(workspace) or all(path.exists() and path.read_bytes() == paths[path] for path in paths)


def _set_aside(workspace: Workspace, keep_settings: bool) -> None:
    """New quotes would only revise the old, and leave those that fall in their gaps. So the old workspace moves."""
    root, warehouse = workspace.root, workspace.warehouse
    folders = workspace.reports, workspace.producers.root, workspace.inbox
    with database.locked(warehouse):
        earlier = next(folder for number in count(1) if not (folder := root / f"earlier-{number}").exists())
        permissions.make_folder(earlier)
        shutil.copy2(root / SETTINGS_FILE, earlier)
        for path in (client_logs.log_file(warehouse), warehouse, *folders):
            if path.exists():
                shutil.move(path, earlier)
        if not keep_settings:  # last, so that a run that is cut short leaves a folder that is still known as a demo's
            (root / SETTINGS_FILE).unlink()
    log.warning("The earlier demo here has other data. It is now the workspace %s, which you may delete.", earlier)


def _files(seed: int) -> dict[str, bytes]:
    economy = simulate_economy(seed)
    tables = {"synthetic_quotes": economy.quotes, "synthetic_macro": economy.macro, "us_macrodata": _us_series()}
    return {f"{name}.csv": table.write_csv().encode() for name, table in tables.items()}


def _us_series() -> pl.DataFrame:
    from statsmodels.datasets import macrodata

    names = {"tbilrate": "us_rate", "cpi": "us_cpi", "realgdp": "us_gdp", "m1": "us_m1"}
    quarter = pl.format("{}Q{}", pl.col("year").cast(int), pl.col("quarter").cast(int))
    return pl.from_pandas(macrodata.load_pandas().data).rename(names).select(quarter.alias("quarter"), *names.values())


def _settings() -> str:
    costs = {
        "measured_share": truth.MEASURED_SHARE,
        "feedback": truth.FEEDBACK,
        "upstream_stickiness": truth.UPSTREAM_STICKINESS,
        "tax_at_once": truth.TAX_AT_ONCE,
        "drift": truth.DRIFT,
    }
    pricing = [f'"{name}" = {_inline(asdict(sector.pricing))}' for name, sector in truth.SECTORS.items()]
    return Template(template("demo")).substitute(
        model=truth.MODEL,
        last_calm_month=truth.LAST_CALM_MONTH,
        devaluation_month=truth.DEVALUATION_MONTH,
        vat_month=truth.VAT_MONTH,
        vat_before=f"{truth.VAT_BEFORE:.0%}",
        vat_after=f"{truth.VAT_AFTER:.0%}",
        taxed=json.dumps([name for name, sector in truth.SECTORS.items() if sector.pays_vat]),
        true_costs="\n".join([f"weights = {_inline(truth.COST_WEIGHTS)}", *_assignments(costs)]),
        true_pricing="\n".join(pricing),
    )


def _assignments(values: Mapping[str, float]) -> list[str]:
    return [f"{name} = {value:g}" for name, value in values.items()]


def _inline(values: Mapping[str, float]) -> str:
    return "{ " + ", ".join(_assignments(values)) + " }"
