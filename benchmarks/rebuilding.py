"""Check that the second refresh of a workspace stored what a rebuild, its third, did."""

from polars.testing import assert_frame_equal

import stickyprices.pipelines as sp


def results_of(folder, run_id):
    names = "SELECT table_name FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) "
    names += "WHERE schema_name = 'main' AND column_name = 'run_id' AND table_name != 'runs'"
    tables = sp.query(names, workspace=folder)["table_name"]
    query = "SELECT * EXCLUDE (run_id) FROM {} WHERE run_id = {} ORDER BY rowid"
    return {table: sp.query(query.format(table, run_id), workspace=folder) for table in tables}


def check_against_rebuild(folder, exact=True):
    """Sums of weights are rounded in the order that DuckDB's threads reach them, and fits magnify that."""
    stepwise, rebuilt = results_of(folder, 2), results_of(folder, 3)
    for name in stepwise:
        assert_frame_equal(stepwise[name], rebuilt[name], check_exact=False, rel_tol=1e-4, abs_tol=1e-6)
    if exact and (unequal := [name for name in stepwise if not stepwise[name].equals(rebuilt[name])]):
        raise SystemExit(f"These tables differ from a rebuild's in their last digits: {', '.join(unequal)}.")
    if rebuilt["backtests"].is_empty():
        raise SystemExit(f"The refresh ran no backtest: {rebuilt['omissions']['reason'].to_list()}")
    verdict = "are identical to a rebuild's" if exact else "agree with a rebuild's to rounding"
    print(f"  {sum(table.height for table in stepwise.values()):,} rows of results {verdict}")
