"""Month names in the official languages of all countries, from Babel. They take a moment to load, so ask seldom."""

import pickle
from collections.abc import Collection
from functools import cache
from pathlib import Path

from .grid import header_key


def foreign_months(words: Collection[str]) -> dict[str, int]:
    """The months among `words`, which are header keys, in the language that has most of them.

    The words are taken together since `listopad` is November in Polish, and October in Croatian.
    """
    readings = [{word: months[word] for word in words if word in months} for months in _languages()]
    most = max(map(len, readings))
    best = [reading for reading in readings if len(reading) == most > len(words) / 2]
    return {
        word: month
        for reading in best[:1]
        for word, month in reading.items()
        if all(other.get(word) == month for other in best)
    }


def is_ambiguous(word: str) -> bool:
    """Whether a header key names one month in one language, and another in another."""
    return len({months[word] for months in _languages() if word in months}) > 1


@cache
def _languages() -> list[dict[str, int]]:
    from babel import localedata
    from babel.core import get_global

    official = {
        language
        for spoken in get_global("territory_languages").values()
        for language, about in spoken.items()
        if about.get("official_status") in ("official", "de_facto_official") and localedata.exists(language)
    }
    # Not by `localedata.load`, whose cache would mix these unmerged data with those of Babel's other users.
    files = (Path(localedata.resolve_locale_filename(language)) for language in sorted(official))
    calendars = (pickle.loads(file.read_bytes()).get("months", {}) for file in files)
    return [
        {
            header_key(name.split()[-1].rpartition("’")[2]): month  # Catalan has "de gener", and an elided "de"
            for widths in contexts.values()
            for width in ("abbreviated", "wide")
            if isinstance(names := widths.get(width), dict)
            for month, name in names.items()
        }
        for contexts in calendars
    ]
