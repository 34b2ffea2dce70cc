"""The sections `[estimate.ECONOMY]`: which series a published economy observes, its priors, and its chains."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from .analysis import Span
from .section import Section

if TYPE_CHECKING:  # loading SciPy would slow every command
    from ...calibration.bayesian import Prior

EconomyName = Literal["baranowski", "baranowski-hybrid", "lie", "lie-calvo", "igityan"]


class Observed(Section):
    """The product of `series`, divided by that of `over`. What is unset is as usual for the observable."""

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
    """A prior, by its mean and deviation. A gamma may start at `lower`."""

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
    observe: dict[str, Observed] = {}
    priors: dict[str, Belief] = {}
    held: Annotated[dict[str, float], Field(alias="set")] = {}
    stickiness: Literal["usual", "quotes"] = "usual"
    draws: Annotated[int, Field(ge=100)] = 20_000
    warmup: Annotated[int, Field(ge=0)] = 6000
    chains: Annotated[int, Field(ge=1, le=64)] = 2
