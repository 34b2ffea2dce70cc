"""Fill the HTML templates. Everything is escaped, apart from our own charts."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

_NAMES = {
    "freq_up": "Share of prices that rise",
    "freq_down": "Share of prices that fall",
    "size_up": "Mean size of rises",
    "size_down": "Mean size of cuts",
    "inflation": "Trend inflation",
    "volatility": "Volatility",
    "menu_cost": "Menu cost",
    "elasticity": "Elasticity of demand",
    "discount": "Discount rate",
}


def in_words(name: str) -> str:
    return _NAMES.get(name, name.replace("_", " ").capitalize())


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
    return environment.get_template(template).render(content)
