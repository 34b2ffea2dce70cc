"""Fill the HTML templates. Everything is escaped, apart from our own charts."""

from pathlib import Path
from typing import Any

import polars as pl
from jinja2 import Environment, FileSystemLoader, StrictUndefined

Content = dict[str, Any]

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
    "jump_share": "Their share of variance",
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


def _percent(value: float | None, digits: int = 1, sign: str = "") -> str:
    return "–" if value is None else f"{round(100 * value, digits) + 0:{sign}.{digits}f}%".replace("-", "−")


def _number(value: float | None, digits: int = 4) -> str:
    return "–" if value is None else f"{value:.{digits}g}".replace("-", "−")


def render(template: str, **content: object) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": _percent, "number": _number, "count": "{:,}".format, "words": in_words}
    environment.filters["parameter_words"] = lambda name: _PARAMETERS.get(name) or in_words(name)
    return environment.get_template(template).render(content)
