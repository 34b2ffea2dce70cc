"""A table as LaTeX that compiles, with the package booktabs alone, whatever its text holds."""

import unicodedata
from itertools import groupby

import polars as pl

_TEXT = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "\r": "", "\N{NO-BREAK SPACE}": "~"},
}
#: LaTeX reads these from UTF-8 in its default fonts, and the next only in the encoding T1.
_AS_THEY_ARE = "ßæÆœŒøØłŁı¡¿£€¥¢₩₦₱₫§¶©®™°±×÷¼½¾¹²³ªº·•…–—‘’“”†‡‰№"
_IN_T1 = "đĐðÐþÞŋŊ«»‹›„‚"
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328",
        "`'^~=u.\"rHvdck",
        strict=True,
    )
)
_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau upsilon"
_GREEK += " varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_SIGNS = "leq geq neq approx equiv sim propto infty mp surd sum prod int partial in cap cup ll gg cdot"
_SIGNS += " leftarrow rightarrow uparrow downarrow leftrightarrow Rightarrow Delta mu"
_MATHS = (
    {letter: "\\" + name for letter, name in zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)}
    | {sign: "\\" + name for sign, name in zip("≤≥≠≈≡∼∝∞∓√∑∏∫∂∈∩∪≪≫⋅←→↑↓↔⇒∆µ", _SIGNS.split(), strict=True)}
    | {letter: rf"\mathrm{{{like}}}" for letter, like in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)}
    | {"ο": "o", "−": "-", "′": "'"}
    | {digit: f"_{number}" for number, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")}
)
_MATHS_ACCENTS = {"\u0301": r"\acute", "\u0308": r"\ddot"}
# XeLaTeX and LuaLaTeX take the text itself. pdfLaTeX has no fonts for it, and prints the numbers of its characters.
_OTHER_SCRIPTS = r"\providecommand{\unicodetext}[2]{\ifdefined\Umathchar#1\else#2\fi}%"


def tabular(table: pl.DataFrame) -> str:
    """pandas would leave <, >, a leading [ and most of Unicode to be misread."""
    header, *rows = (" & ".join(map(_cell, row)) + r" \\" for row in [table.columns, *table.rows()])
    alignment = "".join("r" if column.dtype.is_numeric() else "l" for column in table)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
    if any(r"\unicodetext{" in line for line in lines):
        lines.insert(0, _OTHER_SCRIPTS)
    return "\n".join([*lines, r"\end{tabular}", ""])


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}".replace("-", "$-$")
    text = unicodedata.normalize("NFC", "" if value is None else str(value))
    pieces = []
    for is_unknown, run in groupby(text, lambda character: _spelling(character) is None):
        characters = "".join(run)
        if is_unknown:
            numbers = " ".join(f"U+{ord(character):04X}" for character in characters)
            pieces.append(rf"\unicodetext{{{characters}}}{{[{numbers}]}}")
        else:
            pieces += [_spelling(character) or "" for character in characters]
    return "".join(pieces)


def _spelling(character: str) -> str | None:
    """How LaTeX's own fonts set a character, or None if they cannot."""
    if character in _TEXT:
        return _TEXT[character]
    if character.isspace() or unicodedata.category(character) == "Cc":
        return " "
    if character.isascii() or character in _AS_THEY_ARE:
        return character
    if character in _IN_T1:
        return _in_t1(character)
    if character in _MATHS:
        return f"${_MATHS[character]}$"
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if len(marks) != 1:
        return None
    if letter in _MATHS and marks[0] in _MATHS_ACCENTS:
        return f"${_MATHS_ACCENTS[marks[0]]}{{{_MATHS[letter]}}}$"
    if letter.isascii() and letter.isalpha() and marks[0] in _ACCENTS:
        accented = f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
        return _in_t1(accented) if marks[0] == "\N{COMBINING OGONEK}" else accented
    return character if letter in "sStT" and marks[0] == "\N{COMBINING COMMA BELOW}" else None


def _in_t1(text: str) -> str:
    return rf"{{\fontencoding{{T1}}\selectfont {text}}}"
