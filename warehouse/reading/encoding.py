"""Bring a text file to UTF-8, working out its encoding where the bytes allow."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..errors import FileError, NotATableError
from .limits import MIB
from .options import how_to_set

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SYMBOLS = "\xa0£€¥¢°µ©®™½¼¾×·–—‘’“”„«»…•´§"
# A code page is believed only if it turns the bytes into the letters of one language. The first match wins.
_ALPHABETS = [
    ("cp1252", "áéíóúüñºª"),
    ("cp1252", "àâæçéèêëîïôœùûüÿ"),
    ("cp1252", "äöüßéè"),
    ("cp1252", "áàâãçéêíóôõúºª"),
    ("cp1252", "àèéìòù"),
    ("cp1252", "åäæéöø"),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1250", "áäčďéěíĺľňóôřšťúůýž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1250", "ăâîşţ"),
    ("cp1250", "čćđšž"),
    ("cp1254", "çğıöşüİ"),
    ("cp1252", "àáâãäåçèéêëìíîïñòóôõöùúûüß"),
    ("cp1251", "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ№"),
]
# Each standard keeps its common characters together: kana and the first level of kanji or hanzi, or Hangul.
_EVERYDAY = {
    "gb18030": [("a3c1", "a3fa"), ("b0a1", "d7f9")],
    "cp950": [("a2cf", "a343"), ("a440", "c67e")],
    "cp932": [("8152", "815b"), ("8260", "8396"), ("889f", "9872")],
    "euc_jp": [("a1b3", "a1bc"), ("a3c1", "a5f6"), ("b0a1", "cfd3")],
    "cp949": [("a3c1", "a3fa"), ("b0a1", "c8fe")],
}
_RARE_VOWELS = {2, 3, 7, 10, 14, 15, 16, 19}  # by their places in Unicode's order of syllables
_USUAL_FINALS = {0, 1, 4, 8, 16, 17, 19, 21}


def as_utf8(path: Path, name: str, encoding: str | None, scratch: Path) -> tuple[Path, list[str]]:
    """The file itself if it is UTF-8, else a copy that is; and a note if the encoding was inferred."""
    with path.open("rb") as file:
        start = file.read(4096)
    marked = next((codec for mark, codec in _MARKS.items() if start.startswith(mark)), None)
    marked = marked or _unmarked_utf16(start)
    if not marked and start.count(0) > len(start) / 20:
        raise NotATableError(
            f"{name} is not text, a workbook, a database, Parquet, Stata, R, SAS or SPSS. Export it as CSV."
        )
    # Text in a code page is almost never valid UTF-8, so one setting can serve a folder of both kinds.
    if not marked and _first_bad_line(path, "utf-8") is None:
        return path, []
    codec, notes = marked or encoding, []
    if codec is None:
        codec, example = _code_page(path, name)
        notes = [f"{name} is not UTF-8 and was read as {codec}, as in '{example}'. If that looks wrong, "
                 f"{how_to_set('encoding', 'NAME')}."]  # fmt: skip
    if line := _first_bad_line(path, codec):
        raise FileError(
            f"{name}, line {line}: not {codec} text. Save it as UTF-8, or {how_to_set('encoding', 'NAME')}."
        )
    copy = scratch / "utf-8"
    with copy.open("wb") as target:
        target.writelines(text.encode() for text in codecs.iterdecode(_chunks(path), codec))
    return copy, notes


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(lambda: file.read(MIB), b"")


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _first_bad_line(path: Path, codec: str) -> int | None:
    decoder, done = codecs.getincrementaldecoder(codec)(), 0
    try:
        for chunk in _chunks(path):
            if codec != "utf-8" or not chunk.isascii() or decoder.getstate()[0]:
                decoder.decode(chunk)
            done += 1
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        before = sum(chunk.count(b"\n") for chunk in islice(_chunks(path), done))
        return before + bytes(error.object[: error.start]).count(b"\n") + 1
    return None


def _code_page(path: Path, name: str) -> tuple[str, str]:
    words = list(dict.fromkeys(islice(_foreign_words(path), 5000)))
    mixed = any(word.decode("utf-8", "ignore").encode() == word for word in words)
    for codec, alphabet in [] if mixed else _ALPHABETS:
        decoded = [word.decode(codec, "replace") for word in words]
        if all(_is_word(word, alphabet, latin=codec != "cp1251") for word in decoded):
            return codec, max(decoded, key=len)
    if not mixed and (found := _east_asian(path)):
        return found
    raise FileError(
        f"{name}, line {_first_bad_line(path, 'utf-8')}: the text is not UTF-8, and its encoding is mixed or cannot "
        f"be told from its letters. Save it as UTF-8, or {how_to_set('encoding', 'NAME')}, such as cp1252 or gbk."
    )


def _east_asian(path: Path) -> tuple[str, str] | None:
    """The code page, and an example. One is believed only if it gives the everyday characters of its language."""
    from charset_normalizer import from_bytes

    with path.open("rb") as file:
        sample = b"".join(islice((line for line in file if not line.isascii()), 2000))
    examples = {}
    for codec in _EVERYDAY:
        with suppress(UnicodeDecodeError):
            words = re.findall(r"[^\0-\x7f]+", sample.decode(codec))
            # An accented letter and its neighbour can pass for one character, but not for a run of them.
            if len(longest := max(words, key=len, default="")) > 1 and _is_everyday("".join(words), codec):
                examples[codec] = longest[:20]
    if "cp949" in examples and len(examples) > 1 and not _sounds_korean(sample.decode("cp949")):
        del examples["cp949"]
    if len(examples) < 2:
        return next(iter(examples.items()), None)
    best = from_bytes(sample, cp_isolation=list(examples)).best()
    return (best.encoding, examples[best.encoding]) if best and best.encoding in examples else None


def _sounds_korean(text: str) -> bool:
    """Chinese read as Korean is Hangul too, but with vowels and final consonants that Korean seldom uses."""
    syllables = [divmod((ord(letter) - ord("가")) % 588, 28) for letter in set(text) if "가" <= letter <= "힣"]
    usual = sum(vowel not in _RARE_VOWELS and final in _USUAL_FINALS for vowel, final in syllables)
    return usual >= 0.7 * len(syllables)


def _is_everyday(text: str, codec: str) -> bool:
    letters = [character.encode(codec).hex() for character in set(text) if character.isalpha()]
    common = sum(any(low <= code <= high for low, high in _EVERYDAY[codec]) for code in letters if len(code) == 4)
    return common >= max(0.85 * len(letters), 2)


def _foreign_words(path: Path) -> Iterator[bytes]:
    """Each run of bytes outside ASCII, with the letters on either side."""
    for chunk in _chunks(path):
        for run in () if chunk.isascii() else re.finditer(rb"[\x80-\xff]+", chunk):
            before = re.split(rb"[^A-Za-z]", chunk[max(run.start() - 12, 0) : run.start()])[-1]
            after = re.split(rb"[^A-Za-z]", chunk[run.end() : run.end() + 12])[0]
            yield before + run[0] + after


def _is_word(word: str, alphabet: str, latin: bool) -> bool:
    if not set(word) <= {*alphabet, *alphabet.upper(), *_SYMBOLS, *filter(str.isascii, word)}:
        return False
    if latin:  # a pound sign before letters is a Polish Ł, and a row of accents is another script
        return not re.search(r"[£¥¾¼][A-Za-z]|[À-ɏ]{4}", word)
    letters = "".join(filter(str.isalpha, word))
    return not re.search(r"[A-Za-z]|[а-яА-Я][»«№§µ©®°·]+[а-я]", word) and (
        letters[1:] in (letters[1:].lower(), letters[1:].upper())
    )
