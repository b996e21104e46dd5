"""However a table was saved, it reads as the clean one does, or the message says what is unclear."""

import datetime
import io
import json
import random
import zipfile

import numpy as np
import pytest
import xlsxwriter

from optimisers.core.errors import InputError
from optimisers.files.dates import DAY, clock_times, dates, looks_like_dates
from optimisers.files.reading import read_table
from optimisers.files.table import Reading
from optimisers.files.text import decode_text
from optimisers.files.values import numbers
from optimisers.fitting.logs.headings import is_heading
from tests.tolerance import approx

HEADER = ["unit", "date", "hours"]
ROWS = [
    ("Soğutucu 1", datetime.date(2024, 1, 31), 1234.5),
    ("Işık; ön", datetime.date(2024, 3, 4), 0.125),
    ("Çark, sağ", datetime.date(2023, 12, 5), 7.0),
]
CLEAN = 'unit,date,hours\nSoğutucu 1,2024-01-31,1234.5\nIşık; ön,2024-03-04,0.125\n"Çark, sağ",2023-12-05,7\n'
TURKISH = (
    'UNIT;Date ;Hours\r\nSoğutucu 1;31.01.2024;1.234,5\r\n"Işık; ön" ;04.03.2024;0,125\r\nÇark, sağ;5.12.2023;7\r\n'
)
RECORDS = [{"unit": unit, "date": str(day), "hours": hours} for unit, day, hours in ROWS]


def workbook(*, top=0, left=0, notes_first=False, extra=None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy"}) as book:
        if notes_first:
            book.add_worksheet("Notes").write_column(0, 0, ["Exported on Monday", "By the night shift"])
        sheet = book.add_worksheet("Data")
        for number, row in enumerate([HEADER, *ROWS], top):
            sheet.write_row(number, left, row)
        if extra:
            extra(sheet)
    return content.getvalue()


def read(content, **options):
    return read_table(content.encode() if isinstance(content, str) else content, Reading(**options), is_heading)


def column_of(*cells, name="value", separator="\t", **options):
    return read(f"x{separator}{name}\n" + "".join(f"a{separator}{cell}\n" for cell in cells), **options)


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "turkish excel": TURKISH.encode("cp1254"),
    "unicode text": TURKISH.replace(";", "\t").replace("k\t ö", "k; ö").encode("utf-16"),
    "old mac": CLEAN.replace("\n", "\r"),
    "declared separator": "sep=;\r\n" + TURKISH,
    "title": "Pump log, plant 2\n\n" + CLEAN,
    "padded title": "Pump log,,\nExported:,2024-05-01,\n,,\n" + CLEAN,
    "two headers": "Which,When,How much\n" + CLEAN,
    "units": CLEAN.replace("hours\n", "hours\n,,[h]\n"),
    "empty rows": CLEAN.replace("\n", "\n \n,,\n"),
    "spaces": CLEAN.replace(",2", " ,\u00a02").replace(",0", ", 0"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "total": CLEAN + "Total,,1241.625\n",
    "remark": CLEAN + "\nEnd of report\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "json": json.dumps(RECORDS),
    "json in an envelope": json.dumps({"version": 2, "result": {"rows": RECORDS}}).encode("utf-16"),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json columns": json.dumps({name: [record[name] for record in RECORDS] for name in HEADER}),
    "json rows": json.dumps([HEADER, *(list(record.values()) for record in RECORDS)]),
    "xlsx": workbook(),
    "xlsx with a title": workbook(top=3, left=2, extra=lambda sheet: sheet.merge_range("C1:E1", "Pump log")),
    "xlsx after notes": workbook(notes_first=True),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(form):
    table = read(FORMS[form])
    unit, day, hours = (table.index(name, name) for name in HEADER)
    assert table.columns[unit].to_pylist() == [row[0] for row in ROWS]
    assert (dates(table, day) / DAY).tolist() == [(row[1] - datetime.date(1970, 1, 1)).days for row in ROWS]
    assert numbers(table, hours).tolist() == [row[2] for row in ROWS]


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("title", "above the table: line 1."),
        ("total", "a total: line 5."),
        ("remark", "a remark: line 6."),
        ("units", "Line 2 was read as the columns' units"),
        ("xlsx after notes", "Only 'Data' was read, not 'Notes'"),
        ("turkish excel", "read as cp1254"),
    ],
)
def test_what_is_left_out_or_guessed_is_noted(form, note):
    assert note in " ".join(read(FORMS[form]).notes)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Arıza tarihi; kötü", "cp1254"),
        ("İYİ ÖLÇÜM", "cp1254"),
        ("Kühlpumpe 5 °C, 90 €", "cp1252"),
        ("Réservoir à côté", "cp1252"),
        ("Pompa główna, Łódź", "cp1250"),
        ("Şişli", "cp1250"),
        ("Bomba nº 1, válvula", "cp1252"),
        ("Čerpadlo příliš", "cp1250"),
        ("дата состояние хорошее плохое отказ замена ремонт двигатель", "cp1251"),
    ],
)
def test_code_pages(text, encoding):
    assert decode_text(text.encode(encoding)) == text


def test_an_unclear_code_page_is_asked_for():
    content = "Нипату".encode("cp1251")
    with pytest.raises(InputError, match=r"line 1 has .*'Нипату' in cp1251.*`encoding`"):
        read(content)
    with pytest.raises(InputError, match=r"^the file is not UTF-8.*Save it as UTF-8$"):
        decode_text(content)
    assert decode_text(content, "cp1251").endswith("Нипату")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "0.5"], [1234, 0.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (
            ["1 234,5", "1'234.5", "1,5E+03", "+.5", "−2", "90%", "1/8", "$1,200.50"],
            [1234.5, 1234.5, 1500, 0.5, -2, 0.9, 0.125, 1200.5],
        ),
    ],
)
def test_numbers(cells, expected):
    assert numbers(column_of(*cells), 1).tolist() == expected


def test_a_thousand_or_one_is_settled_by_another_column_or_asked():
    assert numbers(read("a;b\n1.234;0,5\n856;2"), 0).tolist() == [1234, 856]
    assert numbers(read('a,b\n1.234,"0,5"\n856,2'), 0).tolist() == [1234, 856]
    assert numbers(read("a,b\n1.234,5\n856,2"), 0).tolist() == [1.234, 856]
    with pytest.raises(InputError, match=r"decimal: line 3, column 'value': '1,234' may mean 1\.234 or 1234"):
        numbers(column_of("856", "1,234"), 1)
    assert numbers(column_of("856", "1,234", decimal="comma"), 1).tolist() == [856, 1.234]


def test_one_column_of_decimal_commas():
    assert numbers(read("time\n12,5\n13,25\n7\n"), 0).tolist() == [12.5, 13.25, 7]


@pytest.mark.parametrize(
    "text",
    [
        *["2024-03-14", "2024/3/14", "14/03/2024", "3/14/24", "14.03.24", "14-03-2024", "20240314", "45365"],
        *["14 Mar 2024", "14-MAR-24", "March 14th, 2024", "Thu, 14 Mar 2024", "14 Mart 2024", "14. März 2024"],
        *["2024-03-14T00:00:00.000Z", "2024-03-14 03:00+03:00", "3/14/2024 12:00 AM", "1710374400"],
    ],
)
def test_dates(text):
    table = column_of(text, name="date")
    assert looks_like_dates(table, 1)
    assert dates(table, 1)[0] == datetime.datetime(2024, 3, 14, tzinfo=datetime.UTC).timestamp()


def test_day_or_month_is_settled_by_any_other_date_or_asked():
    april = datetime.datetime(2024, 4, 3, tzinfo=datetime.UTC).timestamp()
    assert dates(column_of("03/04/2024", "13/04/2024"), 1)[0] == april
    assert dates(read("start,end\n04/03/2024,04/13/2024"), 0)[0] == april
    assert dates(column_of("03/04/2024", date_order="dmy"), 1)[0] == april
    with pytest.raises(InputError, match=r"date_order: line 2.*3 April 2024 \(dmy\) or 4 March 2024 \(mdy\)"):
        dates(column_of("03/04/2024", "05/06/2024"), 1)
    with pytest.raises(InputError, match=r"line 4.*'04/15/2024' is not a date in the order dmy"):
        dates(column_of("13/04/2024", "14/04/2024", "04/15/2024"), 1)


def test_a_bad_cell_is_named_by_the_line_that_an_editor_shows():
    table = read('Title\n\nunit,hours\n"two\nlines",1\n\nB,soon\n')
    with pytest.raises(InputError, match="line 7, column 'hours': 'soon' is not a number"):
        numbers(table, 1)
    with pytest.raises(InputError, match="row 7, column 'date': 'soon' is not a date"):
        dates(read(workbook(top=3, extra=lambda sheet: sheet.write(6, 1, "soon"))), 1)


def test_a_spreadsheet_error_is_not_an_empty_cell():
    table = read(workbook(extra=lambda sheet: sheet.write_formula(2, 2, "=1/0", None, "#DIV/0!")))
    with pytest.raises(InputError, match="row 3, column 'hours'"):
        numbers(table, 2)


def test_a_merged_cell_stands_in_each_of_its_rows():
    table = read(workbook(extra=lambda sheet: sheet.merge_range("A2:A3", "P1")))
    assert table.columns[0].to_pylist()[:2] == ["P1", "P1"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"unit,hours\n", "no rows below it"),
        (b"unit,hours\nA,1\nB,2\nC,3\nD,4,5\n", "line 5 has 3 cells, and the header 2"),
        (b'unit,hours\nA,1\n"B,2\nC,3\n', "line 3 has a quotation mark out of place"),
        ("unit\né\nü\n".encode() + b"caf\xe9", "line 4 has a byte that is not utf-8"),
        (b'[{"a": 1},\n{"a": 2},?]', "line 2, character 10: bad JSON"),
        (b'[{"a": 1}, 5]', "record 2 is not of the same form"),
        (b"[" * 100_000, "nested too deeply"),
        (b"%PDF-1.7", "this is a PDF"),
        (bytes(range(256)), "not a text file"),
        (workbook()[:900], "the workbook is damaged"),
        (workbook(extra=lambda sheet: sheet.write(1_000_000, 16_000, "x")), "a stray value far from the table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_size_is_limited_packed_and_unpacked():
    with pytest.raises(InputError, match="the file is over 100 MB"):
        read(bytes(100_000_001))
    content = io.BytesIO(workbook())
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/large.xml", bytes(100_000_000))
    with pytest.raises(InputError, match="the workbook unpacks to over 100 MB"):
        read(content.getvalue())


def test_random_dialects_give_back_what_was_written():
    rng = random.Random(1)
    for _ in range(150):
        separator, encoding = rng.choice(",;\t|"), rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1254"])
        mark = rng.choice(".,")
        spelling = rng.choice(
            ["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%y %H:%M:%S", "%d %b %Y %H:%M"]
        )
        first = datetime.datetime(2021, 5, 25, tzinfo=datetime.UTC)
        moments = [first, *(first + datetime.timedelta(minutes=rng.randrange(10**6)) for _ in range(rng.randrange(30)))]
        values = [0.5, *(round(rng.uniform(0, 3000), rng.randrange(5)) for _ in moments[1:])]
        rows = [
            (f"Işık {number}", moment.strftime(spelling), str(value).replace(".", mark))
            for number, (moment, value) in enumerate(zip(moments, values, strict=True))
        ]
        lines = [
            separator.join(
                rng.choice(["", " "])
                + (f'"{cell}"' if separator in cell or rng.random() < 0.2 else cell)
                + rng.choice(["", " "])
                for cell in row
            )
            + rng.choice(["\n", "\r\n", "\n\n"])
            for row in [HEADER, *rows]
        ]
        table = read((rng.choice(["", "Bakım kaydı\n"]) + "".join(lines)).encode(encoding))
        assert table.columns[0].to_pylist() == [row[0] for row in rows]
        np.testing.assert_array_equal(dates(table, 1), [moment.timestamp() for moment in moments])
        np.testing.assert_array_equal(numbers(table, 2), values)


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("a b\n1 x\n2 y\n", [["1", "2"], ["x", "y"]]),
        (
            "Run hours   Last state\n  130,5   still running\n 1270   failed\n",
            [["130,5", "1270"], ["still running", "failed"]],
        ),
        (
            '"a" "b c"\n2024-03-01 10:00 "x y"\n2024-03-02 11:30 z\n',
            [["2024-03-01 10:00", "2024-03-02 11:30"], ["x y", "z"]],
        ),
        ("Run hours\n12 500\n900\n", [["12 500", "900"]]),
        ('a,b\n1,"a 2\\", split"\n2,"3\\""\n', [["1", "2"], ['a 2", split', '3"']]),
        ('a,b\n1,"C:\\logs\\"\n2,"D:\\"\n', [["1", "2"], ["C:\\logs\\", "D:\\"]]),
        ("a,b\n'x, y','O'Brien'\n'z','2\" pipe'\n", [["x, y", "z"], ["O'Brien", '2" pipe']]),
        ("a,b\nit's,5'\nbob's,6'\n", [["it's", "bob's"], ["5'", "6'"]]),
    ],
)
def test_spaces_and_other_quotation_marks(text, cells):
    assert [column.to_pylist() for column in read_table(text.encode()).columns] == cells


def test_a_short_row_between_spaces_is_not_shifted():
    with pytest.raises(ValueError, match="line 3 has 2 cells between its spaces"):
        read_table(b"lower upper count\n0 5 3\n5   40\n1 2 3\n")


def test_a_duration_formatted_as_a_time_of_day_may_pass_24_hours():
    content, hours = io.BytesIO(), [7.5, 36.25, 24 * 70 + 1]
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "downtime")
        sheet.write_column(1, 0, [hour / 24 for hour in hours], book.add_format({"num_format": "h:mm"}))
    assert (clock_times(read_table(content.getvalue()), 0) / 3600).tolist() == approx(hours)
