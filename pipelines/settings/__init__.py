"""The contents of `stickyprices.toml`."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PositiveFloat, ValidationError, field_validator, model_validator

from ...reports.suppression.cells import Rule
from ...warehouse.queries.selection import Period
from ..errors import SettingsError
from .analysis import Backtesting, Costs, Evidence, Fitting, Impulses, Shocks, Size, log_change
from .estimating import EconomyName, Estimating
from .indexing import Indexing
from .loading import Measurement, Reading, Source
from .policy import ClosureSettings
from .section import Section, explain
from .synthetic import Synthetic
from .taxes import Tax


class Reporting(Section):
    """What a report may show.

    Attributes:
        min_outlets: a figure that rests on fewer outlets is suppressed. 1 shows everything.
        max_share: a figure is also suppressed if one outlet has more than this share of its pairs.
    """

    min_outlets: Annotated[int, Field(ge=1)] = 3
    max_share: Annotated[float, Field(gt=0, le=1)] = 0.85

    def rule(self) -> Rule:
        return Rule(self.min_outlets, self.max_share)


class Parallel(Section):
    """Where the slow work runs.

    Attributes:
        cores: how many processes share the work; by default, one for each core.
        dask_address: a Dask scheduler to use instead, such as "tcp://127.0.0.1:8786".
        timeout: seconds to wait for that scheduler.
    """

    cores: Annotated[int, Field(ge=1)] | None = None
    dask_address: str | None = None
    timeout: PositiveFloat = 30.0


class Settings(Section):
    """All the settings of a workspace.

    Attributes:
        title: the heading of the report.
        seed: the seed of all random numbers.
        memory_limit: the memory that DuckDB may use while writing. Beyond this it spills to disk.
        inbox: how a refresh reads the files in `inbox/`. The keys are the options of `ingest`. Files in known layouts
            may lie beside those that need `columns`.
        sources: other places from which a refresh fetches files, with one such section for each. It takes exactly one
            of `folder`, `url`, `page` and `series`, and any key of `[inbox]`.
        measurement: how quotes become pairs and price changes. After a change here, the next load or refresh measures
            every period again.
        costs: which macro series measure firms' costs, and how the cost side links them to inflation. Scenarios and the
            forecast need these.
        taxes: one section for each change in a tax, under a name of your choice.
        events: names for exceptional periods, so that you can study them or `exclude` them. Each name has a period or a
            list of periods, as in `vat = ["2008-12", "2010-01"]`. The report marks events on its charts.
        index: which price index a refresh stores. These are also the defaults of the command `index`.
        evidence: how facts and hazards are computed.
        asymmetry: the series and lags of the tests of asymmetry, and of local projections.
        calibration: which pricing models are fitted, and to which data.
        backtest: which pricing models the backtest compares with its rivals, and when it starts.
        passthrough: the responses to a cost shock that a refresh computes.
        scenarios: one section for each scenario that the report should show. Its keys are cost series, and its values
            are their jumps, such as `exchange_rate = "20%"`. With none, the report shows all costs rising 10%.
        equilibrium: the economy around the firms, in `scenario --equilibrium`. All of these values are assumed.
        estimate: the data and priors with which `estimate` fits a published DSGE model. NAME is that of the economy.
        report: which figures the report withholds, to keep outlets' prices confidential.
        parallel: where the slow work runs.
        synthetic: marks the data as simulated, in runs, reports and the output of commands. It may give the values that
            they were made from. No fit reads those: they are stored as `true_value`, and the report sets them beside
            the estimates.
    """

    title: str = "Price stickiness and the pass-through of costs"
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    memory_limit: str = "2GB"
    inbox: Reading = Reading()
    sources: list[Source] = []
    measurement: Measurement = Measurement()
    costs: Costs = Costs()
    taxes: dict[str, Tax] = {}
    events: dict[str, list[Period]] = {}
    index: Indexing = Indexing()
    evidence: Evidence = Evidence()
    asymmetry: Impulses = Impulses()
    calibration: Fitting = Fitting()
    backtest: Backtesting = Backtesting()
    passthrough: Shocks = Shocks()
    scenarios: dict[str, dict[str, Size]] = {}
    equilibrium: ClosureSettings = ClosureSettings()
    estimate: dict[EconomyName, Estimating] = {}
    report: Reporting = Reporting()
    parallel: Parallel = Parallel()
    synthetic: Synthetic | None = None

    def calibrated(self, **options: object) -> Self:
        """These settings, with the options that are given in place of those of `[calibration]`."""
        return self.model_copy(update={"calibration": self.calibration.changed(**options)})

    @field_validator("events", mode="before")
    @classmethod
    def _as_lists(cls, events: Any) -> Any:
        return {k: v if isinstance(v, list) else [v] for k, v in events.items()} if isinstance(events, dict) else events

    @model_validator(mode="after")
    def _check_scenarios(self) -> Self:
        for name, series, size in ((n, *shock) for n, shocks in self.scenarios.items() for shock in shocks.items()):
            if series not in self.costs.weights:
                raise ValueError(f"scenario '{name}' moves '{series}', which has no weight under [costs]; give it one")
            log_change(size)
        return self

    @model_validator(mode="after")
    def _check_true_weights(self) -> Self:
        for series in self.synthetic.costs.weights if self.synthetic and self.synthetic.costs else ():
            if series not in self.costs.weights:
                raise ValueError(f"[synthetic.costs] weighs '{series}', which has no weight under [costs]; give it one")
        return self

    @field_validator("memory_limit")
    @classmethod
    def _check_size(cls, value: str) -> str:
        if not re.fullmatch(r"\d+(\.\d+)? ?[MGT]i?B", value):
            raise ValueError('write a size such as "2GB" or "500MB"')
        return value


def read_settings(path: Path) -> Settings:
    """The settings in a file, or the defaults if there is none."""
    if not path.exists():
        return Settings()
    content = path.read_bytes()
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return Settings.model_validate(tomllib.loads(text))
    except UnicodeDecodeError:
        raise SettingsError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path} is not valid TOML: {error}. Mend that line; text needs quotes.") from None
    except ValidationError as error:
        raise SettingsError(f"{path}: {explain(error.errors()[0])}") from None
