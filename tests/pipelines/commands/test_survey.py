import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import stickyprices.pipelines as sp
from stickyprices.warehouse import WarehouseError
from support import calvo_prices, load, quotes_of, refresh, rows, words, write

ROLES = "period=month,outlet=shop,direction=answer"


def answers_of(quotes):
    """What each shop would say. It says nothing of a month unless it has that price and the one before."""
    months = quotes.select("month").unique().sort("month")
    grid = months.join(quotes.select("shop").unique(), how="cross").join(quotes, ["month", "shop"], "left")
    change = pl.col("price").diff().over("shop", order_by="month").sign()
    return grid.select("month", "shop", answer=change.replace_strict({1: "Up", -1: "lower", 0: "no change"}))


def test_a_survey_gives_the_frequencies_and_hazards_of_the_prices_behind_it(tmp_path):
    quotes = quotes_of(calvo_prices(np.full(200, 0.25), 30, seed=0), 1)
    quotes = quotes.filter(np.random.default_rng(0).random(quotes.height) > 0.05)
    prices, survey, answers = tmp_path / "prices", tmp_path / "survey", answers_of(quotes)
    load(prices, quotes)
    load(survey, answers.filter(pl.col("month") > "2021-03"), "later.csv", ROLES)
    loaded = load(survey, answers.filter(pl.col("month") < "2021-06"), "earlier.csv", ROLES)
    assert "have no answer" in loaded.findings["message"][0]
    ours, theirs = (sp.stats(by="period", exclude=["2021-01"], workspace=each) for each in (survey, prices))
    assert_frame_equal(ours.drop("^size.*$"), theirs.drop("^size.*$"))
    assert ours["size_up"].count() == 0
    ours, theirs = (sp.hazard(link="logit", item_effects=False, workspace=each) for each in (survey, prices))
    assert_frame_equal(ours.ages, theirs.ages)
    assert_frame_equal(ours.regressions, theirs.regressions)
    truth = {"constant": np.log(0.25 / 0.75), "log_age": 0}
    for term, estimate, error in ours.regressions.select("term", "estimate", "std_error").rows():
        assert abs(estimate - truth[term]) < 3 * error
    assert any("does not say by how much" in note for note in ours.notes)
    with pytest.raises(WarehouseError, match="says only up, down or unchanged"):
        sp.facts(workspace=survey)
    assert "workspace of its own" in " ".join(load(prices, answers, "survey.csv", ROLES).findings["message"])
    assert rows(prices, "FROM published_stats") == []


def test_a_report_has_the_hazards_and_hides_a_month_of_two_firms(tmp_path, undrawn):
    answers = answers_of(quotes_of(calvo_prices(np.full(60, 0.25), 12, seed=0), 1))
    load(tmp_path, answers.filter((pl.col("month") != "2020-12") | (pl.col("shop") < "002")), columns=ROLES)
    write(tmp_path / "stickyprices.toml", "[taxes.vat]", 'period = "2020-06"', 'from = "0%"', 'to = "5%"')
    assert sp.events(workspace=tmp_path).paths["model"].to_list() == [None] * 10
    page = words(refresh(tmp_path).report)
    assert "602 answers to a survey" in page
    assert "At least half of new prices have changed within" in page
    assert "Sizes, quantiles, kurtosis and margins need prices" in page
    assert "A pricing model needs the sizes of changes" in page
    assert "In 2020-11," in page
    assert "In 2020-12," not in page


def test_signs_are_read_and_unclear_answers_are_refused(tmp_path):
    def ingest(*lines, columns=ROLES):
        sp.ingest(write(tmp_path / "survey.csv", "month,shop,answer", *lines), workspace=tmp_path, columns=columns)

    for lines, message in [
        (["2020-01,a,1", "2020-01,b,2"], "row 3: '2' in column 'answer' is not an answer"),
        (["2020-01,a,up", ",b,up"], "row 3: 'up' is an answer with no period"),
        (["2020-01,a,up", "2020-01,a,down"], "has two values"),
    ]:
        with pytest.raises(WarehouseError, match=message):
            ingest(*lines)
    with pytest.raises(WarehouseError, match="Leave out price="):
        ingest(columns=f"{ROLES},price=answer")
    ingest("2020-01,a,+", "2020-01,b,-", "2020-01,c,=", "2020-01,d,")
    assert rows(tmp_path, "SELECT direction FROM survey_answers ORDER BY outlet") == [
        ("up",),
        ("down",),
        ("unchanged",),
    ]


def test_a_wave_in_its_own_file_is_warned_of_until_its_frequency_is_given(tmp_path):
    def load(name, *months, **options):
        (tmp_path / name).write_text("\n".join(["month,firm,answer", *(f"{month},a,up" for month in months)]))
        columns = "period=month,outlet=firm,direction=answer"
        return sp.ingest(tmp_path / name, workspace=tmp_path, columns=columns, **options)

    load("year.csv", "2020-01", "2020-04", "2020-07", "2020-10")
    load("next.csv", "2021-01", frequency="quarter")
    assert sp.stats(workspace=tmp_path)["pairs"][0] == 5
    assert "by month and by quarter" in " ".join(load("last.csv", "2021-04").findings["message"])
