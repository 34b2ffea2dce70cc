"""What every section of the settings shares. The manual lists the `Attributes` of each section's docstring."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from ..errors import SettingsError


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def changed(self, **options: object) -> Self:
        """These settings, with the options of a command in place of those that it gives."""
        aliases = {name: field.alias or name for name, field in type(self).model_fields.items()}
        given = {aliases[name]: value for name, value in options.items() if value is not None}
        try:
            return self.model_validate(self.model_dump(by_alias=True) | given)
        except ValidationError as error:
            raise SettingsError(explain(error.errors()[0]).replace("setting", "option", 1)) from None


def explain(error: Mapping[str, Any]) -> str:
    place = ".".join(str(key + 1) if isinstance(key, int) else key for key in error["loc"])
    if error["type"] == "extra_forbidden":
        listed = "docs/reference/settings.md lists them all"
        return f"there is no setting '{place}'. Check its spelling and its [section]; {listed}."
    problem = error["msg"].removeprefix("Value error, ").removesuffix(".")
    return f"setting '{place or 'scenarios'}': {problem}" + (
        "." if isinstance(error["input"], dict) else f"; it is {error['input']!r}."
    )
