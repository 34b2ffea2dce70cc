"""What a user can say about how to read a file."""

import codecs
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Literal

from ..errors import WarehouseError
from ..periods import FREQUENCIES, Frequency

ROLES = ("period", "item", "outlet", "price", "weight", "sale", "category", "series", "value")
DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class ReadOptions:
    """Each field is an option of `ingest` and a setting of a source. None means: work it out from the file."""

    columns: Mapping[str, str] = field(default_factory=dict)
    frequency: Frequency | None = None
    wide: bool = False
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        choices = {"frequency": FREQUENCIES, "decimal": ("point", "comma"), "date_order": ("dmy", "mdy")}
        for name, allowed in choices.items():
            if getattr(self, name) not in (None, *allowed):
                raise WarehouseError(f"{name} is '{getattr(self, name)}'. Choose from: {', '.join(allowed)}.")
        if unknown := [role for role in self.columns if role not in ROLES]:
            raise WarehouseError(f"'{unknown[0]}' is not a column role. Choose from: {', '.join(ROLES)}.")
        try:
            codecs.encode("", self.encoding or "utf-8").decode(self.encoding or "utf-8")
        except (LookupError, TypeError, AttributeError):
            raise WarehouseError(f"'{self.encoding}' is not an encoding. Try cp1252 or utf-8.") from None

    def to_json(self) -> str:
        return json.dumps({name: value for name, value in asdict(self).items() if value}, sort_keys=True)


def parse_columns(columns: str | Mapping[str, str] | None) -> dict[str, str]:
    """Turn `period=year+month,item=code` into a mapping from roles to column names."""
    if not isinstance(columns, str):
        return dict(columns or {})
    roles: dict[str, str] = {}
    for entry in filter(str.strip, columns.split(",")):
        role, _, name = (piece.strip() for piece in entry.partition("="))
        if not name or role.lower() in roles:
            raise WarehouseError(
                f"Cannot read '{entry.strip()}' in the columns. Give each role once, as ROLE=COLUMN: "
                "period=date,item=code,outlet=shop,price=price."
            )
        roles[role.lower()] = name
    return roles


def how_to_set(setting: str, value: str) -> str:
    """A remedy that holds on the command line and in the settings file alike."""
    return f"pass --{setting.replace('_', '-')} {value} (for a source, set `{setting}` in stickyprices.toml)"
