"""Downloads, against a mock server on loopback."""

import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.runner import sequence
from stickyprices.pipelines.runner.downloads import download
from stickyprices.pipelines.settings import read_settings
from stickyprices.pipelines.settings.loading import Source
from stickyprices.pipelines.workspace import Workspace
from support import ONS_HEADER, refresh, rows, write


class Site(BaseHTTPRequestHandler):
    """Serves `files`, after first acting out each of `faults`."""

    def do_GET(self):
        site = self.server
        body, fault = site.files.get(self.path), site.faults.pop(0) if site.faults else None
        tag = f'"{hashlib.sha256(body or b"").hexdigest()}"'
        status = 404 if body is None else 304 if self.headers["If-None-Match"] == tag else 200
        status = 429 if isinstance(fault, int) else status
        site.log.append((self.path, status, time.monotonic()))
        if fault == "stall":
            time.sleep(1)
            return
        self.send_response(status)
        headers = {200: {"ETag": tag, "Content-Length": len(body or b"")}, 429: {"Retry-After": fault}}
        for name, value in headers.get(status, {}).items():
            self.send_header(name, value)
        self.end_headers()
        if status == 200:
            self.wfile.write(body[:3] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Site) as server:
        server.files, server.faults, server.log = {"/q.csv": b"version one"}, [], []
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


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


def mock_ons(site, folder, files):
    settings = sp.init(folder, preset="ons")
    page = read_settings(settings).sources[0].page
    settings.write_text(settings.read_text().replace(page, f"{site.address}/page").replace("pause = 2.0", "pause = 0"))
    site.files = {f"/file?uri=/economy/{name}": text.encode() for name, text in files.items()}
    site.files["/page"] = "".join(f'<a href="{link}">x</a>' for link in site.files).encode()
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
    assert (first.problems, first.files.height) == ([], 3)
    assert rows(tmp_path, "SELECT price, weight FROM price_changes JOIN item_weights USING (item)") == [(2.2, 0.5)]
    assert set(refresh(tmp_path).files["status"]) == {"unchanged"}
