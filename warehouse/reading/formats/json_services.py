"""The JSON of statistical services: JSON-stat, SDMX-JSON, FRED, the World Bank and DBnomics."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import prod
from typing import Any

from ..dates import is_period

Record = dict[str, Any]


@dataclass(frozen=True)
class Page:
    """One reply of a service that pages. `entries` is the document's own list, of `total` in all the pages.

    `following` is the field of the address, and its value, that asks for the next page.
    """

    entries: list[Any]
    total: int
    following: tuple[str, int] | None


def page_of(document: Any) -> Page | None:
    match document:
        case {"observations": list(entries), "count": count, "offset": offset}:  # FRED
            return _by_offset(entries, int(count), int(offset))
        case {"series": {"docs": list(entries), "num_found": count, "offset": offset}}:  # DBnomics
            return _by_offset(entries, int(count), int(offset))
        case [{"page": page, "pages": pages, "total": total}, list() | None as entries]:  # the World Bank
            return Page(entries or [], int(total or 0), ("page", int(page) + 1) if int(page) < int(pages) else None)
    return None


def observations(document: Any, default_name: str) -> Callable[[], Iterator[Record]] | None:
    """What gives a service's records, each with its series, period and value; or None for any other JSON."""
    match document:
        case {"observations": list(entries), "count": _, "offset": _}:
            name = document.get("series_id", default_name)  # FRED's reply does not name its series
            if (units := f"_{document.get('units', 'lin')}".upper()) != "_LIN":  # as its CSV files are headed
                name = name.removesuffix(units) + units
            return lambda: (entry | {"series": name} for entry in entries)
        case {"series": {"docs": list(entries)}}:
            return lambda: (record for entry in entries for record in _dbnomics(entry))
        case [{"page": _, "pages": _}, [{"indicator": _, "date": _}, *_] as entries]:
            return lambda: map(_world_bank, entries)
        case {"data": {"dataSets": list()} as message} | ({"dataSets": list()} as message):
            return lambda: _sdmx(message)
    if cubes := _cubes(document):
        return lambda: (record for cube in cubes for record in _json_stat(cube, default_name))
    return None


def _by_offset(entries: list[Any], total: int, offset: int) -> Page:
    end = offset + len(entries)
    return Page(entries, total, ("offset", end) if entries and end < total else None)


def _dbnomics(series: Record) -> Iterator[Record]:
    about = {"series": series["series_code"], "series_title": series.get("series_name")}
    for period, value in zip(series.get("period", []), series.get("value", []), strict=True):
        yield about | {"period": period, "value": value}


def _world_bank(entry: Record) -> Record:
    """Named as in its CSV files. Some sources leave the three-letter code blank."""
    country, indicator = entry.get("countryiso3code") or entry["country"]["id"], entry["indicator"]
    return entry | {"series": f"{country}.{indicator['id']}", "series_title": indicator.get("value")}


def _sdmx(message: Record) -> Iterator[Record]:
    """A key such as 0:2:1 gives a place among the values of each dimension, of the series or of the observation."""
    for data in message["dataSets"]:
        structure = message.get("structure") or message["structures"][int(data.get("structure", 0))]
        levels = structure["dimensions"]
        dimensions = [*levels.get("dataSet", []), *levels.get("series", []), *levels["observation"]]
        fixed = ["0"] * len(levels.get("dataSet", []))
        for key, series in (data.get("series") or {"": data}).items():
            for when, cells in series.get("observations", {}).items():
                places = map(int, [*fixed, *filter(None, f"{key}:{when}".split(":"))])
                codes = {each["id"]: each["values"][place] for each, place in zip(dimensions, places, strict=True)}
                ids = {name: code.get("id") or code["value"] for name, code in codes.items()}
                period = ids.pop("TIME_PERIOD")
                name = ".".join(code for code in ids.values() if code != "_Z")
                yield {"series": name, "period": period, "value": cells[0]}


def _cubes(document: Any) -> list[Record]:
    """The datasets of JSON-stat: alone, in a collection, or in a bundle of version 1."""
    if not isinstance(document, dict):
        return []
    items = document.get("link", {}).get("item", []) if document.get("class") == "collection" else document.values()
    found = (each for each in [document, *items] if isinstance(each, dict) and "value" in each)
    return [each for each in found if isinstance(each.get("dimension"), dict) and "size" in each | each["dimension"]]


def _json_stat(cube: Record, default_name: str) -> Iterator[Record]:
    """Values run in row-major order, and may be sparse. Each dimension that is not time names the series."""
    about = cube["dimension"] | cube  # version 1 keeps the ids, sizes and roles among the dimensions
    labels = {name: _categories(cube["dimension"][name]["category"]) for name in about["id"]}
    sizes, values = list(map(int, about["size"])), cube["value"]
    if sizes != list(map(len, labels.values())) or (isinstance(values, list) and len(values) != prod(sizes)):
        raise ValueError("its values and dimensions differ in size")
    times = _time_dimensions(labels, about.get("role", {}).get("time", []))
    varied = [name for name in labels if name not in times and len(labels[name]) > 1]
    for place, value in enumerate(values) if isinstance(values, list) else values.items():
        if not 0 <= (rest := int(place)) < prod(sizes):
            raise ValueError(f"it has no cell {place}")
        found = {}
        for name, size in zip(reversed(labels), reversed(sizes), strict=True):
            rest, index = divmod(rest, size)
            found[name] = labels[name][index]
        yield {
            "series": ".".join(found[name][0] for name in labels if name not in times) or default_name,
            "series_title": ", ".join(filter(None, [cube.get("label"), *(found[name][1] for name in varied)])),
            "period": " ".join(found[name][side] for name, side in times.items()),
            "value": value,
        }


def _categories(category: Record) -> list[tuple[str, str]]:
    """The code and label of each, in order. A dimension with one category needs no index."""
    labels, index = category.get("label", {}), category.get("index")
    codes = sorted(index, key=lambda code: int(index[code])) if isinstance(index, dict) else index or list(labels)
    return [(code, labels.get(code, code)) for code in codes]


def _time_dimensions(labels: dict[str, list[tuple[str, str]]], declared: list[str]) -> dict[str, int]:
    """Those that make up the period, each with 0 if its codes do and 1 if its labels do. Months may have their own."""

    def side(name: str, year: str = "") -> int | None:
        ends = labels[name][:1] + labels[name][-1:]
        return next((n for n in ((1,) if year else (0, 1)) if all(is_period(year + end[n]) for end in ends)), None)

    names = [*declared, *(name for name in labels if name.lower().startswith(("time", "tid"))), *reversed(labels)]
    main = next((name for name in names if side(name) is not None), None)
    if main is None:
        raise ValueError("none of its dimensions is time")
    times = {main: side(main) or 0}
    if labels[main][0][times[main]].isdecimal():
        worded = (
            name for name in labels if name != main and len(labels[name]) > 3 and labels[name][0][1][:1].isalpha()
        )
        times |= {name: 1 for name in worded if side(name, "2000 ") is not None}
    return times
