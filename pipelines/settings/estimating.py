"""The sections `[estimate.ECONOMY]`: which series a published economy observes, its priors, and its chains."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from .analysis import Span
from .section import Section

if TYPE_CHECKING:  # loading SciPy would slow every command
    from ...calibration.bayesian import Prior

EconomyName = Literal["baranowski", "baranowski-hybrid", "lie", "lie-calvo", "igityan"]


class Observed(Section):
    """The product of `series`, divided by that of `over`. What is unset is as usual for the observable.

    Attributes:
        series: one name or a list. The observable is their product.
        over: one name or a list, by whose product it is divided.
        transform: "growth" is 100 times the log change, "log" is 100 times the log, and "rate" is a quarter of the
            value. By default it is "log" for `gap`, "rate" for interest rates, and "growth" for the rest.
        trend: what is then taken out, within the span. "hp" is the Hodrick-Prescott trend, with 1600. By default it is
            "hp" in Baranowski's economies, and "mean" in the others.
        seasonal: whether to take out each quarter's mean too.
    """

    series: list[str] = []
    over: list[str] = []
    transform: Literal["growth", "log", "rate", "none"] | None = None
    trend: Literal["mean", "linear", "hp", "none"] | None = None
    seasonal: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"series": given} if isinstance(given, str) else given

    @field_validator("series", "over", mode="before")
    @classmethod
    def _as_list(cls, names: Any) -> Any:
        return [names] if isinstance(names, str) else names

    @model_validator(mode="after")
    def _check_series(self) -> Self:
        if not self.series + self.over:
            raise ValueError('it names no series; add series = "NAME"')
        return self


class Belief(Section):
    """A prior, by its mean and deviation. A gamma may start at `lower`.

    Attributes:
        shape: the family of the prior.
        mean: its mean.
        sd: its standard deviation.
        lower: where a gamma starts; by default 0.
    """

    shape: Literal["normal", "beta", "gamma", "inverse-gamma", "uniform"]
    mean: float
    sd: PositiveFloat
    lower: float | None = None

    @model_validator(mode="after")
    def _check_bound(self) -> Self:
        if self.lower is not None and self.shape != "gamma":
            raise ValueError("only a gamma prior takes lower; leave it out")
        return self

    def prior(self) -> "Prior":
        from ...calibration.bayesian import Beta, Gamma, InverseGamma, Normal, Uniform

        if self.shape == "gamma":
            return Gamma(self.mean, self.sd, self.lower or 0.0)
        kind: Any = {"normal": Normal, "beta": Beta, "inverse-gamma": InverseGamma, "uniform": Uniform}[self.shape]
        return kind(self.mean, self.sd)


class Estimating(Span):
    """The data, priors and chains of one economy.

    Attributes:
        start: the first quarter; by default the first that all series share. Within the span a series may start late or
            have gaps, but each needs 24 quarters.
        end: the last quarter; by default the last that all series share.
        exclude: events or quarters to count as missing.
        observe: the series behind each observable. Give a name, as in `observe.inflation = "cpi"`, or a table with
            these keys, as in `observe.exchange_growth = { series = "US_CPI", over = ["dollars", "cpi"], seasonal = true
            }`.
        priors: priors in place of the usual ones, or for more parameters, as in `priors.psi_pi = { shape = "gamma",
            mean = 1.8, sd = 0.2, lower = 1 }`. A parameter with no prior keeps the paper's value.
        held: parameters to hold at given values, as in `{ tau = 0.3 }`.
        stickiness: "quotes" takes the prior of price stickiness from the last stored fit of the model under
            `[calibration]`, by the share of prices that change in a quarter. A Calvo parameter gets a beta prior at 1
            minus that share, with an assumed deviation of 0.05. In "baranowski" the menu cost's prior is centred on the
            cost that gives the share, and in "lie" the cost is held there; the share jumps where a vintage is added, so
            it may be missed by a few points. The prior reveals the share, so a report that shows no fit to the quotes
            leaves out the estimate too.
        draws: how many to keep from each chain.
        warmup: how many to discard before those.
        chains: how many chains to run, side by side.
    """

    observe: dict[str, Observed] = {}
    priors: dict[str, Belief] = {}
    held: Annotated[dict[str, float], Field(alias="set")] = {}
    stickiness: Literal["usual", "quotes"] = "usual"
    draws: Annotated[int, Field(ge=100)] = 20_000
    warmup: Annotated[int, Field(ge=0)] = 6000
    chains: Annotated[int, Field(ge=1, le=64)] = 2
