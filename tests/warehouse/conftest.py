"""Loading without a workspace, which is many times quicker than `ingest`."""

from itertools import count

import duckdb
import pytest

from stickyprices.warehouse import FileError
from stickyprices.warehouse.ingest.file_tables import Input, read_tables
from stickyprices.warehouse.ingest.loading import load
from stickyprices.warehouse.ingest.measuring import Rules, measure
from stickyprices.warehouse.layouts.base import Quotes
from stickyprices.warehouse.periods import Calendar
from stickyprices.warehouse.reading.options import ReadOptions
from stickyprices.warehouse.store import schema

COLUMNS = "period=date,item=item,outlet=shop,price=price"


def saved(path, content):
    """`content` is bytes, or text in which " / " also ends a line."""
    path.write_bytes(content if isinstance(content, bytes) else content.replace(" / ", "\n").encode() + b"\n")
    return path


class Store:
    def __init__(self, con, folder):
        self.con, self.folder, self.rules, self.runs = con, folder, Rules(), count(1)

    def load(self, *contents, columns=COLUMNS, origin=None, suffix=".csv", **options):
        run = next(self.runs)
        paths = [saved(self.folder / f"{run}-{n}{suffix}", content) for n, content in enumerate(contents)]
        inputs = [Input(path, ReadOptions.of(columns, **options), origin) for path in paths]
        for outcome in load(self.con, inputs, run, self.folder):
            if outcome.reason:
                raise FileError(outcome.reason)
        self.measure()

    def measure(self, **rules):
        self.rules = Rules(**rules) if rules else self.rules
        measure(self.con, self.rules, next(self.runs))
        counted = "SELECT (SELECT count(*) FROM quotes) + (SELECT count(*) FROM rejected_quotes)"
        assert self.column(counted) == self.column(
            "SELECT coalesce(sum(rows_read), 0) FROM store.parts WHERE kind = 'quotes'"
        )

    def column(self, query):
        return [row[0] for row in self.con.execute(query).fetchall()]

    def prices(self):
        return self.column("SELECT price FROM store.quotes ORDER BY item_id, outlet_id, period_number")

    def reasons(self):
        return self.column("SELECT reason FROM rejected_quotes ORDER BY file, file_row")

    def timing(self):
        """The frequency, and the number of pairs."""
        (frequency,) = self.column("SELECT DISTINCT frequency FROM store.parts")
        return frequency, len(self.column("FROM store.matches"))

    def warnings(self):
        return " ".join(self.column("SELECT message FROM findings WHERE severity = 'warning'"))


@pytest.fixture(scope="session")
def _empty_warehouse():
    with duckdb.connect(config={"threads": 1}) as con:
        schema.migrate(con)
        yield con


@pytest.fixture
def store(_empty_warehouse, tmp_path):
    """A warehouse in memory, which checks after each load that every row is accounted for."""
    _empty_warehouse.begin()
    yield Store(_empty_warehouse, tmp_path)
    _empty_warehouse.rollback()


@pytest.fixture
def read(tmp_path):
    """Read one file. Quotes come back as rows of period, item, outlet and price, and macro series by name."""

    def read(content, columns=None, **options):
        entry = Input(saved(tmp_path / "table.csv", content), ReadOptions.of(columns, **options))
        quotes, series = [], {}
        for table in read_tables(entry, None, tmp_path):
            if isinstance(table.reading, Quotes):
                label = table.reading.clock.calendar.label
                for batch in table.reading.batches:
                    rows = batch.rows.select("period_number", "item", "outlet", "price").rows()
                    quotes += [(label(number), *rest) for number, *rest in rows]
            elif table.reading:
                rows = table.reading.rows.sort("period").select("series", "frequency", "period", "value").rows()
                for name, frequency, day, value in rows:
                    calendar = Calendar(frequency)
                    series.setdefault(name, {})[calendar.label(calendar.number(day))] = value
        return quotes or series

    return read
