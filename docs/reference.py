"""Write the manual's reference of commands, settings and tables, from the code.

python docs/reference.py
"""

import inspect
import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

import duckdb
import typer.main
from pydantic.fields import FieldInfo

import stickyprices.pipelines as sp
from stickyprices.models.policy.closure import Closure
from stickyprices.pipelines.cli import app
from stickyprices.pipelines.options import meanings
from stickyprices.pipelines.settings import Settings
from stickyprices.pipelines.settings.loading import Reading, Source
from stickyprices.pipelines.settings.policy import ClosureSettings
from stickyprices.pipelines.settings.section import Section
from stickyprices.warehouse.store import schema

FOLDER = Path(__file__).parent / "reference"
_GENERATED = "<!-- `make reference` writes this page from the code. Edit the code, not the page. -->"
_COMMANDS = """# Commands

Tables go to standard output, and progress and notes to standard error. `--help` lists a command's options.
Each command is also a [Python function](python.md), whose argument names the descriptions use."""
_SETTINGS = """# Settings

A workspace's settings are in its `stickyprices.toml`, which `stickyprices init DIR` writes with comments.
Every setting is optional, and an unknown one is an error."""
_TABLES = """# Tables

These are the tables and views in the schema `main` of the warehouse. They are stable between releases,
and each description is also a `COMMENT` in the database. [Querying the warehouse](queries.md) has examples."""


def pages() -> dict[Path, str]:
    """The text that each generated page should have."""
    parts = {"commands.md": _commands(), "settings.md": _settings(), "tables.md": _tables()}
    return {FOLDER / name: "\n\n".join([_GENERATED, *filter(None, blocks)]) + "\n" for name, blocks in parts.items()}


def _commands() -> Iterator[str]:
    commands = typer.main.get_command(app).commands  # type: ignore[attr-defined]
    yield _COMMANDS
    yield _table(["Command", "Does"], [(_link(name), command.help) for name, command in commands.items()])
    for name, command in commands.items():
        yield from _command(name, command)


def _command(name: str, command: Any) -> Iterator[str]:
    function = getattr(sp, name.replace("-", "_"))
    texts, hints = meanings(function), get_type_hints(inspect.unwrap(command.callback))
    rows = [
        (_option(each, hints[each.name]), _option_default(each), _sentence(texts.get(each.name, each.help)))
        for each in command.params
    ]
    yield f"## `{name}`"
    yield command.help
    yield inspect.cleandoc(function.__doc__).partition("Args:\n")[0].partition("\n\n")[2].strip()
    yield _table(["Option", "Default", "Meaning"], rows)
    if returned := _part(function, "Returns"):
        yield f"**Result.** {returned}"


def _option(parameter: Any, hint: object) -> str:
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar}`"
    flags = ", ".join(parameter.opts + parameter.secondary_opts)
    if parameter.is_flag:
        return f"`{flags}`"
    return f"`{flags} {'|'.join(_choices(hint)) or parameter.metavar or 'N'}`"


def _option_default(parameter: Any) -> str:
    if parameter.required:
        return "required"
    return "" if parameter.default is None or parameter.default is False else f"`{parameter.default}`"


def _settings() -> Iterator[str]:
    fields, texts = Settings.model_fields, _attributes(Settings)
    plain = [name for name, field in fields.items() if isinstance(field.default, str | int)]
    yield _SETTINGS
    yield _keys(Settings, plain)
    for name, field in fields.items():
        if name not in plain:
            yield from _section(name, field, texts[name])


def _section(path: str, field: FieldInfo, about: str) -> Iterator[str]:
    section, path = _section_in(field.annotation), _with_name(path, field)
    yield f"## `[[{path}]]`" if get_origin(field.annotation) is list else f"## `[{path}]`"
    yield _sentence(about)
    if section is None:
        return
    fields = section.model_fields
    inner = [name for name, each in fields.items() if _section_in(each.annotation)]
    inherited = Reading.model_fields if section is Source else {}  # listed once, under [inbox]
    yield _keys(section, [name for name in fields if name not in inner and name not in inherited])
    for name in inner:
        yield from _section(f"{path}.{name}", fields[name], _attributes(section)[name])


def _section_in(annotation: object) -> type[Section] | None:
    kinds = (annotation, *get_args(annotation))
    return next((kind for kind in kinds if inspect.isclass(kind) and issubclass(kind, Section)), None)


def _with_name(path: str, field: FieldInfo) -> str:
    """A section that is written once for each name has NAME in its heading."""
    if get_origin(field.annotation) is not dict:
        return path
    return path if get_origin(get_args(field.annotation)[1]) is list else f"{path}.NAME"


def _keys(section: type[Section], names: Iterable[str]) -> str:
    texts, rows = _attributes(section), []
    for name in names:
        field = section.model_fields[name]
        choices = ", ".join(f"`{choice}`" for choice in _choices(field.annotation))
        meaning = _sentence(texts[name]) + (f" Choose from {choices}." if choices else "")
        rows.append((f"`{field.alias or name}`", _setting_default(section, name), meaning))
    return _table(["Setting", "Default", "Meaning"], rows)


def _setting_default(section: type[Section], name: str) -> str:
    if section.model_fields[name].is_required():
        return "required"
    default = getattr(Closure, name) if section is ClosureSettings else section.model_fields[name].default
    return "" if default in (None, [], {}) else f"`{json.dumps(default)}`"


def _attributes(section: type) -> dict[str, str]:
    """What the docstrings say of each key. Two sections only repeat names that are described elsewhere."""
    if section is Reading:
        return meanings(sp.ingest)
    owners = [Closure] if section is ClosureSettings else reversed(section.__mro__[: section.__mro__.index(Section)])
    text = "\n".join(_part(owner, "Attributes") for owner in owners)
    return {name: " ".join(words.split()) for name, words in re.findall(r"^(\w+): (.*(?:\n .*)*)", text, re.MULTILINE)}


def _tables() -> Iterator[str]:
    with duckdb.connect() as con:
        schema.migrate(con)
        ours = "WHERE schema_name = 'main' AND NOT internal"
        views = con.sql(f"SELECT view_name, comment FROM duckdb_views() {ours} ORDER BY 1").fetchall()
        tables = con.sql(f"SELECT table_name, comment FROM duckdb_tables() {ours} ORDER BY 1").fetchall()
        columns = con.sql(
            f"SELECT table_name, column_name, data_type, comment FROM duckdb_columns() {ours} ORDER BY column_index"
        ).fetchall()
    yield _TABLES
    yield _table(["Loaded data", "Holds"], [(_link(name), about) for name, about in views])
    yield _table(["Runs and their results", "Holds"], [(_link(name), about) for name, about in tables])
    for name, about in views + tables:
        rows = [(f"`{column}`", kind, text) for table, column, kind, text in columns if table == name]
        yield from (f"## `{name}`", about, _table(["Column", "Type", "Meaning"], rows))


def _part(documented: object, heading: str) -> str:
    """The text under one heading of a docstring."""
    found = re.search(rf"^{heading}:\n((?: .*\n|\n)+)", inspect.cleandoc(documented.__doc__ or "") + "\n", re.MULTILINE)
    return textwrap.dedent(found[1]).strip() if found else ""


def _choices(annotation: object) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _link(name: str) -> str:
    return f"[`{name}`](#{name})"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in [headings, ["---"] * len(headings), *rows]]
    return "\n".join(f"| {line} |" for line in lines)


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
        print(path)
