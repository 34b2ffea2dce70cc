"""The command `scenario`."""

import logging
from collections.abc import Mapping

import polars as pl

from ...models.policy.timing import Timing
from ...models.pricing import model_class
from ..analyses.economy.economies import SolvedCosts
from ..analyses.economy.foresight import foreseen_scenario
from ..analyses.economy.scenarios import Planner
from ..analyses.fitting.stored_fits import latest_fits
from ..errors import SettingsError
from ..parallel import workers_of
from ..settings.analysis import Size
from ..workspace import Location, Workspace

log = logging.getLogger("stickyprices")


def scenario(
    shocks: Mapping[str, Size] | None = None,
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    by_category: bool | None = None,
    months: int = 12,
    tax: str | None = None,
    announced: float = 0,
    phase_in: float = 0,
    fade: float | None = None,
    lasting: float | None = None,
) -> pl.DataFrame:
    """Follow new cost shocks from the state in which the observed costs have left firms.

    Args:
        shocks: the jump of each cost series next period: a log change, or a percentage such as "20%".
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        by_category: whether to use the categories' fits; by default, if the model's last calibration made some.
        months: months to follow, from 1 to 600.
        tax: the name of a tax under `[taxes]`, to come next period too.
        announced: months until the shocks start. With this or one of the next three, firms foresee the shocks' course,
            and the result is stored for the report.
        phase_in: months over which they build up.
        fade: their half-life in months.
        lasting: months from their start until they are undone.

    Returns:
        A row for each `sector` and `period`, so many periods `ahead`. `inflation`, `freq_up` and `freq_down` are with
        the shocks, and `effect` is what those have added to the log price level so far. Each has a 90% band:
        `inflation_lower`, `inflation_upper`, `freq_up_lower`, `freq_up_upper`, `freq_down_lower`, `freq_down_upper`,
        `effect_lower` and `effect_upper`. `baseline` is inflation with no new shock, and `pipeline` is what past costs
        have added so far. With a course there are no bands, and `cost` is what the shocks have added to log costs.

    Raises:
        SettingsError: if the model is not calibrated, or a shock or the tax cannot be read.
        WarehouseError: if there is no cost index.
        ModelError: if a shock names no cost series, or its course cannot be used.
    """
    place, timing = Workspace.at(workspace), Timing(announced, phase_in, fade, lasting)
    if not 1 <= months <= 600:
        raise SettingsError(f"months is {months}. Give 1 to 600.")
    name = model_class(place.settings.calibration.named(model, fat_tails)).name
    with place.reading() as con:
        fits = latest_fits(con, name, by_category)
        if not fits:
            remedy = f"stickyprices calibrate --model {name}{' --by-category' if by_category else ''}"
            raise SettingsError(f"Model {name} is not calibrated here. Run `{remedy}`.")
        solved = SolvedCosts.of(con, place.settings, fits)
        planner = Planner(place.settings, fits, solved, workers_of(place.settings.parallel))
        change = planner.tax(con, place.settings, tax) if tax else None
    for note in planner.notes:
        log.warning("%s", note)
    if timing != Timing():
        return foreseen_scenario(place, planner, shocks or {}, timing, months, change)
    return planner.table(shocks or {}, months, change)
