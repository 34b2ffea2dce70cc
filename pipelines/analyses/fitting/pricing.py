"""One pricing model's calibration: to all the data, and perhaps to each category."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ....calibration.costs.scenarios import WHOLE
from ....calibration.moments.calibration import MISFITS
from ....calibration.moments.uncertainty import Estimate, shock_response
from ....models.policy.response import response_with_rivals
from ....models.pricing import Mixture, ShockResponse, model_class
from ....models.pricing.base import MONTH
from ....warehouse.periods import YEARS
from ....warehouse.store import results
from ....warehouse.store.statements import Connection

NOT_FITTED = "(categories not fitted)"


class Sector(NamedTuple):
    """`category` is None for all the data. `misfit` says how the model misses the moments, if it does."""

    estimate: Estimate
    category: str | None = None
    weight: float = 1.0
    misfit: str | None = None


@dataclass(frozen=True, eq=False)
class Pricing:
    """`pooled` is the fit to all the data, whose prices were read every `period` years."""

    pooled: Sector
    categories: tuple[Sector, ...] = ()
    period: float = MONTH

    @classmethod
    def of(cls, fits: Iterable[Sector], period: float) -> Self:
        """The fit to all the data is first. Categories that could not be fitted keep their weight, with that fit."""
        pooled, *categories = fits
        if categories and (left := 1 - sum(each.weight for each in categories)) > 1e-9:
            categories.append(pooled._replace(category=NOT_FITTED, weight=left))
        return cls(pooled, tuple(categories), period)

    @property
    def name(self) -> str:
        return self.pooled.estimate.model.name

    @property
    def label(self) -> str:
        return f"{self.name} by category" if len(self.sectors) > 1 else self.name

    @property
    def sectors(self) -> tuple[Sector, ...]:
        return self.categories or (self.pooled,)

    @property
    def estimates(self) -> list[Estimate]:
        return [sector.estimate for sector in self.sectors]

    @property
    def weights(self) -> list[float]:
        return [sector.weight for sector in self.sectors]

    @property
    def mixture(self) -> Mixture:
        return Mixture([estimate.model for estimate in self.estimates], self.weights)

    @property
    def named(self) -> dict[str, Estimate]:
        """Each sector's estimate, under the name that it has in a scenario."""
        names = [f"{WHOLE} (category)" if each.category == WHOLE else each.category or WHOLE for each in self.sectors]
        return dict(zip(names, self.estimates, strict=True))

    @property
    def misfits(self) -> list[str]:
        return [f"{s.category}: {s.misfit}" if s.category else s.misfit for s in self.sectors if s.misfit]

    def shock_response(self, shock: float, months: int, complementarity: float) -> ShockResponse:
        """To a lasting shock, from the steady state. It has a band only where prices do not follow their rivals'."""
        if complementarity:
            return response_with_rivals(self.mixture, shock, months, complementarity)
        return shock_response(self.estimates, self.weights, shock, months)

    def as_one_sector(self) -> Self:
        return replace(self, categories=())

    def without_errors(self) -> Self:
        """What follows from it has no band, which spares solving the model again for each parameter."""
        return self.with_parameters({})

    def with_parameters(self, parameters: Mapping[str, float]) -> Self:
        """In every sector. Its sampling errors no longer apply."""

        def changed(sector: Sector) -> Sector:
            model = sector.estimate.model
            return sector._replace(estimate=Estimate(model.from_parameters(model.parameters() | dict(parameters))))

        return replace(self, pooled=changed(self.pooled), categories=tuple(map(changed, self.categories)))


def stored_pricing(con: Connection, run_id: int) -> dict[str, Pricing]:
    """Each model that a run fitted to all the data. The one in use is first."""
    fits = results.stored(con, "calibration_fits", run_id)
    tables = [results.stored(con, name, run_id) for name in ("calibrations", "calibration_covariances")]
    found: dict[str, list[Sector]] = {}
    for fit in fits.to_dicts():
        values, spread = (t.filter(t["category"].eq_missing(fit["category"]), model=fit["model"]) for t in tables)
        model = model_class(fit["model"]).from_parameters(dict(values.select("parameter", "estimate").rows()))
        covariance = {(a, b): value for a, b, value in spread.select("parameter", "other", "covariance").rows()}
        misfit = fit["note"] if fit["verdict"] == MISFITS else None
        sector = Sector(Estimate(model, covariance), fit["category"], fit["weight"] or 1.0, misfit)
        found.setdefault(fit["model"], []).append(sector)
    return {name: Pricing.of(sectors, YEARS[fits["frequency"][0]]) for name, sectors in found.items()}
