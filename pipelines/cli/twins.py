"""A command takes its options from its Python twin: their names, types, defaults and help."""

import inspect
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from importlib import import_module
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

import polars as pl
from rich.markup import escape
from typer import Argument, Option

from ... import pipelines
from ...warehouse.queries.selection import Period
from ...warehouse.reading.options import Placeholders
from ..errors import SettingsError
from ..options import meanings
from ..settings.analysis import Size
from ..workspace import Location

_KEYWORD = inspect.Parameter.KEYWORD_ONLY
#: The flags that are not an argument's name. An argument that Python takes by position has no flag unless it is here.
_FLAGS = {
    "workspace": ("--workspace", "-w"),
    "start": ("--from",),
    "end": ("--to",),
    "parameters": ("--set",),
    "shocks": ("--shocks", "--shock"),
    "shock": ("--shock",),
    "cron": ("--cron",),
}
_METAVARS = {
    "workspace": "DIR",
    "directory": "DIR",
    "cron": "EXPR",
    "changes": "FORM",
    "exclude": "EVENT,...",
    "export": "FORMAT,...",
}


def _entries(flag: str, given: list[str]) -> dict[str, str]:
    parts = (entry.partition("=") for entry in _listed(flag, ",".join(given)))
    return {name.strip(): value for name, _, value in parts}


def assignments(flag: str, given: list[str]) -> dict[str, float]:
    values = {}
    for name, number in _entries(flag, given).items():
        try:
            values[name] = float(number)
        except ValueError:
            raise SettingsError(
                f"Cannot read '{name}={number}' in {flag}. Write NAME=NUMBER with decimal points, and commas between."
            ) from None
    return values


def _paths(flag: str, given: list[str]) -> dict[str, list[float | None]]:
    paths = {}
    for text in given:
        name, _, values = text.partition("=")
        try:
            paths[name.strip()] = [float(value) if value.strip() else None for value in values.split(",")]
        except ValueError:
            raise SettingsError(
                f"Cannot read '{text}' in {flag}. Write NAME=X,X,... and repeat {flag} for each name."
            ) from None
    return paths


def _listed(flag: str, text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",") if entry.strip()]


def _numbers(kind: type, remedy: str, flag: str, text: str) -> list[float] | None:
    try:
        return [kind(entry) for entry in _listed(flag, text)]
    except ValueError:
        raise SettingsError(f"Cannot read '{text}' in {flag}. Write {remedy}.") from None


class _Spelling(NamedTuple):
    """How a type of Python's is typed: as what, shown how in the help, and read by what."""

    typed: Any
    metavar: str | None = None
    read: Callable[[str, Any], object] = lambda flag, value: value


_SPELLINGS: dict[object, _Spelling] = {
    Location: _Spelling(Path, "FILE"),
    Location | pl.DataFrame: _Spelling(Path, "FILE"),
    Period: _Spelling(str, "PERIOD"),
    str: _Spelling(str, "NAME"),
    Sequence[str]: _Spelling(str, "NAME,...", _listed),
    Sequence[Period]: _Spelling(str, "PERIOD,...", _listed),
    Sequence[int]: _Spelling(str, "N,...", partial(_numbers, int, "whole numbers, with commas between")),
    Sequence[float]: _Spelling(str, "X,...", partial(_numbers, float, "numbers such as 0.02,0.1")),
    Mapping[str, float]: _Spelling(list[str], "NAME=X,...", assignments),
    Mapping[str, Sequence[float | None]]: _Spelling(list[str], "NAME=X,X,...", _paths),
    Mapping[str, Size]: _Spelling(list[str], "SERIES=X,...", _entries),
    str | Mapping[str, str]: _Spelling(str, "ROLE=COL,..."),
    str | Sequence[str]: _Spelling(list[str]),
    Placeholders: _Spelling(list[str], "VALUE,..."),
    "Data | Iterable[Data]": _Spelling(list[Path]),
}


def with_options(printer: Callable[..., None]) -> Callable[..., None]:
    """A function for Typer. `printer` gets its namesake with the user's arguments bound, and then its own options."""
    twin = getattr(import_module(f"..commands.{printer.__name__}", __package__), printer.__name__)
    theirs, texts = inspect.signature(twin).parameters, meanings(twin)
    own = [each.replace(kind=_KEYWORD) for each in inspect.signature(printer).parameters.values()][1:]

    def command(**given: Any) -> None:
        bound = {
            name: _spelling(each).read(_flags(each)[0], value)
            for name, each in theirs.items()
            if (value := given.pop(name)) is not None
        }
        printer(partial(getattr(pipelines, printer.__name__), **bound), **given)

    parameters = [_for_typer(each, texts.get(name, "")) for name, each in theirs.items()] + own
    command.__doc__, command.__annotations__ = printer.__doc__, {each.name: each.annotation for each in parameters}
    vars(command)["__signature__"] = inspect.Signature(parameters)
    return command


def _spelling(parameter: inspect.Parameter) -> _Spelling:
    kind = parameter.annotation
    if get_origin(kind) in (Union, UnionType):
        kind = reduce(operator.or_, [part for part in get_args(kind) if part is not NoneType])
    if kind in (bool, int, float) or get_origin(kind) is Literal:
        return _Spelling(kind)
    return _SPELLINGS[kind]


def _flags(parameter: inspect.Parameter) -> tuple[str, ...]:
    flag = parameter.name.replace("_", "-")
    if parameter.annotation == bool | None:
        return (f"--{flag}/--no-{flag}",)
    return _FLAGS.get(parameter.name, (f"--{flag}",))


def _for_typer(parameter: inspect.Parameter, text: str) -> inspect.Parameter:
    name, (typed, metavar, _) = parameter.name, _spelling(parameter)
    text = escape(text[:1].upper() + text[1:].replace("`", ""))  # or Rich would take a [section] for a style
    default = None if isinstance(parameter.default, tuple) else parameter.default
    if parameter.kind == _KEYWORD or name in _FLAGS:
        marker = Option(*_flags(parameter), metavar=_METAVARS.get(name, metavar), help=text)
    else:
        marker = Argument(metavar=_METAVARS.get(name, name.upper()), help=text)
    annotation = Annotated[typed | None if default is None else typed, marker]  # type: ignore[valid-type]
    return inspect.Parameter(name, _KEYWORD, default=default, annotation=annotation)
