"""Hazard regressions from the warehouse, beside statsmodels on the raw rows.

    python benchmarks/hazard_scale.py

Both sides start from the same warehouse and get each price's age from the same SQL. The peer has 1 million quotes
for item effects, with 50 items, since it needs a column for each.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import statsmodels.api as sm
from ons_files import write_months
from timing import show, timed

import stickyprices.pipelines as sp
from stickyprices.pipelines.analyses.evidence.hazard_design import Design
from stickyprices.pipelines.workspace import Workspace
from stickyprices.warehouse.queries.chosen_pairs import choose
from stickyprices.warehouse.queries.grouping import grouped
from stickyprices.warehouse.queries.selection import Selection

TERMS = ["age", "log_age", "inflation"]


def on_cells(con, settings, effects):
    design = Design(con, settings.costs, settings.evidence, grouped(con).risks())
    return design.regression(TERMS, "change", "logit", effects).filter(pl.col("term") != "constant")["estimate"]


def on_raw_rows(con, effects):
    rows = con.sql("""
        WITH level AS (
            SELECT period_number, sum(avg(change)) OVER (ORDER BY period_number) AS level FROM sampled GROUP BY 1
        )
        SELECT item_no, (change != 0)::DOUBLE AS changed, age, ln(age), now.level - was.level FROM sampled s
        JOIN level now ON now.period_number = s.period_number - 1
        JOIN level was ON was.period_number = s.period_number - age
    """).pl()
    others = rows[:, :1].to_dummies().to_numpy() if effects else np.ones((rows.height, 1))
    model = sm.GLM(rows["changed"].to_numpy(), np.hstack([rows[:, 2:].to_numpy(), others]), sm.families.Binomial())
    return model.fit(cov_type="cluster", cov_kwds={"groups": rows["item_no"].to_numpy()}).params[:3]


def compare(folder, effects):
    place = Workspace.at(folder)
    with place.reading() as con:
        _, shared = timed(partial(choose, con, Selection("regular")))
        ours, seconds = timed(partial(on_cells, con, place.settings, effects))
        theirs, peer = timed(partial(on_raw_rows, con, effects))
    print(f"Logit, item effects {effects}: ages {shared:.2f} s, ours {seconds:.2f} s, peer {peer:.2f} s")
    show("largest gap between coefficients", np.abs(ours.to_numpy() - theirs).max())
    show("times faster, the regression alone", peer / seconds)
    show("times faster, with the ages", (peer + shared) / (seconds + shared))


def main():
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        files = write_months(root, 134)
        sp.ingest(files[:43], workspace=root / "many")
        compare(root / "many", effects=False)
        pl.concat(pl.read_csv(file, n_rows=7500, infer_schema=False) for file in files).write_csv(root / "few.csv")
        sp.ingest(root / "few.csv", workspace=root / "few")
        compare(root / "few", effects=True)


if __name__ == "__main__":
    main()
