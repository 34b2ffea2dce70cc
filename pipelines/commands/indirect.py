"""The command `indirect`."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np
import polars as pl

from ... import calibration
from ...calibration import Target
from ...calibration.checkpoint import Checkpoint
from ...calibration.indirect.chain_costs import ChainCosts, ChainSimulator
from ...calibration.indirect.inference import HazardPanel, IndirectFit, Simulator, firm_risks, indirect_inference
from ...models.arrays import Floats
from ...models.pricing import model_class
from ...models.pricing.base import Parametric
from ...warehouse import WarehouseError
from ...warehouse.periods import YEARS
from ...warehouse.queries.chosen_pairs import choose
from ...warehouse.queries.grouping import grouped
from ...warehouse.queries.selection import require_quotes
from ...warehouse.store import database
from ...warehouse.store.statements import Connection
from ..analyses.economy.loading import load_pricing
from ..analyses.evidence.hazard_design import Design
from ..analyses.fitting.targets import Targets
from ..errors import SettingsError
from ..options import (
    Category,
    Folder,
    Held,
    ModelAndPairs,
    ModelOptions,
    PairOptions,
    only,
    spelt_out,
)
from ..settings.analysis import BEST, Evidence
from ..workspace import Workspace

log = logging.getLogger("stickyprices")

_ONE_PANEL = (
    "With consumer prices alone, wholesalers' menu costs are not identified. Those shown are assumed, at Huang and "
    "Willis's frequency of 0.35 a quarter. Load producer prices with `ingest --panel producer`."
)
_Plan = tuple[Simulator, Parametric, float]


@spelt_out
def indirect(
    *,
    workspace: Folder = ".",
    parameters: Held = None,
    terms: Sequence[str] | None = None,
    category: Category = None,
    **options: Unpack[ModelAndPairs],
) -> IndirectFit:
    """Fit a pricing model, or the production chain, to a linear hazard regression.

    Model "chain" is driven by the series `money` of the settings, and the others by the cost index. A run that is
    killed goes on where it was.

    Args:
        terms: the regressors, as in `hazard`.

    Returns:
        The fit, which is not stored.

    Raises:
        SettingsError: if the chain has no series of money, or an option is wrong.
        WarehouseError: if the quotes and the driving series share too few periods.
        ModelError: if the regression has fewer coefficients than the model has free parameters.
    """
    place, assumed = Workspace.at(workspace), dict(parameters or {})
    settings, name = place.settings, place.settings.calibration.named(**only(ModelOptions, options))
    chosen = settings.evidence.changed(terms=terms, **only(PairOptions, options))
    if name == BEST:
        name = load_pricing(place, BEST, by_category=False)[1].name
    is_chain = name == ChainCosts.name
    kind = ChainCosts if is_chain else model_class(name)
    driver = chosen.money if is_chain else "costs"
    if not driver:
        raise SettingsError(
            "Model chain is driven by money, or nominal demand. Name a series `money` under [evidence]."
        )
    with place.reading() as con:
        designs = _designs(con, place, chosen, category, is_chain)
        usual = ["huang-willis"] if chosen.producer_prices else ["age", "log_age", driver]
        panels = [_panel(label, design, chosen.terms or usual) for label, design in designs.items()]
        growth = _growth(designs["consumer"], driver)
        period = YEARS[designs["consumer"].calendar.frequency]
        if is_chain:
            simulate, guess, replications = _chain(growth, period, designs, assumed, settings.seed)
        else:
            pairs = settings.calibration.changed(**only(PairOptions, dict(chosen)))
            target = Targets(con, settings, pairs).target(category)
            simulate, guess, replications = _one_sector(target, name, growth, panels[0], assumed, settings.seed)
    held = {*assumed, "inflation", *(n for n in kind.fitted if n.startswith("wholesale") and len(panels) == 1)}
    free = [parameter for parameter in kind.fitted if parameter not in held]
    recipe = guess, replications, free, growth.tolist(), settings.seed, [panel.regression.terms() for panel in panels]
    saved = Checkpoint(database.state_folder(place.warehouse) / f"indirect-{name}.npz", recipe)
    fit = indirect_inference(panels, simulate, guess, free, replications, saved)
    notes = list(designs["consumer"].notes)
    if is_chain and len(panels) == 1:
        notes.append(_ONE_PANEL)
    return replace(fit, notes=(*fit.notes, *dict.fromkeys(notes)))


def _designs(
    con: Connection, place: Workspace, chosen: Evidence, category: str | None, with_producers: bool
) -> dict[str, Design]:
    """Both panels take their macro series from the main warehouse, on one grid of periods."""

    def risks(source: Connection) -> pl.DataFrame:
        if require_quotes(source) != require_quotes(con):
            raise WarehouseError("The producer and consumer prices differ in frequency. Load both at the same one.")
        choose(source, chosen.selection(place.settings.events))
        groups = grouped(source, "category").only(category) if category else grouped(source)
        return groups.risks()

    found = {"consumer": risks(con)}
    if with_producers and place.producers.warehouse.exists():
        with place.producers.reading() as other:
            found["producer"] = risks(other)
    span = pl.concat(found.values())
    return {label: Design(con, place.settings.costs, chosen, rows, span) for label, rows in found.items()}


def _panel(label: str, design: Design, terms: Sequence[str]) -> HazardPanel:
    columns = design.regressors(terms)
    return HazardPanel.of(label, design.cells("change"), columns, design.period, design.age)


def _growth(design: Design, name: str) -> Floats:
    """In each period of the design. Where the series is missing, it is taken to grow at its mean."""
    growth = np.diff(design.level(name), prepend=np.nan)
    if np.isfinite(growth).sum() < 6:
        raise WarehouseError(f"The quotes and '{name}' share under six periods. Load a longer series.")
    return np.where(np.isnan(growth), np.nanmean(growth), growth)


def _chain(growth: Floats, period: float, designs: Mapping[str, Design], held: Mapping[str, float], seed: int) -> _Plan:
    log.info("Solving the chain at the data's frequencies")
    cells = [design.cells("change") for design in designs.values()]
    simulator = ChainSimulator(growth, period, [c.events.sum() / c.at_risk.sum() for c in cells], held, seed)
    return simulator, simulator.start, np.inf  # its cohorts are followed exactly


def _one_sector(
    target: Target, name: str, growth: Floats, panel: HazardPanel, assumed: Mapping[str, float], seed: int
) -> _Plan:
    """It starts from the calibration to moments, with the mean growth of costs as its trend."""
    period = target.period
    start = calibration.calibrate(target, name, {"inflation": float(growth.mean()) / period, **assumed}).model
    firms = int(np.clip(30 * panel.prices_a_period, 2000, 50_000))

    def simulate(model: Parametric) -> list[tuple[Floats, Floats]]:
        return [firm_risks(replace(start, **model.parameters()), growth, firms, seed, period)]

    return simulate, start, firms / panel.prices_a_period
