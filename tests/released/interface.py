"""The public interface as a list of plain statements, each of which a later release must keep true.

    python tests/released/interface.py > tests/released/interface.txt

Run that on a commit only when it is released: the listing is a promise to users.
"""

import dataclasses
import inspect
import tempfile
import typing
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pydantic
import typer.main

import stickyprices.pipelines as sp
from stickyprices.pipelines.cli import app
from stickyprices.pipelines.settings import Settings

PACKAGES = [
    "calibration",
    "calibration.bayesian",
    "calibration.replications",
    "models",
    "models.dsge",
    "models.economies",
    "models.pricing",
    "pipelines",
    "warehouse",
]
_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def statements():
    return sorted({*_python(), *_command_line(), *_settings(Settings, ""), *_warehouse()})


def exported():
    """Each exported name, with what it stands for."""
    for package in PACKAGES:
        module = import_module(f"stickyprices.{package}")
        yield from ((f"{package}.{name}", getattr(module, name)) for name in module.__all__)


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("stickyprices.")


def members(kind):
    """The public methods and properties that a class has from our own code."""
    names = {name for base in kind.__mro__ if is_ours(base) for name in vars(base) if not name.startswith("_")}
    for name in sorted(names):
        member = inspect.getattr_static(kind, name)
        if isinstance(member, property | cached_property):
            yield name, member
        elif inspect.isroutine(getattr(kind, name)):
            yield name, getattr(kind, name)


def arguments(function):
    return [each for each in inspect.signature(function).parameters.values() if each.name != "self"]


def _python():
    for name, thing in exported():
        yield f"{name} exists"
        if inspect.isclass(thing) and is_ours(thing):
            yield from _class(name, thing)
        elif is_ours(thing):
            yield from _call(name, thing)


def _class(name, kind):
    public = [thing for _, thing in exported()] + [ValueError]
    yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:] if any(base is each for each in public))
    if not issubclass(kind, Exception):
        yield from _call(name, kind)
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name} exists" for field in dataclasses.fields(kind))
    for member, value in members(kind):
        yield f"{name}.{member} exists"
        if inspect.isroutine(value) and not isinstance(value, cached_property):
            yield from _call(f"{name}.{member}", value)


def _call(name, function):
    yield f"{name} can be called"
    for position, argument in enumerate(arguments(function)):
        if argument.kind in _VARIADIC:
            yield f"{name} takes any {argument.kind.description} arguments"
            continue
        yield f"{name} takes {argument.name}"
        if argument.kind != argument.KEYWORD_ONLY:
            yield f"{name} takes {argument.name} at position {position}"
        if argument.default is argument.empty:
            yield f"{name} needs {argument.name}"
        elif isinstance(argument.default, str | int | float | tuple | None):
            yield f"{name} defaults {argument.name} to {argument.default!r}"
        yield from (f"{name} takes {argument.name} = {choice}" for choice in _choices(argument.annotation))


def _choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return typing.get_args(annotation)
    return [choice for part in typing.get_args(annotation) for choice in _choices(part)]


def _command_line():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name} can be called"
        positional = [each for each in command.params if each.param_type_name == "argument"]
        hints = typing.get_type_hints(inspect.unwrap(command.callback))
        for parameter in command.params:
            labels = parameter.opts + parameter.secondary_opts
            if parameter in positional:
                labels = [f"argument {positional.index(parameter)}"]
            for label in labels:
                yield f"command {name} takes {label}"
                yield from (f"command {name} takes {label} = {c}" for c in _choices(hints[parameter.name]))
                if parameter.required:
                    yield f"command {name} needs {label}"


def _settings(section, prefix):
    for name, field in section.model_fields.items():
        setting = prefix + (field.alias or name)
        yield f"setting {setting} exists"
        yield from (f"setting {setting} takes {choice}" for choice in _choices(field.annotation))
        for kind in (field.annotation, *typing.get_args(field.annotation)):
            if inspect.isclass(kind) and issubclass(kind, pydantic.BaseModel):
                yield from _settings(kind, f"{setting}.")


def _warehouse():
    columns = "SELECT table_name, column_index, column_name, data_type FROM duckdb_columns() "
    columns += "WHERE schema_name = 'main' AND NOT internal"
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "series.csv")).write_text("month,cpi\n2020-01,100\n2020-02,101\n")
        sp.ingest(file, workspace=folder)
        for table, position, name, kind in sp.query(columns, workspace=folder).rows():
            yield f"table {table} has {name} {kind} at position {position}"


if __name__ == "__main__":
    print(*statements(), sep="\n")
