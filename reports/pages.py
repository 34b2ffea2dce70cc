"""Fill the HTML templates. Everything is escaped, apart from our own charts."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from .style import Chart
from .wording import in_words, number, percent

Content = dict[str, Any]
Painters = Callable[[Sequence[Callable[[], str]]], Iterable[str]]

_SLOT = "<!--chart-->"  # users' text is escaped, so it cannot make one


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
    environment.filters |= {"percent": percent, "number": number, "count": "{:,}".format, "words": in_words}
    environment.globals["drawn"] = drawn
    texts = environment.get_template(template).render(content).split(_SLOT)
    jobs = [replace(figure, synthetic=False).inline for figure in shown]  # on a page, the caption has the label
    pictures = painters(jobs) if painters else (job() for job in jobs)
    return "".join(text + str(picture) for text, picture in zip(texts, [*pictures, ""], strict=True)), shown
