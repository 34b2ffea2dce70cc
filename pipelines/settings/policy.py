"""The section `[equilibrium]`: the economy around the firms."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat

from .section import Section

_Share = Annotated[float, Field(ge=0, lt=1)]


class ClosureSettings(Section):
    """The fields of `Closure`. One that is unset takes its default there."""

    risk_aversion: PositiveFloat | None = None
    labour_curvature: NonNegativeFloat | None = None
    wage_months: Annotated[float, Field(ge=1)] | None = None
    wage_elasticity: NonNegativeFloat | None = None
    import_share: _Share | None = None
    inflation_response: Annotated[float, Field(gt=1)] | None = None
    output_response: NonNegativeFloat | None = None
    smoothing: _Share | None = None
    discount: NonNegativeFloat | None = None
