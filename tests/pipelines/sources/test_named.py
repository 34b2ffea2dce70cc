"""Named series, paging and certificates, against a mock server on loopback."""

import datetime
import ipaddress
import json
import ssl
import sys

import pytest
from pydantic import ValidationError

from stickyprices.pipelines.settings.loading import Source
from stickyprices.pipelines.settings.providers import PROVIDERS, named_series, provider_at
from stickyprices.pipelines.sources.client import Hosts
from stickyprices.pipelines.sources.downloads import download

SDMX = b"FREQ,AREA,TIME_PERIOD,OBS_VALUE\nM,XA,2025-M01,1.5\n"
PATHS = {
    "fred:CPIAUCSL": "/graph/fredgraph.csv?id=CPIAUCSL",
    "ons:D7BT": "/generator?format=csv&uri=/economy/inflationandpriceindices/timeseries/d7bt/mm23",
    "ecb:EXR.M.USD": "/service/data/EXR/M.USD?format=csvdata",
    "eurostat:prc/M.DE": "/eurostat/api/dissemination/sdmx/2.1/data/prc/M.DE?format=SDMX-CSV",
    "imf:CPI/GBR.M": "/external/sdmx/2.1/data/IMF.STA,CPI/GBR.M",
    "bis:WS_XRU/M.JP": "/api/v2/data/dataflow/BIS/WS_XRU/1.0/M.JP?format=csv&detail=dataonly",
    "oecd:A,D@F,1.0/GBR.M": "/public/rest/data/A,D@F,1.0/GBR.M",
    "dbnomics:P/D/S": "/v22/series/P/D/S?observations=1",
}


def fetch(site, folder, hosts=None, **settings):
    problems, server = [], {"server": site.address} if "series" in settings else {}
    paths = download(Source(**{"pause": 0} | server | settings), folder, problems, hosts=hosts)
    return [path.read_bytes() for path in paths], " ".join(problems)


@pytest.mark.parametrize("name", PATHS)
def test_series_is_asked_for_as_its_provider_wants(site, tmp_path, name):
    site.files[PATHS[name]] = SDMX
    assert fetch(site, tmp_path, series=name) == ([SDMX], "")
    assert ("sdmx.data+csv" in site.accepted) == name.startswith(("imf", "oecd"))


def test_examples_are_sound_and_mistakes_get_one(monkeypatch):
    monkeypatch.delenv("FRED_API_KEY", raising=False)
    for prefix, provider in PROVIDERS.items():
        assert provider_at(named_series(f"{prefix}:{provider.example}").address()) is provider
    for name, remedy in (("fed:X", "one of fred, ons"), ("imf:CPI", "as in imf:CPI/"), ("ons:ABCD/x", "page's path")):
        with pytest.raises(ValidationError, match=remedy):
            Source(series=name)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((404, {}, b"<html>"), "imf has no series 'CPI/GBR.M'"),
        ((200, {}, b""), "has no series"),
        ((200, {}, SDMX.splitlines()[0]), "has no series"),
        ((200, {}, SDMX.replace(b"2025-M01,1.5", b",")), "has no series"),
        ((200, {}, b'{"data": {"dataSets": []}}'), "has no series"),
        ((200, {}, b"<?xml?><env:Body><queued><id>1</id>"), "too much"),
        ((200, {}, b"<html>Back soon"), "a web page in place"),
    ],
)
def test_no_such_series_is_said_plainly_and_keeps_the_copy(site, tmp_path, answer, message):
    site.files[PATHS["imf:CPI/GBR.M"]] = SDMX
    fetch(site, tmp_path, series="imf:CPI/GBR.M")
    site.faults = [answer]
    copies, problem = fetch(site, tmp_path, series="imf:CPI/GBR.M")
    assert copies == [SDMX] and message in problem


def test_sources_on_one_host_share_its_pause_and_its_refusal(site, tmp_path):
    site.files = dict.fromkeys(PATHS.values(), SDMX)
    hosts, names = Hosts(), iter(PATHS)
    fetch(site, tmp_path, hosts, series=next(names), pause=0.3)
    site.faults = [86_400]
    problems = [fetch(site, tmp_path, hosts, series=next(names))[1] for _ in range(2)]
    assert all("asked for a wait" in problem for problem in problems)
    assert len(site.log) == 2 and site.log[1][2] - site.log[0][2] >= 0.3


def test_freds_key_comes_from_the_environment_and_its_pages_make_one_steady_file(site, tmp_path, monkeypatch):
    def fetched(key, today):
        monkeypatch.setenv("FRED_API_KEY", key)
        path = f"/fred/series/observations?series_id=GDP&file_type=json&api_key={key}"
        for n, page in enumerate([path, f"{path}&offset=1"]):
            values = [{"realtime_start": today, "date": f"202{n}-01-01", "value": "5"}]
            site.files[page] = json.dumps({"count": 2, "offset": n, "observations": values}).encode()
        return fetch(site, tmp_path, series="fred:GDP")

    (copy,), _ = fetched("first", "2026-01-01")
    assert (json.loads(copy)["series_id"], len(json.loads(copy)["observations"])) == ("GDP", 2)
    assert fetched("second", "2026-01-02") == ([copy], "")
    site.faults = [(400, {}, b"")]
    problem = fetched("s3cr3t", "")[1]
    assert "check FRED_API_KEY" in problem and "s3cr3t" not in problem


def test_address_takes_a_key_from_the_environment_and_a_missing_page_fails_it(site, tmp_path, monkeypatch):
    url = site.address + "/v2?k=${BANK_KEY}"
    assert "variable 'BANK_KEY', which is not set" in fetch(site, tmp_path, url=url)[1]
    monkeypatch.setenv("BANK_KEY", "abc")
    pages = [json.dumps([{"page": n, "pages": 2, "total": 2}, [{"date": n}]]).encode() for n in (1, 2)]
    site.files = {"/v2?k=abc": pages[0], "/v2?k=abc&page=2": pages[0]}
    assert fetch(site, tmp_path, url=url)[0] == []
    site.files["/v2?k=abc&page=2"] = pages[1]
    assert json.loads(fetch(site, tmp_path, url=url)[0][0])[1] == [{"date": 1}, {"date": 2}]


def write_certificate(path):
    """One for loopback that signs itself, with its key."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=Bank")
    now, day, pem = datetime.datetime.now(datetime.UTC), datetime.timedelta(1), serialization.Encoding.PEM
    host = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day).add_extension(host, False)
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem) + secret)
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="stands in for OpenSSL's store")
def test_root_in_the_systems_store_is_trusted(site, tmp_path, monkeypatch):
    root, context = write_certificate(tmp_path / "root.pem"), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(root)
    accept = site.get_request
    site.get_request = lambda: (lambda plain, peer: (context.wrap_socket(plain, server_side=True), peer))(*accept())
    url = site.address.replace("http", "https") + "/q.csv"
    assert "certificate is not trusted" in fetch(site, tmp_path, url=url)[1]
    monkeypatch.setattr(ssl.SSLContext, "set_default_verify_paths", lambda own: own.load_verify_locations(root))
    assert fetch(site, tmp_path, url=url) == ([b"version one"], "")
