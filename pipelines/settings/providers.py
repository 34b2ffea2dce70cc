"""Publishers of macro series: where a named series is, and how its host likes to be asked."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import quote, urlsplit


@dataclass(frozen=True)
class Provider:
    """`address` has `{}` for the code of a series, which matches `form`, as `example` does.

    If the environment has the variable `key`, the address is `keyed` instead, with `{key}` for its value.
    """

    address: str
    form: str
    example: str
    headers: Mapping[str, str] = field(default_factory=dict)
    pause: float = 1.0
    key: str | None = None
    keyed: str = ""


_FLOW_AND_KEY = r"[\w,.@]+/[\w.+@$*-]+"
_SDMX_CSV = "application/vnd.sdmx.data+csv;version="
PROVIDERS = {
    "fred": Provider(
        "https://fred.stlouisfed.org/graph/fredgraph.csv?id={}",
        r"\w+",
        "CPIAUCSL",
        key="FRED_API_KEY",
        keyed="https://api.stlouisfed.org/fred/series/observations?series_id={}&file_type=json&api_key={key}",
    ),
    "ons": Provider(
        "https://www.ons.gov.uk/generator?format=csv&uri=/{}",
        r"\w{4}(/\w+)?|(\w+/)+timeseries/\w{4}/\w+",
        "D7BT/MM23",
        pause=2.0,
    ),
    "ecb": Provider(
        "https://data-api.ecb.europa.eu/service/data/{}?format=csvdata", r"[\w,]+[/.][\w.+-]+", "EXR/M.USD.EUR.SP00.A"
    ),
    "eurostat": Provider(
        "https://ec.europa.eu/eurostat/api/dissemination/sdmx/2.1/data/{}?format=SDMX-CSV",
        _FLOW_AND_KEY,
        "prc_hicp_midx/M.I15.CP00.DE",
    ),
    "imf": Provider(
        "https://api.imf.org/external/sdmx/2.1/data/{}",
        _FLOW_AND_KEY,
        "CPI/GBR.CPI._T.IX.M",
        {"Accept": f"{_SDMX_CSV}1.0.0"},
    ),
    "bis": Provider(
        "https://stats.bis.org/api/v2/data/dataflow/BIS/{}?format=csv&detail=dataonly",
        r"\w+/([\d.]+/)?[\w.+*]+",
        "WS_XRU/M.JP.JPY.A",
    ),
    "oecd": Provider(
        "https://sdmx.oecd.org/public/rest/data/{}",
        _FLOW_AND_KEY,
        "OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL,1.0/GBR.M.N.CPI.IX._T.N._Z",
        {"Accept": f"{_SDMX_CSV}2.0"},
        pause=5.0,
    ),
    "dbnomics": Provider(
        "https://api.db.nomics.world/v22/series/{}?observations=1",
        r"[\w.-]+/[\w.:@-]+/[\w.+@$:-]+",
        "IMF/CPI/M.GB.PCPI_IX",
    ),
}
#: The ONS files each dataset under a topic.
_ONS_TOPICS = {
    "mm23": "economy/inflationandpriceindices",
    "ppi": "economy/inflationandpriceindices",
    "emp": "employmentandlabourmarket/peopleinwork/earningsandworkinghours",
    "mret": "economy/nationalaccounts/balanceofpayments",
    "qna": "economy/grossdomesticproductgdp",
}
_ONS_DATASETS = {"kab9": "emp", "auss": "mret", "abmi": "qna"}  # any other series that names none is the CPI's


@dataclass(frozen=True)
class NamedSeries:
    """As the setting `series` names it. `code` is as it stands in the address."""

    name: str
    provider: Provider
    code: str

    @property
    def file_name(self) -> str:
        return re.sub(r"\W+", "_", self.name)[-100:]

    def address(self, server: str | None = None) -> str:
        """`server` stands in for the provider's own."""
        key = os.environ.get(self.provider.key or "", "").strip()
        address = (self.provider.keyed if key else self.provider.address).format(self.code, key=quote(key))
        return server.rstrip("/") + "/" + address.split("/", 3)[3] if server else address


def named_series(name: str) -> NamedSeries:
    """Raises ValueError, as a validator of settings must, if `name` is not PROVIDER:CODE."""
    prefix, _, code = (part.strip() for part in name.partition(":"))
    if (provider := PROVIDERS.get(prefix := prefix.lower())) is None:
        raise ValueError(
            f"'{name}' names no provider. Start it with one of {', '.join(PROVIDERS)}, as in fred:CPIAUCSL"
        )
    if not re.fullmatch(provider.form, code, re.ASCII):
        raise ValueError(f"'{name}' is not the whole code of a series. Write it as in {prefix}:{provider.example}")
    return NamedSeries(f"{prefix}:{code}", provider, _in_address(prefix, code))


def provider_at(address: str) -> Provider | None:
    """The one whose host this is, so that an address of one's own there gets its headers and pauses too."""
    host = urlsplit(address).hostname
    return next((each for each in PROVIDERS.values() if urlsplit(each.address).hostname == host), None)


def _in_address(prefix: str, code: str) -> str:
    flow, slash, rest = code.partition("/")
    if prefix == "ons" and "timeseries" not in code:
        dataset = rest.lower() or _ONS_DATASETS.get(flow.lower(), "mm23")
        if dataset not in _ONS_TOPICS:
            raise ValueError(f"the topic of '{rest}' is unknown. Write the page's path: ons:TOPIC/timeseries/{code}")
        return f"{_ONS_TOPICS[dataset]}/timeseries/{flow.lower()}/{dataset}"
    if prefix == "ecb" and not slash:  # as its portal prints a key
        return code.replace(".", "/", 1)
    if prefix == "imf" and "," not in flow:
        return f"IMF.STA,{code}"
    if prefix == "bis" and "/" not in rest:
        return f"{flow}/1.0/{rest}"
    return code.lower() if prefix == "ons" else code
