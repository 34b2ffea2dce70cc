"""The section `[synthetic]`: the values that simulated data were made from."""

from typing import Annotated

from pydantic import Field

from .section import Section

_Share = Annotated[float | None, Field(ge=0, le=1)]


class TrueCosts(Section):
    """Named as the terms of the command `costs` are.

    Attributes:
        weights: each cost series' true weight.
        measured_share: the true share of costs that the series measure.
        feedback: the true share of costs that follows past prices.
        upstream_stickiness: the true share of suppliers that keep their prices in a period.
        tax_at_once: the true share of a tax that is in prices at once.
        drift: the true yearly trend in the remaining costs.
    """

    weights: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}
    measured_share: _Share = None
    feedback: Annotated[float | None, Field(ge=0, lt=1)] = None
    upstream_stickiness: _Share = None
    tax_at_once: _Share = None
    drift: float | None = None

    def terms(self) -> dict[str, float]:
        """Those that are given, and the long-run pass-through if they imply it."""
        terms = self.model_dump(exclude={"weights"}, exclude_none=True)
        terms |= {f"weight of {name}": weight for name, weight in self.weights.items()}
        if self.measured_share is not None and self.feedback is not None:
            terms["long_run_passthrough"] = self.measured_share / (1 - self.feedback)
        return terms


class Synthetic(Section):
    """Marks the data as simulated.

    Attributes:
        truth: each category's true pricing parameters, as in `food = { volatility = 0.24, menu_cost = 0.08 }`.
        costs: the true terms of the cost side.
    """

    truth: dict[str, dict[str, float]] = {}
    costs: TrueCosts | None = None
