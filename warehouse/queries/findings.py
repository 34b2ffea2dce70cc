"""Findings in brief, for a screen or a log: those that say the same of other periods, files or series become one."""

import re
from typing import Any

import polars as pl

_PARTICULARS = re.compile(r"'[^']*'|\((?:[^()]|\([^()]*\))*\)| and \d+ more period|-?\d[\w.,/-]*")
_NAMED = 4


def gathered(findings: pl.DataFrame) -> pl.DataFrame:
    """The `severity` and `message` of each kind of finding, warnings first, with a count of the others like it."""
    groups: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for finding in findings.sort(pl.col("severity") != "warning", maintain_order=True).to_dicts():
        groups.setdefault((finding["severity"], _shape(finding)), []).append(finding)
    rows = [(severity, group[0]["message"] + _others(group[1:])) for (severity, _), group in groups.items()]
    return pl.DataFrame(rows, {"severity": pl.String, "message": pl.String}, orient="row")


def _shape(finding: dict[str, Any]) -> str:
    """A message without its file, names and numbers. Rows set aside differ by their reason."""
    words = finding["message"].replace(finding["file"] or "", "")
    if finding["kind"] == "set aside":
        return re.sub(r"\d[\d,]*", "", words.rpartition(": ")[2])
    return words if finding["kind"] == "source" else _PARTICULARS.sub("", words)


def _others(rest: list[dict[str, Any]]) -> str:
    if not rest:
        return ""
    names = list(dict.fromkeys(map(_subject, rest)))
    listed = ", ".join(names if len(names) <= _NAMED else [*names[: _NAMED - 1], "...", names[-1]])
    return f" There are {len(rest):,} more like this ({listed})." if len(rest) > 1 else f" Likewise {listed}."


def _subject(finding: dict[str, Any]) -> str:
    if finding["kind"] == "series" and (name := re.search(r"Series ('.*?') ", finding["message"])):
        return name[1]
    return finding["file"] or finding["message"].partition(": ")[0][:40]
