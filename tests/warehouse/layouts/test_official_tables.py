import pytest

from stickyprices.warehouse import FileError

TURN = {"2022-11": 1.5, "2022-12": 2.5, "2023-01": 3.5}
TABLES = {
    "world bank": (
        '"Data Source","WDI", /  / "Last Updated Date","2024-06-28", /  / '
        '"Country Name","Country Code","Indicator Name","Indicator Code","2021","2022","2023", / '
        '"Aland, The","AAA","Prices","FP.CPI","","1.5","2.5",',
        {"AAA.FP.CPI": {"2022": 1.5, "2023": 2.5}},
    ),
    "databank": (
        "Series Name,Series Code,Country Name,Country Code,2022 [YR2022],2023 [YR2023] / P,FP,Aland,AAA,..,2.5 / "
        ",,,,, / Last Updated: 06/28/2024,,,,,",
        {"AAA.FP": {"2023": 2.5}},
    ),
    "eurostat": (
        "unit,geo\\time\t2023M01 \t2022M12 \t2022M11 \t2022M10 / I15,AA\t3.5 ep\t2.5 b\t1.5 \t: z",
        {"I15.AA": TURN},
    ),
    "sdmx with labels": (
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,freq,Time frequency,geo,Place,TIME_PERIOD,Time,OBS_VALUE / "
        "dataflow,E:X,HICP,S,Half,AA,Aland,2023-S1,,1.5",
        {"S.AA": {"2023H1": 1.5}},
    ),
    "bls flat file": (
        "series_id   \tyear\tperiod\t  value\tfootnote_codes / CU1  \t2022\tM11\t 1.5\t / CU1  \t2022\tM12\t 2.5\t / "
        "CU1  \t2022\tM13\t 2.0\t / CU1  \t2023\tM01\t 3.5\tP",
        {"CU1": {"2022": 2.0, **TURN}},
    ),
    "bls grid": (
        "Series Id:,CU1 / Years:,2022 to 2023 /  / Year,Jan,Oct,Nov,Dec,Annual / 2022,,,1.5,2.5,2 / 2023,3.5(P)",
        {"CU1": TURN},
    ),
    "quarters across": (
        "Año;I;II;III;IV;Total / 2022;1,5;2,5;;;4",
        {"table": {"2022Q1": 1.5, "2022Q2": 2.5}},
    ),
    "year last": ("Dec,Nov,Jan,Year / 2.5,1.5,,2022 / ,,3.5,2023", {"table": TURN}),
    "year as a float": ("Year,Month,cpi / 2022.0,Nov,1.5 / ,Dec,2.5 / 2023.0,Jan,3.5", {"cpi": TURN}),
    "quarters by month": (
        "date,gdp / 2022-03,1 / 2022-06,2 / 2022-09,3 / 2022-12,4",
        {"gdp": {"2022Q1": 1, "2022Q2": 2, "2022Q3": 3, "2022Q4": 4}},
    ),
    "sdmx in title case": ("FREQ,Geo,TIME_PERIOD,OBS_VALUE / A,AA,2022,1", {"A.AA": {"2022": 1}}),
    "labelled units": ("Name,Oil,Ore / Unit,t,t / 2022,1,2", {"Oil": {"2022": 1}, "Ore": {"2022": 2}}),
    "years across": ("Mes,2022,2023 / Enero,,3.5 / Noviembre,1.5, / Diciembre,2.5, / Media,2,3.5", {"table": TURN}),
    "units": (",Oil,Ore / ,($/bbl),($/mt) / 2022M11,1.5, / 2022M12,2.5, / 2023M01,3.5,", {"Oil": TURN}),
    "units under a named period": ("Date,Oil / Unit,2015=100 / 2022-11,1.5 / 2022-12,2.5 / 2023-01,3.5", {"Oil": TURN}),
    "metadata": (
        "Title:,Prices / Period:,2022 to 2023 /  / Date,cpi / 2022-11,1.5 / 2022-12,2.5 / 2023-01,3.5 p",
        {"cpi": TURN},
    ),
    "year once": ("Year,Month,cpi / 2022,11,1.5 / ,12,2.5 / 2023,1,3.5", {"cpi": TURN}),
    "year once, unnamed": (",,cpi / 2022,Nov,1.5 / ,Dec,2.5 / 2023*,Jan,3.5", {"cpi": TURN}),
    "year in the first cell": ("Period,cpi / 2022 Nov,1.5 / Dec,2.5 / 2023 Jan,3.5", {"cpi": TURN}),
    "year as a heading": ("Period,cpi / 2022, / November,1.5 / December,2.5 / 2023, / January,3.5", {"cpi": TURN}),
    "newest first": ("Year,Month,cpi / 2023,Jan,3.5 / 2022,Dec,2.5 / ,Nov,1.5", {"cpi": TURN}),
}


@pytest.mark.parametrize("name", TABLES)
def test_table_reads_as_published(read, name):
    text, series = TABLES[name]
    assert read(text) == series


def test_year_in_the_middle_of_its_block_is_refused(read):
    with pytest.raises(FileError, match="row 4: its year cannot be told"):
        read("Year,Month,cpi / 2022,Jul,1 / ,Aug,2 / ,Jan,3 / 2023,Jul,4 / ,Aug,5")


def test_quotes_may_have_their_year_once(read):
    found = read("year,month,price / 2022,11,1 / ,12,2 / 2023,1,3 / ,2,4", "period=year+month,price=price")
    assert [row[0] for row in found] == [*TURN, "2023-02"]


def test_series_that_one_column_does_not_part_are_refused(read):
    table = "geo,what,2022,2023 / AA,cpi,1,2 / AA,wage,3,4"
    with pytest.raises(FileError, match=r"series=A\+B"):
        read(table, "series=geo", wide=True)
    assert read(table, "series=geo+what", wide=True)["AA.wage"] == {"2022": 3, "2023": 4}


def test_header_row_may_be_far_down_or_absent(read):
    rows = "2024-01;a;1,5 / 2024-01;b;9 / 2024-02;a;2 / 2024-02;b;9"
    expected = [("2024-01", "a", "", 1.5), ("2024-01", "b", "", 9), ("2024-02", "a", "", 2), ("2024-02", "b", "", 9)]
    assert read("a, b, c / " * 150 + f"d;i;p / {rows}", "period=d,item=i,price=p", header_row=151) == expected
    assert read(rows, "period=1,item=2,price=3", header_row=0) == read(rows, "auto", header_row=0) == expected
    for headless in (rows, "2024-01,1.5 / 2024-02,2.5 / 2024-03,3.5"):
        with pytest.raises(FileError, match="--header-row 0"):
            read(headless)
