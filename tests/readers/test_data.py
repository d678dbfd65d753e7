import math

import pytest

from symepi import InputError
from symepi.model.fitting import DataFile
from symepi.readers.data.cells import MAX_ROWS
from symepi.readers.data.series import read_series


@pytest.fixture
def read(tmp_path):
    def series(text, encoding="utf-8", column="cases", **options):
        (tmp_path / "data.csv").write_bytes(text.encode(encoding))
        return read_series(DataFile(tmp_path / "data.csv", **options), [column])

    return series


@pytest.mark.parametrize(
    "text",
    [
        "day,cases\n1,2.5\n2,1234\n",
        'day,cases\r\n1,2.5\r\n2,"1,234"',
        "sep=;\nday;cases\n1;2,5\n2;1.234\n",
        "day\tcases\r1\t2,5\r2\t1\N{NO-BREAK SPACE}234\r",
        "day   cases\n  1     2.5\n  2 1.234e3\n",
        "Cases, by day;;\n\n;Day;Cases \n;;\n;1;2,50\n\n;2;1'234\n;Total;1236,5\n",
        '"","day","cases"\n"1",2,1234\n"2",1,2.5\n',
        "cases,day\n2.5,1\n1234,2\n",
        "region,deaths,day,cases\nNorth,0,1,2.5\nNorth,1,2,1234\n",
        "day,cases\n(days),(people)\n1,2.5\n# a remark\n2,1234\nSource: ministry\n",
    ],
)
def test_tables_as_people_save_them(read, text):
    series = read(text)
    assert (series.times, series.columns["cases"]) == ([1, 2], [2.5, 1234])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert read("Tag;Fälle\n1;3\n", encoding, column="Fälle").columns == {"Fälle": [3]}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2020-02-28", "2020-03-02"),
        ("2020/2/28", "2020/3/2"),
        ("43889", "43892"),
        ("20200228", "20200302"),
        ("28/02/2020", "02/03/2020"),
        ("2/28/20", "3/2/20"),
        ("28.02.20", "02.03.20"),
        ("28-Feb-20", "2-Mar-20"),
        ("Friday, February 28th, 2020", "Monday, March 2nd, 2020"),
        ("28 Februari 2020", "2 Maret 2020"),
        ("28. Februar 2020", "2. März 2020"),
        ("2020-02-28T00:00:00Z", "2020-03-02 00:00:00+01:00"),
        ("2/28/2020 12:00 AM", "3/2/2020 12:00 AM"),
    ],
)
def test_dates_are_counted_in_days(read, first, second):
    assert read(f"date;cases\n{first};1\n{second};2\n", start="2020-02-27").times == [1, 4]


def test_missing_values_and_rows_before_the_start(read):
    series = read("year,cases\n2010,1\n2011,NA\n2012,\n2013,4\n", start="2011")
    assert series.times == [0, 1, 2]
    assert series.columns["cases"] == pytest.approx([math.nan, math.nan, 4], nan_ok=True)
    assert "left out: 1 of 4" in series.notices[0]


def test_two_readings_are_refused_until_one_is_chosen(read):
    dates, numbers = "date,cases\n01/02/2020,1\n01/03/2020,2\n", "day;cases\n1;987\n2;1.234\n"
    with pytest.raises(InputError, match="may be 1 February 2020 or 2 January 2020"):
        read(dates)
    with pytest.raises(InputError, match=r"`1.234` may be 1.234 or 1234"):
        read(numbers)
    assert (read(dates, dates="dmy").times, read(dates, dates="mdy").times) == ([0, 29], [0, 1])
    assert read(numbers, decimal="comma").columns["cases"] == [987, 1234]


def test_thousands_in_a_file_with_commas_are_pointed_out(read):
    series = read('day,cases\n1,987\n2,"1,234"\n')
    assert series.columns["cases"] == [987, 1234] and "is read as 1234" in series.notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("1,3\n2,8\n", "no header"),
        ("day,case\n1,3\n", "did you mean `case`"),
        ("day,cases,cases\n1,3,4\n", "two columns"),
        ("cases,day,week\n3,1,1\n", "--time"),
        ("day,cases\n", "no rows"),
        ("day,cases\n1,3\n2,1,234\n", "more cells than the header"),
        ("day,cases\n1,3\n2,<5\n", "data.csv:3:3"),
        ("day;cases\n1;3,5\n2;4.5\n", "one decimal mark"),
        ("day,cases\n1,3\n1,4\n", "line 2 has this time too"),
        ("day,cases\n1,3\n,4\n3,5\n", "no time"),
        ("day,cases\n2021-02-28,3\n2021-02-29,4\n", "not a date"),
        ("day,cases\n1,\n", "no value"),
        ("PK\x03\x04", "save the sheet as CSV"),
        pytest.param("day,cases\n" + "1,1\n" * (MAX_ROWS + 1), "more than 50,000 rows", id="long"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
