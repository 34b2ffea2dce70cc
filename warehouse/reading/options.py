"""What a user can say about how to read a file."""

import codecs
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self, get_args

from ..errors import WarehouseError
from ..periods import FREQUENCIES, Frequency
from . import limits

ROLES = (
    "period", "item", "outlet", "price", "quantity", "per", "cost", "weight", "sale", "category", "currency", "unit",
    "direction", "series", "value",
)  # fmt: skip
CARRY_DAYS = 366
Repeats = Literal["conflict", "first", "last", "mode", "mean"]
DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal["point", "comma"]
Placeholders = str | float | Sequence[str | float]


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
    repeats: Repeats | None = None
    carry_forward: bool = False
    carry_limit: int | None = None
    header_row: int | None = None
    changes: str | None = None
    link: bool = False
    missing: tuple[str, ...] = ()
    auto: bool = False  # the columns are "auto"

    @classmethod
    def of(cls, columns: str | Mapping[str, str] | None, missing: Placeholders | None = None, **others: Any) -> Self:
        """The options as a user gives them."""
        given = [] if missing is None else [missing] if isinstance(missing, str | int | float) else missing
        others["missing"] = tuple(part.strip() for entry in given for part in str(entry).split(",") if part.strip())
        if isinstance(columns, str) and columns.strip().lower() == "auto":
            return cls(auto=True, **others)
        return cls(parse_columns(columns), **others)

    def __post_init__(self) -> None:
        choices = {
            "frequency": FREQUENCIES,
            "decimal": get_args(DecimalMark),
            "date_order": get_args(DateOrder),
            "repeats": get_args(Repeats),
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in (None, *allowed):
                raise WarehouseError(f"{name} is '{getattr(self, name)}'. Choose from: {', '.join(allowed)}.")
        if unknown := [role for role in self.columns if role not in ROLES]:
            raise WarehouseError(f"'{unknown[0]}' is not a column role. Choose from: {', '.join(ROLES)}.")
        try:
            codecs.encode("", self.encoding or "utf-8").decode(self.encoding or "utf-8")
        except (LookupError, TypeError, AttributeError):
            raise WarehouseError(f"'{self.encoding}' is not an encoding. Try cp1252 or utf-8.") from None
        if self.header_row is not None and not 0 <= self.header_row <= limits.HEADER_ROW:
            raise WarehouseError(
                f"header_row is {self.header_row}. Give a row from 1 to {limits.HEADER_ROW:,}, or 0 for no header."
            )
        if self.carry_limit is not None and not (self.carry_forward and 0 < self.carry_limit <= 36_600):
            raise WarehouseError("carry_limit goes with carry_forward, and is from 1 to 36,600 days. Check both.")
        if not set(self.forms_of_change.values()) <= {"percent", "ratio"}:
            raise WarehouseError(
                f"changes is '{self.changes}'. Write percent or ratio; or, for some series only, cpi=percent."
            )

    @property
    def forms_of_change(self) -> dict[str, str]:
        """How each named series gives its changes. The name is empty for all the series of a file."""
        entries = (entry.rpartition("=") for entry in (self.changes or "").split(",") if entry.strip())
        return {name.strip(): form.strip().lower() for name, _, form in entries}

    @property
    def is_macro(self) -> bool:
        """Whether the columns are those of macro series, and not of quotes."""
        return "value" in self.columns or ("series" in self.columns and "price" not in self.columns)

    @property
    def is_of_items(self) -> bool:
        """Whether the columns are those of a table of weights, or of categories."""
        roles = set(self.columns)
        weights = {"item", "weight"} <= roles <= {"item", "weight", "period", "category"}
        return not self.wide and (weights or roles == {"item", "category"})

    @property
    def rule(self) -> Repeats:
        """What becomes of several rows of a series in one period."""
        return self.repeats or ("mean" if "quantity" in self.columns else "last" if self.carry_forward else "conflict")

    @property
    def carry_days(self) -> int | None:
        """How long a price holds, if the file is a log of changes."""
        return (self.carry_limit or CARRY_DAYS) if self.carry_forward else None

    def to_json(self) -> str:
        """Only the options given, so that a file is not read again when a release adds one."""
        unset = asdict(ReadOptions())
        return json.dumps({k: v for k, v in asdict(self).items() if v not in (unset[k], "")}, sort_keys=True)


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


def how_to_set(setting: str, value: str = "") -> str:
    """A remedy that holds on the command line and in the settings file alike."""
    flag = f"--{setting.replace('_', '-')} {value}".strip()
    return f"pass {flag} (for a source, set `{setting}` in stickyprices.toml)"
