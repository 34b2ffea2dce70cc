"""Options that several commands share, and the parsing of NAME=X lists."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from ..errors import SettingsError
from .printing import Format

# Written out here, because importing them from the warehouse would load DuckDB for `--help`.
Frequency = Literal["day", "week", "month", "quarter", "half-year", "year"]
Repeats = Literal["conflict", "first", "last", "mode", "mean"]
Sample = Literal["all", "comparable", "regular"]

WorkspaceOption = Annotated[Path, Option("--workspace", "-w", metavar="DIR", help="The workspace.")]
FormatOption = Annotated[Format, Option("--format", help="How to print the table.")]
FromOption = Annotated[str | None, Option("--from", metavar="PERIOD", help="First period, such as 2022-01.")]
ToOption = Annotated[str | None, Option("--to", metavar="PERIOD", help="Last period, included.")]
SampleOption = Annotated[Sample | None, Option(help="Which pairs count; regular by default.")]
FilterOption = Annotated[Literal["none", "v", "reference"] | None, Option(help="Take out sales that have no flags.")]
ExcludeOption = Annotated[str | None, Option(metavar="EVENT,...", help="Leave out these events or periods.")]
ClusterOption = Annotated[bool | None, Option(help="Cluster errors by time too; on, if there are enough periods.")]
SetOption = Annotated[list[str] | None, Option("--set", metavar="NAME=X,...", help="Values of parameters.")]
ModelOption = Annotated[
    str | None, Option(metavar="NAME", help="ss, calvo, calvo-plus, random-menu-cost, or see the docs.")
]
FatOption = Annotated[bool, Option("--fat-tails", help="Give firms' shocks fat tails; the same as NAME-fat.")]
HERE = Path()


def entries(given: list[str] | None) -> list[tuple[str, str]]:
    parts = (entry.partition("=") for entry in ",".join(given or []).split(",") if entry.strip())
    return [(name.strip(), value) for name, _, value in parts]


def assignments(option: str, given: list[str] | None) -> dict[str, float]:
    values = {}
    for name, number in entries(given):
        try:
            values[name] = float(number)
        except ValueError:
            raise SettingsError(
                f"Cannot read '{name}={number}' in {option}. Write NAME=NUMBER with decimal points, and commas between."
            ) from None
    return values


def listed(text: str | None) -> list[str] | None:
    return None if text is None else [entry.strip() for entry in text.split(",") if entry.strip()]


def whole_numbers(option: str, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(entry) for entry in listed(text) or []]
    except ValueError:
        raise SettingsError(f"Cannot read '{text}' in {option}. Write whole numbers, with commas between.") from None
