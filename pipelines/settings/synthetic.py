"""The section `[synthetic]`: the values that simulated data were made from."""

from typing import Annotated

from pydantic import Field

from .section import Section

_Share = Annotated[float | None, Field(ge=0, le=1)]


class TrueCosts(Section):
    """Named as the terms of the command `costs` are."""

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
    """Marks the data as simulated. `truth` holds the pricing parameters of each category, and `costs` the cost side."""

    truth: dict[str, dict[str, float]] = {}
    costs: TrueCosts | None = None
