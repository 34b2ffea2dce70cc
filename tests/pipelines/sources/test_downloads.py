"""Downloads, against a mock server on loopback."""

import gzip
import io
import logging
import sys
import zipfile

import numpy as np
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.runner import sequence
from stickyprices.pipelines.settings import read_settings
from stickyprices.pipelines.settings.loading import Source
from stickyprices.pipelines.settings.providers import named_series
from stickyprices.pipelines.sources.downloads import download
from stickyprices.pipelines.workspace import Workspace
from stickyprices.warehouse.store import results
from support import ONS_HEADER, month, refresh, rows, series_of, write

KEY = "s3cr3tk3y"


def fetch(site, folder, **settings):
    problems = []
    source = Source(**{"pause": 0} | (settings if "page" in settings else {"url": f"{site.address}/q.csv"} | settings))
    return [path.read_bytes() for path in download(source, folder, problems)], problems


def test_unchanged_file_is_not_sent_again_and_a_changed_one_is(site, tmp_path):
    assert fetch(site, tmp_path) == fetch(site, tmp_path) == ([b"version one"], [])
    site.files["/q.csv"] = b"version two"
    assert fetch(site, tmp_path) == ([b"version two"], [])
    assert [status for _, status, _ in site.log] == [200, 304, 200]


def test_retry_after_is_obeyed(site, tmp_path):
    site.faults = [1]
    assert fetch(site, tmp_path) == ([b"version one"], [])
    assert site.log[1][2] - site.log[0][2] >= 1


def test_server_that_asks_for_a_day_is_left_alone(site, tmp_path):
    site.faults = [86_400]
    assert "asked for a wait" in fetch(site, tmp_path)[1][0]
    assert len(site.log) == 1


@pytest.mark.parametrize(("fault", "message"), [("cut", "connection failed"), ("stall", "timed out")])
def test_failed_download_keeps_the_old_copy_and_leaves_no_half(site, tmp_path, fault, message):
    fetch(site, tmp_path)
    site.files["/q.csv"], site.faults = b"version two", [fault] * 9
    copies, problems = fetch(site, tmp_path, timeout=0.3)
    assert copies == [b"version one"]
    assert message in problems[0]
    assert not list(tmp_path.rglob("*.partial"))


def test_dead_link_is_reported_and_the_others_are_fetched_with_pauses(site, tmp_path):
    site.files["/"] = b'<a href="gone.csv"></a><a href="/q.csv"></a><a href="about.html"></a>'
    copies, problems = fetch(site, tmp_path, page=site.address, pause=0.2)
    assert copies == [b"version one"]
    assert "404" in problems[0]
    assert [path for path, _, _ in site.log] == ["/", "/gone.csv", "/q.csv"]
    assert site.log[2][2] - site.log[0][2] >= 0.4


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("q.csv", content)
    return buffer.getvalue()


TABLE = "".join(f"{number},{number**2}\n" for number in range(500)).encode()
PACKED, GZIP, HTML = gzip.compress(TABLE), {"Content-Encoding": "gzip"}, {"Content-Type": "text/html"}
NOT_THE_FILE = {
    "page": (200, HTML, b"<!DOCTYPE html>\n<p>Back soon"),
    "page called CSV": (200, {"Content-Type": "text/csv"}, b"\xef\xbb\xbf\n<html>\nBack soon"),
    "sentence": (200, HTML, b"Back soon"),
    "JSON": (200, {}, b'{"error": "over quota"}'),
    "empty": (200, {}, b""),
    "accepted": (202, {}, b"queued,1\n"),
    "no content": (204, {}, b""),
    "part": (206, {}, TABLE[:99]),
    "half of a packed body": (200, GZIP, PACKED[:999]),
    "half of a .gz": (200, {}, PACKED[:999]),
    "half of a .zip": (200, {}, zipped(TABLE)[:999]),
    "half of a .parquet": (200, {}, b"PAR1" + TABLE),
}


@pytest.mark.parametrize("answer", NOT_THE_FILE)
def test_what_is_not_the_file_is_neither_kept_nor_put_over_a_good_copy(site, tmp_path, answer):
    site.faults = [NOT_THE_FILE[answer]] * 9
    copies, problems = fetch(site, tmp_path, recheck=0)
    assert (copies, len(problems)) == ([], 1)
    site.faults = []
    assert fetch(site, tmp_path, recheck=0) == ([b"version one"], [])
    site.faults = [NOT_THE_FILE[answer]] * 9
    assert fetch(site, tmp_path) == ([b"version one"], problems)


def test_whole_file_is_taken_however_it_is_labelled_or_packed(site, tmp_path):
    fetch(site, tmp_path)
    for headers, body, kept in [
        (HTML, TABLE, TABLE),
        (HTML, b"<DATE>,<PRICE>\n1,2", b"<DATE>,<PRICE>\n1,2"),
        (GZIP, PACKED + PACKED, TABLE + TABLE),
        ({}, PACKED, PACKED),
        ({}, archive := zipped(TABLE), archive),
    ]:
        site.faults = [(200, headers, body)]
        assert fetch(site, tmp_path) == ([kept], [])


@pytest.mark.parametrize(
    ("headers", "head", "encoding", "query"),
    [
        ({"Content-Type": "text/html; charset=iso-8859-2"}, '<meta charset="utf-8">', "iso-8859-2", "%BF"),
        (HTML, '<meta http-equiv="Content-Type" content="text/html; charset=windows-1250">', "cp1250", "%BF"),
        (HTML, "", "utf-16", "%C5%BC"),
        (HTML, '<meta charset="no-such">', "utf-8", "%C5%BC"),
    ],
)
def test_links_are_read_by_the_base_and_charset_of_their_page(site, tmp_path, headers, head, encoding, query):
    site.faults = [(200, headers, f'{head}<base href="{site.address}/dane/"><a href="ż.csv?a=ż">'.encode(encoding))]
    site.files[f"/dane/%C5%BC.csv?a={query}"] = TABLE
    assert fetch(site, tmp_path, page=site.address.replace("//", "//ann:word@")) == ([TABLE], [])


@pytest.mark.parametrize(("scheme", "remedy"), [("socks5", r"httpx\[socks\]"), ("socks4", "Mend or unset")])
def test_proxy_that_cannot_be_used_is_explained(site, tmp_path, monkeypatch, scheme, remedy):
    monkeypatch.setitem(sys.modules, "socksio", None)
    monkeypatch.setenv("all_proxy", site.address.replace("http://", f"{scheme}://ann:{KEY}@"))
    with pytest.raises(sp.SettingsError, match=remedy) as caught:
        fetch(site, tmp_path)
    assert KEY not in str(caught.value)


@pytest.mark.parametrize(
    "address",
    [
        "{site}/q.csv?api_key={key}",
        "ann:{key}@{site}/q.csv",
        "ann:p@{key}@{site}/q.csv",
        "{site}/q.csv;jsessionid={key}",
        "{site}/get?token={key}.zip",
        "{site}/q-{key}.csv?key={key}",
    ],
)
def test_key_in_an_address_is_in_no_message_log_or_file_name(site, tmp_path, caplog, address):
    caplog.set_level(logging.DEBUG)
    url = "http://" + address.format(site=site.address.removeprefix("http://"), key=KEY)
    said = []
    for answer in [(404, {}, b""), (302, {"Location": f"http://127.0.0.1:{KEY}/"}, b"")]:
        site.faults = [answer] * 9
        said += fetch(site, tmp_path, url=url)[1]
    site.faults = [(302, {"Location": f"/next?key={KEY}"}, b""), (200, {}, TABLE)]
    assert fetch(site, tmp_path, url=url) == ([TABLE], [])
    assert len(said) == 2 and all("from 127.0.0.1" in message for message in said)
    assert KEY not in f"{said} {caplog.text} {list(tmp_path.rglob('*'))}"


def test_copy_that_an_earlier_release_named_otherwise_is_renamed(site, tmp_path):
    fetch(site, tmp_path)
    (copy,) = tmp_path.rglob("q.csv")
    copy.rename(copy.with_name(f"q.csv_key_{KEY}"))
    assert fetch(site, tmp_path) == ([b"version one"], [])
    assert list(copy.parent.glob("q*")) == [copy]


def test_key_that_an_earlier_release_stored_goes_at_the_next_write(tmp_path):
    with Workspace.at(tmp_path).run("refresh") as run, run.connect() as con:
        results.omit(con, run.run_id, "files", f"Could not download http://127.0.0.1/q.csv?key={KEY}: 404.")
    assert KEY in str(rows(tmp_path, "FROM findings"))
    with Workspace.at(tmp_path).run("ingest"):
        pass
    assert KEY not in str(rows(tmp_path, "FROM omissions"))


def mock_ons(site, folder, files):
    settings = sp.init(folder, preset="ons")
    page = read_settings(settings).sources[0].page
    text = settings.read_text().replace(page, f"{site.address}/page").replace("pause = 2.0", "pause = 0")
    settings.write_text(text.replace("\nseries = ", f'\nserver = "{site.address}"\npause = 0\nseries = '))
    site.files = {f"/file?uri=/economy/{name}": text.encode() for name, text in files.items()}
    site.files["/page"] = "".join(f'<a href="{link}">x</a>' for link in site.files).encode()
    for number, source in enumerate(read_settings(settings).sources[1:]):
        series, levels = named_series(source.series), np.random.default_rng(number).normal(0.002, 0.002, 60).cumsum()
        lines = [f"CDID,{source.series[4:8]}", *(f"{month(n, 2015)},{50 * np.exp(x)}" for n, x in enumerate(levels))]
        site.files[series.address("/")] = "\n".join(lines).encode()
    return read_settings(settings).sources[0]


def loaded(folder):
    """The steps of a refresh that concern files, and the findings about its sources."""
    with Workspace.at(folder).run("refresh") as run:
        sequence.ingest_files(run, sequence.gather_sources(run))
        sequence.measure_prices(run, False)
    return [message for (message,) in rows(folder, "SELECT message FROM findings WHERE kind = 'source'")]


def test_ons_preset_fetches_the_weights_of_consumption_segments(site, tmp_path):
    names = "consumptionsegmentindicesjuly2026/upload-consumptionsegments202607.csv", "a/upload-2025framework.csv"
    source = mock_ons(site, tmp_path, dict.fromkeys(names, "CS_ID,CPI_WEIGHT"))
    assert [path.name for path in download(source, tmp_path, [])] == ["upload-consumptionsegments202607.csv"]


def test_months_that_the_page_lacks_are_named_until_they_are_supplied(site, tmp_path):
    def quotes(*months):
        return "\n".join([ONS_HEADER, *(f"{month},1,A,3,5,2.2,,1,2,1,1,1" for month in months)])

    mock_ons(site, tmp_path, {f"x/upload-pricequotes{month}.csv": quotes(month) for month in (201812, 201908, 201910)})
    (message,) = loaded(tmp_path)
    assert "no quotes for 2019-01 to 2019-07, 2019-09. " in message
    assert "put them in the inbox" in message and '"previous versions"' in message
    write(tmp_path / "inbox/rest.csv", quotes(*range(201901, 201908), 201909))
    assert loaded(tmp_path) == []


def test_quarantined_download_is_fetched_again_past_recheck(site, tmp_path):
    write(tmp_path / "stickyprices.toml", "[[sources]]", f'url = "{site.address}/q.csv"', "recheck = 0", "pause = 0")
    site.files["/q.csv"] = b"Down for maintenance"
    loaded(tmp_path)
    site.files["/q.csv"] = f"{ONS_HEADER}\n201912,1,A,3,5,2.2,,1,2,1,1,1".encode()
    loaded(tmp_path)
    assert rows(tmp_path, "SELECT status FROM files") == [("loaded",)]


def test_ons_preset_loads_a_page_like_the_real_one(site, tmp_path, undrawn):
    files = {
        "pricequotesdecember2019/upload-pricequotes201912v1.csv": f"{ONS_HEADER}\n201912,1,A,3,5,2.2,,1,2,1,1,1",
        "pricequotes2019/previous/v4/upload-pricequote201911.csv": f"{ONS_HEADER}\n201911,1,A,3,5,2.0,,1,2,1,1,1",
        "itemindices2019/upload-itemindices201912.csv": "INDEX_DATE,ITEM_ID,COICOP_WEIGHT\n201912,1,0.5",
        "glossary/glossary.xlsx": "not wanted",
    }
    mock_ons(site, tmp_path, files)
    first = refresh(tmp_path)
    assert (first.problems, first.files.height) == ([], 7)
    assert rows(tmp_path, "SELECT price, weight FROM price_changes JOIN item_weights USING (item)") == [(2.2, 0.5)]
    assert series_of(tmp_path).history.weights.keys() == {"KAB9", "AUSS", "DK9T"}
    assert set(refresh(tmp_path).files["status"]) == {"unchanged"}
