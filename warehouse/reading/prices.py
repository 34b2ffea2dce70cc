"""Prices as shops show them: 85p, 2 for £4, $3.49 /lb."""

import polars as pl

from .numbers import CURRENCY, to_numbers
from .options import DecimalMark
from .table import trimmed

_EACH = r"each|ea|unit|item|piece|pcs?|un|und?|unid|unidad|unidade|ud|u|st|stk|stück|szt|pièce|ks|шт|个|個|개"
_MEASURE = r"(?:\d+ ?)?(?:kg|kilo|g|gr|lbs?|oz|fl\.? ?oz|l|lt|ltr|litre|liter|litro|ml|cl|gal|gallon|m|m2|m²|кг|л)"
_UNIT = rf"(?i)\s*(?:(?:/|per |por |par |pro |je |za )\s*({_EACH}|{_MEASURE}|\p{{L}}+)|(each|ea|c/u))\.?$"
# The amount must look like money, or "3 for 2" would be a price.
_BUNDLE = (
    rf"^(?i:any |buy )?(\d{{1,2}}) ?(?i:for|por|pour|für|za|/) ?({CURRENCY}.*|.*\d ?(?:{CURRENCY}|p)|\d+[.,]\d\d)$"
)
_SIGN = r"(\p{Sc}|[A-Z]{3}|TL|(?i:zł|zl|kr|kč|ft|lei|rs|rp|руб|грн|лв|円|元|원|euro))"
_CODES = {
    sign: code
    for code, signs in {
        "EUR": "€ EURO",
        "GBP": "£",
        "PLN": "ZŁ ZL",
        "CZK": "KČ",
        "BGN": "ЛВ",
        "HUF": "FT",
        "TRY": "TL ₺",
        "RUB": "РУБ ₽",
        "UAH": "ГРН ₴",
        "INR": "₹",
        "IDR": "RP",
        "KRW": "원 ₩",
        "¥": "円 元",
    }.items()
    for sign in signs.split()
}
_SMALL_CHANGE = r"^(?:¢ ?([\d.,]+)|([\d.,]+) ?(?:p|¢|c|ct|cts|cents?|gr))$"


def to_prices(cells: pl.Series, mark: DecimalMark) -> pl.DataFrame:
    """The `price` of one in the main unit of currency, or null; and its `unit` and `currency`, where a cell says."""
    if mark == "point":
        plain = cells.cast(pl.Float64, strict=False)
        if plain.null_count() == 0 or plain.null_count() == (cells == "").sum():
            return (plain if plain.is_finite().all() else to_numbers(cells)).to_frame("price")
    spellings = cells.unique()
    read = _read(trimmed(spellings), mark).with_columns(cell=spellings)
    found = cells.to_frame("cell").join(read, "cell", "left", maintain_order="left")
    return found.select("price", *(name for name in ("unit", "currency") if read[name].count()))


def currency_codes(signs: pl.Series) -> pl.Series:
    return signs.str.normalize("NFKC").str.strip_chars(".").str.to_uppercase().replace(_CODES)


def _read(text: pl.Series, mark: DecimalMark) -> pl.DataFrame:
    after_slash, alone = text.str.extract_groups(_UNIT).struct.unnest()
    unit = after_slash.fill_null(alone).str.to_lowercase().str.replace(rf"^({_EACH}|c/u)$", "each").str.replace(" ", "")
    text = text.str.replace(_UNIT, "")
    count = text.str.extract(_BUNDLE, 1).cast(pl.Float64, strict=False).fill_null(1)
    amount = text.str.replace(_BUNDLE, "$2")
    parts = amount.str.contains(_SMALL_CHANGE).replace_strict({True: 100, False: 1})
    prices = to_numbers(amount.str.replace(_SMALL_CHANGE, "$1$2"), mark) / parts / count
    currency = currency_codes(text.str.extract(_SIGN)).set(prices.is_null(), None)
    return pl.DataFrame({"price": prices.set(count == 0, None), "unit": unit, "currency": currency})
