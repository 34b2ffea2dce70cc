"""Pack sizes as shops print them: 500 g, 1,5 l, 6 x 330 ml."""

import polars as pl

from .numbers import to_numbers
from .options import DecimalMark

#: Each unit of the result, with the spellings of its parts and multiples.
_UNITS: dict[str, dict[float, str]] = {
    "kg": {
        1: "kg kgs kilo kilos kilogram kilograms kilogramme кг",
        1e-3: "g gr grs gm gram grams gramme grammes gramos г гр",
        1e-6: "mg",
        0.45359237: "lb lbs pound pounds",
        0.028349523125: "oz ounce ounces",
    },
    "l": {
        1: "l lt lts ltr litre litres liter liters litro litros л",
        0.1: "dl",
        0.01: "cl",
        1e-3: "ml cc мл",
        0.0295735295625: "floz",
    },
    "m": {1: "m metre metres meter meters", 0.01: "cm"},
    "each": {
        1: "each ea x pc pcs piece pieces pk pack ct count un und unit units unidades st stk stück szt шт",
        12: "dozen",
    },
}
_SPELLINGS = [
    (word, unit, float(size))
    for unit, sizes in _UNITS.items()
    for size, words in sizes.items()
    for word in words.split()
]
_SIZE = r"^(?:per |/ ?)?(?:(\d+) ?[x×*] ?)?(\d[\d.,]*)?[ -]?(\p{L}[\p{L}. ]*)$"


def to_sizes(cells: pl.Series, mark: DecimalMark) -> pl.DataFrame:
    """The `size` of each trimmed cell in kilos, litres, metres or pieces, and that `unit`; or nulls."""
    text = cells.str.to_lowercase().str.replace(r"^(\d[\d.,]* ?\p{L}+) ?[x×*] ?(\d+)$", "${2} x ${1}")
    packs, amount, word = text.str.extract_groups(_SIZE).struct.unnest()
    word = word.str.replace_all(r"[. ]", "")
    other: DecimalMark = "comma" if mark == "point" else "point"  # labels need not follow the file's prices
    number = to_numbers(amount.fill_null("1"), mark).fill_null(to_numbers(amount.fill_null("1"), other))
    scale = word.replace_strict({w: size for w, _, size in _SPELLINGS}, default=None, return_dtype=pl.Float64)
    # Whatever the mark, nobody sells 1.000 ml as one millilitre, or 1,500 kg as a tonne and a half.
    digits = amount.str.extract(r"^(\d{1,3}[.,]\d{3})$").str.replace("[.,]", "").cast(pl.Float64, strict=False)
    metric = word.is_in(f"{_UNITS['kg'][1]} {_UNITS['l'][1]}".split()) | amount.str.starts_with("0")
    number = pl.select(
        pl.when(metric).then(digits / 1000).when(scale == 1e-3).then(digits).fill_null(number)
    ).to_series()
    size = (packs.cast(pl.Float64, strict=False).fill_null(1) * number * scale).round_sig_figs(12)
    unit = word.replace_strict({w: unit for w, unit, _ in _SPELLINGS}, default=None, return_dtype=pl.String)
    return pl.DataFrame({"size": size, "unit": unit.set(size.is_null(), None)})
