"""Codes of items and outlets that were damaged on their way into a file."""

import polars as pl


def rounded(codes: pl.Series) -> pl.Series:
    """The distinct `codes` that a spreadsheet has cut to six digits: 5.01235E+12, or that written out again."""
    codes = codes.unique(maintain_order=True)
    scientific = codes.str.contains(r"(^|\|)\d([.,]\d{1,9}[Ee]\+?|[Ee]\+)\d\d($|\|)")
    long, padded = codes.str.contains(r"(^|\|)\d{12,}($|\|)"), codes.str.contains(r"(^|\|)[1-9]\d{5}0{6,}($|\|)")
    # One barcode in a million ends in six zeros by chance.
    return codes.filter(scientific | padded if 100 * padded.sum() > long.sum() else scientific)


def rounding_message(role: str, damaged: pl.Series) -> str:
    examples = ", ".join(f"'{code}'" for code in damaged.head(3))
    return (
        f"{len(damaged):,} {role} code(s) look rounded by a spreadsheet, such as {examples}, so different {role}s may "
        "share one. Export the file again with that column as text."
    )


def spelling_key(codes: pl.Series) -> pl.Series:
    """What is left of a code without its case, width, accents, spaces, leading zeros and a trailing .0."""
    plain = codes.str.normalize("NFKD").str.to_lowercase().str.replace_all(r"[\s\p{Cf}\u0300-\u036f]", "")
    return plain.str.replace_all(r"(^|\|)'?0*(\d)", "$1$2").str.replace_all(r"(\d)\.0+($|\|)", "$1$2")
