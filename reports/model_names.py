"""Models and their rivals, by the names that a reader knows."""

import re

from markupsafe import Markup

_PRICING = {
    "ss": "fixed menu cost",
    "calvo": "Calvo",
    "calvo-plus": "Calvo plus menu cost",
    "random-menu-cost": "random menu cost",
    "generalised-hazard": "generalised hazard",
}
_NAMES = _PRICING | {
    "flexible": "flexible prices",
    "bayesian-lag": "Bayesian distributed lag",
    "twelve-month-mean": "last year's mean",
}
_FAT, _BY_CATEGORY = "-fat", " by category"
_CODES = "|".join(sorted(_PRICING, key=len, reverse=True))
# Another code is known by its hyphen, and only after words that lead to a model's name. One word reads well as it is.
_OTHER_CODE = r"(?:(?<=Model )|(?<=\b(?:In|in|is) model )|(?<=and model )|(?<=side of ))[a-z]+(?:-[a-z]+)+"
_MENTION = re.compile(
    rf"(?<![\w-])(Model |model |(?<=cost side of ))((?:{_CODES}|{_OTHER_CODE})(?:{_FAT})?(?:{_BY_CATEGORY})?)(?![\w-])"
)


def name(code: str, noun: str = "") -> str:
    """As in "fixed menu cost with fat tails". A `noun` comes after the kind, which by default is its code in words."""
    pooled = code.removesuffix(_BY_CATEGORY)
    kind = pooled.removesuffix(_FAT)
    tails, sectors = "with fat tails" if kind != pooled else "", "(by category)" if pooled != code else ""
    return " ".join(filter(None, [_NAMES.get(kind, kind.replace("-", " ")), noun, tails, sectors]))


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
