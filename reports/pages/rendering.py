"""Fill the HTML templates. Everything is escaped, apart from our own charts and scripts."""

import base64
import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ..charts.style import Chart, compact_json
from ..model_names import spelled_out
from ..wording import in_words, number, percent

Content = dict[str, Any]
Painters = Callable[[Sequence[Callable[[], str]]], Iterable[str]]

_TEMPLATES = Path(__file__).parents[1] / "templates"
_SLOT = "<!--chart-->"  # users' text is escaped, so it cannot make one


class _Script(NamedTuple):
    """The page's policy lets a script run only if it has this `digest`."""

    text: Markup
    digest: str


def _script(name: str) -> _Script:
    text = (_TEMPLATES / name).read_text(encoding="utf-8")
    return _Script(Markup(text), base64.b64encode(hashlib.sha256(text.encode()).digest()).decode())


def render(template: str, **content: object) -> str:
    return render_with_figures(template, content)[0]


def render_with_figures(
    template: str, content: Content, painters: Painters | None = None, scripts: Sequence[str] = ("page.js",)
) -> tuple[str, list[Chart]]:
    """The page, and the charts on it. `painters` run the jobs that draw those, perhaps side by side."""
    report: list[Chart] = []

    def drawn(figure: Chart, synthetic: bool) -> Markup:
        report.append(replace(figure, synthetic=synthetic))
        return Markup(_SLOT)

    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "number": number, "count": "{:,}".format, "words": in_words}
    environment.filters |= {"compact_json": compact_json, "spelled_out": spelled_out}
    environment.globals |= {"drawn": drawn, "scripts": [_script(name) for name in scripts]}
    texts = environment.get_template(template).render(content).split(_SLOT)
    jobs = [replace(figure, synthetic=False).inline for figure in report]  # on a page, the caption has the label
    pictures = painters(jobs) if painters else (job() for job in jobs)
    return "".join(text + str(picture) for text, picture in zip(texts, [*pictures, ""], strict=True)), report
