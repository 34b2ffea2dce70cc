"""The section that says what a report may show."""

from typing import Annotated

from pydantic import Field

from ...reports.suppression.cells import Rule
from .section import Section


class Reporting(Section):
    min_outlets: Annotated[int, Field(ge=1)] = 3
    max_share: Annotated[float, Field(gt=0, le=1)] = 0.85

    def rule(self) -> Rule:
        return Rule(self.min_outlets, self.max_share)
