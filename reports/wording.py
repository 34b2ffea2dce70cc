"""Names and numbers as a reader meets them."""

import math
import re

#: How errors were clustered in runs that did not record it.
ONE_WAY = "item, or by outlet where items are few"
_PARAMETERS = {"inflation": "Trend inflation"}
_OF_TYPES = {
    "weight": "share of prices",
    "scale": "scale of gaps, over type 1's",
    "pace": "pace, over type 1's",
    "trend": "trend, less the mean",
}
#: Any other name reads well with a capital, and spaces for its underscores.
_NAMES = {
    "freq_up": "Share of prices that rise",
    "freq_down": "Share of prices that fall",
    "size_up": "Mean size of rises",
    "size_down": "Mean size of cuts",
    "elasticity": "Elasticity of demand",
    "discount": "Discount rate",
    "free_rate": "Free resets a year",
    "jump_rate": "Large shocks a year",
    "jump_share": "Share of variance from large shocks",
    "frequency_spread": "Spread of log frequency between items",
    "size_spread": "Spread of log size between items",
    "band": "Gap that adds one chance of a reset a month",
    "band_ratio": "That gap for cuts, over that for rises",
    "steepness": "Steepness of the hazard",
    "rise_rate": "Further rises a year, unless the gap is small",
    "cut_rate": "Further cuts a year, unless the gap is small",
    "small_gap": "Gap that counts as small",
    "step": "Years between decisions",
    "size_p25": "Lower quartile of sizes",
    "size_p50": "Median size",
    "size_p75": "Upper quartile of sizes",
    "long_run_passthrough": "Long-run pass-through",
    "upstream_stickiness": "Share of upstream prices that stay put in a period",
    "drift": "Yearly drift in costs, today",
    "measured_share": "Share of costs that the series measure",
    "tax_at_once": "Share of a tax that is in prices at once",
    "feedback": "Share of costs that follows past prices",
    "frequency": "Share of prices that change",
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
    "sticky": "Sticky prices",
    "flexible": "Flexible prices",
    "reset": "Reset prices",
    "taylor": "Taylor-rule residual",
    "rate-change": "Change in the rate",
    "rate-gap": "Rate less its trend",
    "money": "Money surprise",
}


def in_words(name: str) -> str:
    return _NAMES.get(name, name[:1].upper() + name[1:].replace("_", " "))


def prose(text: str) -> str:
    """With the names of moments and parameters in words."""
    return re.sub(r"\b[a-z]+_\w+", lambda name: in_words(name[0]).lower(), text)


def percent(value: float | None, digits: int = 1, sign: str = "") -> str:
    return "–" if value is None else f"{round(100 * value, digits) + 0:{sign}.{digits}f}%".replace("-", "−")


def number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "–"
    return (f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}").replace("-", "−")


def counted(number: int, noun: str) -> str:
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}s" if number else f"no {noun}s"


def moved(before: str, now: str) -> str:
    return f"is still {now}" if before == now else f"went from {before} to {now}"


def parameter_words(name: str) -> str:
    if of_type := re.fullmatch(r"(\w+)_(\d)", name):
        return f"Type {of_type[2]}: {_OF_TYPES.get(of_type[1], of_type[1])}"
    return _PARAMETERS.get(name) or in_words(name)


def growth(log_change: float | None, digits: int = 1, sign: str = "+") -> str:
    """A log change as the percentage by which the level moves: a halving is a fall of 50%, and not of 69%."""
    return percent(None if log_change is None else math.expm1(log_change), digits, sign)


def points(log_change: float | None, digits: int = 1) -> str:
    """In log points, for means of log changes, which are no percentage of anything."""
    return percent(log_change, digits).removesuffix("%")


def p_value(p: float) -> str:
    return "<0.001" if p < 0.0005 else f"{p:.3f}"
