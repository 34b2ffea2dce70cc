"""Fill the HTML templates. Everything is escaped, apart from our own charts."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from .style import Chart

Content = dict[str, Any]
Painters = Callable[[Sequence[Callable[[], str]]], Iterable[str]]

_SLOT = "<!--chart-->"  # users' text is escaped, so it cannot make one
_PARAMETERS = {"inflation": "Trend inflation"}
_NAMES = {
    "freq_up": "Share of prices that rise",
    "freq_down": "Share of prices that fall",
    "size_up": "Mean size of rises",
    "size_down": "Mean size of cuts",
    "volatility": "Volatility",
    "menu_cost": "Menu cost",
    "elasticity": "Elasticity of demand",
    "discount": "Discount rate",
    "free_rate": "Free resets a year",
    "jump_rate": "Large shocks a year",
    "jump_share": "Share of variance from large shocks",
    "step": "Years between decisions",
    "size_p25": "Lower quartile of sizes",
    "size_p50": "Median size",
    "size_p75": "Upper quartile of sizes",
    "long_run_passthrough": "Long-run pass-through",
    "upstream_stickiness": "Share of upstream prices that stay put in a period",
    "drift": "Yearly drift in costs",
    "frequency": "Share of prices that change",
    "implied_duration": "Implied duration",
    "spell_duration": "Mean length of completed spells",
    "size": "Mean size of a change",
    "mean_change": "Mean change of all prices",
    "small_share": "Share of changes that are small",
    "kurtosis_standardised": "Kurtosis within items",
    "sufficient_statistic": "Sufficient statistic: kurtosis over six times frequency",
    "synchronisation": "Correlation of changes across outlets",
    "fisher_konieczny": "Fisher-Konieczny index of synchronisation",
    "change_p10": "10th percentile of changes",
    "change_p25": "25th percentile",
    "change_p50": "Median change",
    "change_p75": "75th percentile",
    "change_p90": "90th percentile",
    "variance_intensive": "Variance of inflation due to the size of changes",
    "variance_extensive": "Variance of inflation due to their frequency",
    "variance_rises": "Variance of inflation due to rises",
    "variance_cuts": "Variance of inflation due to cuts",
    "taylor": "Taylor-rule residual",
    "rate-change": "Change in the rate",
    "rate-gap": "Rate less its trend",
    "money": "Money surprise",
    "costs": "Costs",
}


def keyed(table: pl.DataFrame, *keys: str) -> dict[Any, Any]:
    """Rows in nested dictionaries, one level for each key."""
    if not keys:
        return table.row(0, named=True)
    return {key: keyed(rows, *keys[1:]) for (key,), rows in table.group_by(keys[0], maintain_order=True)}


def in_words(name: str) -> str:
    return _NAMES.get(name, name[:1].upper() + name[1:].replace("_", " "))


def _prose(text: str) -> str:
    """With the names of moments and parameters in words."""
    return re.sub(r"\b[a-z]+_\w+", lambda name: in_words(name[0]).lower(), text)


def _percent(value: float | None, digits: int = 1, sign: str = "") -> str:
    return "–" if value is None else f"{round(100 * value, digits) + 0:{sign}.{digits}f}%".replace("-", "−")


def _number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "–"
    return (f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}").replace("-", "−")


def _counted(number: int, noun: str) -> str:
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}s" if number else f"no {noun}s"


def _moved(before: str, now: str) -> str:
    return f"is still {now}" if before == now else f"went from {before} to {now}"


def render(template: str, **content: object) -> str:
    return render_with_figures(template, content)[0]


def render_with_figures(template: str, content: Content, painters: Painters | None = None) -> tuple[str, list[Chart]]:
    """The page, and the charts on it. `painters` run the jobs that draw those, perhaps side by side."""
    shown: list[Chart] = []

    def drawn(figure: Chart, synthetic: bool) -> Markup:
        shown.append(replace(figure, synthetic=synthetic))
        return Markup(_SLOT)

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": _percent, "number": _number, "count": "{:,}".format, "words": in_words}
    environment.filters["parameter_words"] = lambda name: _PARAMETERS.get(name) or in_words(name)
    environment.filters |= {"counted": _counted, "prose": _prose}
    environment.globals |= {"drawn": drawn, "moved": _moved}
    texts = environment.get_template(template).render(content).split(_SLOT)
    jobs = [replace(figure, synthetic=False).inline for figure in shown]  # on a page, the caption has the label
    pictures = painters(jobs) if painters else (job() for job in jobs)
    return "".join(text + str(picture) for text, picture in zip(texts, [*pictures, ""], strict=True)), shown
