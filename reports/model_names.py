"""Models and their rivals, by the names that a reader knows."""

import re

from markupsafe import Markup

PRICING = {
    "ss": "fixed menu cost",
    "calvo": "Calvo",
    "calvo-plus": "Calvo plus menu cost",
    "random-menu-cost": "random menu cost",
}
_OTHERS = {
    "flexible": "flexible prices",
    "bayesian-lag": "Bayesian distributed lag",
    "distributed-lag": "distributed lag",
    "local-level": "local level",
    "twelve-month-mean": "last year's mean",
    "error-correction": "error correction",
}
_FAT, _BY_CATEGORY = "-fat", " by category"
_CODES = "|".join(sorted(PRICING, key=len, reverse=True))
_MENTION = re.compile(
    rf"(?<![\w-])(Model |model |(?<=cost side of ))((?:{_CODES})(?:{_FAT})?(?:{_BY_CATEGORY})?)(?![\w-])"
)


def name(code: str, noun: str = "") -> str:
    """As in "fixed menu cost with fat tails". A `noun` comes after the kind of model."""
    kind = code.removesuffix(_BY_CATEGORY).removesuffix(_FAT)
    tails, sectors = "with fat tails" if _FAT in code else "", "(by category)" if code.endswith(_BY_CATEGORY) else ""
    return " ".join(filter(None, [PRICING.get(kind) or _OTHERS.get(kind, kind), noun, tails, sectors]))


def label(code: str) -> str:
    """For a heading or a cell."""
    return name(code)[:1].upper() + name(code)[1:]


def the_model(code: str) -> str:
    return f"the {name(code, 'model')}"


def spelled_out(text: str) -> str:
    """With each "model ss" in words. Stored notes name models as the command line does, and so may any sentence."""

    def words(found: re.Match[str]) -> str:
        return ("T" if found[1] == "Model " else "t") + the_model(found[2])[1:]

    changed = _MENTION.sub(words, text)
    return Markup(changed) if isinstance(text, Markup) else changed
