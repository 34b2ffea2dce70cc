"""A report's tables and figures as files. They are the report's own, so suppressed cells stay suppressed."""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Literal, get_args

import polars as pl

from ...warehouse.queries.selection import check_choice
from ...warehouse.store.permissions import make_folder
from ..pages.main_report import Page
from .latex import tabular
from .plain_text import write_csv

FigureFormat = Literal["svg", "pdf"]
_FORMATS = ("csv", "xlsx", "tex", *get_args(FigureFormat))


def chosen_formats(asked: Sequence[str]) -> set[str]:
    asked = [asked] if isinstance(asked, str) else asked
    for form in asked:
        check_choice("export", form, (*_FORMATS, "all"))
    return set(_FORMATS if "all" in asked else asked)


def export_page(page: Page, folder: Path, formats: Collection[str]) -> Path:
    make_folder(folder)
    # An earlier export may hold cells that a higher threshold now suppresses.
    for old in [path for form in _FORMATS for path in folder.glob(f"*.{form}")]:
        old.unlink()
    tables = {name: table for name, table in sorted(page.tables.items()) if table.height}
    if page.tables["about"]["synthetic"][0]:
        tables = {name: _marked_synthetic(table) for name, table in tables.items()}
    for name, table in tables.items():
        if "csv" in formats:
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                write_csv(table, file)
        if "tex" in formats:
            (folder / f"{name}.tex").write_text(tabular(table), encoding="utf-8")
    if "xlsx" in formats:
        _workbook(tables, folder / "tables.xlsx")
    seen = Counter[str]()
    for figure in page.figures:
        seen[figure.name] += 1
        stem = figure.name + (f"_{seen[figure.name]}" if seen[figure.name] > 1 else "")
        for form in (form for form in get_args(FigureFormat) if form in formats):
            (folder / f"{stem}.{form}").write_bytes(figure.file(form))
    return folder


def _marked_synthetic(table: pl.DataFrame) -> pl.DataFrame:
    """Tests of monetary policy use macro series alone, which may be real in a synthetic workspace."""
    return table.with_columns(synthetic=pl.col("impulse") == "costs" if "impulse" in table else pl.lit(True))


def _workbook(tables: dict[str, pl.DataFrame], path: Path) -> None:
    from xlsxwriter import Workbook

    options = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True}
    with path.open("wb") as file, Workbook(file, options) as book:
        for name, table in tables.items():
            table.write_excel(book, name, dtype_formats={pl.Float64: "General"}, autofit=True)
