"""Work that a test can spare the product, because it never looks at the outcome.

`conftest.py` has a fixture for each function. They take a `pytest.MonkeyPatch`, so a module's fixture can use them too.
"""

from types import SimpleNamespace

_PIPELINES = "stickyprices.pipelines"


def skip_drawing(patch):
    """Reports have empty figures."""
    patch.setattr("stickyprices.reports.charts.style.Chart.inline", lambda _: "")


def skip_report(patch):
    """A refresh writes no report, and no run stores the answers that only a report reads.

    Those are the usual responses, scenarios and slopes. A command works out its own from the stored fits.
    """
    import polars as pl  # not before conftest.py has limited the threads

    storing = f"{_PIPELINES}.analyses.economy.storing"
    for step in ("_store_responses", "_store_scenarios", "_store_slopes"):
        patch.setattr(f"{storing}.{step}", lambda *_: None)
    patch.setattr(f"{storing}.trend_table", lambda *_: pl.DataFrame())
    patch.setattr(f"{_PIPELINES}.workspace.Workspace.edition", lambda *_: {})
    patch.setattr(f"{_PIPELINES}.analyses.publishing.draw", lambda *_: SimpleNamespace(write=lambda: None))
    patch.setattr(f"{_PIPELINES}.commands.report.render_report", _refuse)


def skip_analysis(patch):
    """A refresh loads, measures and reports, but fits nothing."""
    patch.setattr("stickyprices.warehouse.store.results.analysis_is_due", lambda *_: False)


def _refuse(*_):
    raise AssertionError("A test that reads a report must not use `unreported`.")
