import csv
import io
import json
import math
import zipfile
from itertools import islice
from operator import length_hint
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet
from python_calamine import CalamineWorkbook

import wearplan
from optimisers.core.grid import Grid, ListAxis, RangeAxis
from optimisers.core.packing import pack, unpack
from optimisers.files.writing import table_bytes
from tests.jobs import grid, inspection

LABELS = ["=1+1", "@SUM(A1)", 'a,"b"\nc', "-5", "Şişli <b>"]


@pytest.fixture(scope="module")
def result():
    return wearplan.solve(grid(7, 9))


@pytest.fixture(scope="module")
def labelled():
    return wearplan.solve(inspection(scenarios=[{"id": label} for label in LABELS], sweep={"poor_cost": [0, 1]}))


def saved(result, path):
    result.save(path)
    return path


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_csv_loses_no_digits(result, tmp_path):
    rows = read_csv(saved(result, tmp_path / "grid.csv"))
    for name in ("downtime_cost", "period", "cost_rate", "availability"):
        assert [float(row[name]) for row in rows] == result.table[name].to_pylist()
    never = next(row for row in rows if row["regime"] == "never")
    assert (never["period"], never["policy"], never["error"]) == ("inf", "", "")


def test_json_has_null_for_infinity(result, labelled, tmp_path):
    for table in (result, labelled):
        rows = json.loads(saved(table, tmp_path / "grid.json").read_text(), parse_constant=pytest.fail)
        assert rows == [
            {name: None if value == math.inf else value for name, value in row.items()} for row in table.rows()
        ]


def test_parquet_is_the_table(result, tmp_path):
    assert parquet.read_table(saved(result, tmp_path / "grid.PARQUET")) == result.table


def as_in_a_sheet(value):
    return "" if value is None else "inf" if value == math.inf else value


def test_a_two_axis_workbook_has_every_digit_and_matrix_sheets(result, tmp_path):
    book = CalamineWorkbook.from_path(saved(result, tmp_path / "grid.xlsx"))
    assert book.sheet_names == ["result", "regime", "policy", "period", "cost_rate", "availability"]
    header, *rows = book.get_sheet_by_name("result").to_python()
    assert header == result.table.column_names
    assert rows == [list(map(as_in_a_sheet, row.values())) for row in result.rows()]
    for name in book.sheet_names[1:]:
        across, *matrix = book.get_sheet_by_name(name).to_python()
        assert across[1:] == result.table["downtime_cost"].to_pylist()[:9]
        assert [line[0] for line in matrix] == result.table["replace_cost"].to_pylist()[::9]
        assert [value for line in matrix for value in line[1:]] == [row[header.index(name)] for row in rows]


@pytest.mark.parametrize("shape", [(30, 800), (2, 16_384)], ids=["lettered past ZZ", "too wide, so turned"])
def test_a_large_workbook_is_streamed(shape):
    axes = Grid([RangeAxis(name, 1, count, count) for name, count in zip("ab", shape, strict=True)])
    cells = np.arange(axes.size)
    table = pa.table(axes.columns(cells) | {"share": cells / 7, "odd": cells % 2 == 1})
    tables = iter([table[:20_000], table[20_000:]])
    content = table_bytes("xlsx", tables, axes, axes.size)
    start = b"".join(islice(content, 3))
    assert len(start) > 100_000
    assert length_hint(tables) == 1

    book = CalamineWorkbook.from_filelike(io.BytesIO(start + b"".join(content)))
    assert book.get_sheet_by_name("result").to_python()[1:] == [list(row.values()) for row in table.to_pylist()]
    matrix = [line[1:] for line in book.get_sheet_by_name("share").to_python()[1:]]
    expected = (cells / 7).reshape(shape)
    assert matrix == (expected if shape[1] < 16_384 else expected.T).tolist()


def test_any_text_and_any_column_name_fit_a_workbook():
    texts = ["a & <b>", " padded ", "bell\a", "_x0041_", "two\r\nlines"]
    names = ["Result", "action_a/b", "x" * 40, "x" * 41]
    axes = Grid([ListAxis("id", texts), ListAxis("one", [1])])
    table = pa.table(axes.columns(np.arange(5)) | dict.fromkeys(names, texts))
    content = io.BytesIO(b"".join(table_bytes("xlsx", [table], axes, 5)))
    with zipfile.ZipFile(content) as archive:
        assert all(len(ElementTree.fromstring(archive.read(part))) for part in archive.namelist())
    book = CalamineWorkbook.from_filelike(io.BytesIO(content.getvalue()))
    assert book.sheet_names == ["result", "Result 1", "action_a_b", "x" * 31, "x" * 26 + " 4"]
    assert [row[2] for row in book.get_sheet_by_name("result").to_python()] == ["Result", *texts]


def test_a_table_too_long_for_excel_is_refused_before_any_of_it_is_made():
    with pytest.raises(ValueError, match="1,048,575 rows, and this result has 1,048,576"):
        table_bytes("xlsx", iter(pytest.fail, None), Grid([]), 1_048_576)


def test_labels_never_become_formulas(labelled, tmp_path):
    assert [row["id"] for row in read_csv(saved(labelled, tmp_path / "ids.csv"))[::2]] == [
        "'=1+1",
        "'@SUM(A1)",
        *LABELS[2:],
    ]
    path = saved(labelled, tmp_path / "ids.xlsx")
    assert [row[0] for row in CalamineWorkbook.from_path(path).get_sheet_by_name("cost_rate").to_python()[1:]] == LABELS
    with zipfile.ZipFile(path) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_a_failed_save_leaves_nothing(result, tmp_path):
    with pytest.raises(ValueError, match=r"end it in \.csv"):
        result.save(tmp_path / "grid.txt")
    with pytest.raises(FileNotFoundError, match=r"grid\.csv'"):
        result.save(tmp_path / "missing" / "grid.csv")
    assert list(tmp_path.iterdir()) == []


def test_pandas_in_one_call(result):
    frame = result.to_pandas()
    assert list(frame.columns) == result.table.column_names
    assert frame["cost_rate"].tolist() == result.table["cost_rate"].to_pylist()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("ending", ["toml", "json", "txt"])
def test_job_files_in_any_encoding(tmp_path, encoding, ending):
    text = (
        'model = "inspection"\r\nname = "Şişli"\r\n' if ending == "toml" else '{"model": "inspection", "name": "Şişli"}'
    )
    (path := tmp_path / f"job.{ending}").write_bytes(text.encode(encoding))
    assert wearplan.load_job(path) == {"model": "inspection", "name": "Şişli"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"model": 1,\n}', "line 2"),
        ('{"a": 1, "a": 2}', "a: is given twice"),
        ("", "empty"),
        ("[" * 10**5, "nested"),
        ('{\n"wear_rate": 1/90,\n}', 'in quotes: "1/90"'),
    ],
    ids=["syntax", "repeat", "empty", "deep", "fraction"],
)
def test_a_broken_job_file_says_why(tmp_path, text, cause):
    (path := tmp_path / "job.json").write_text(text)
    with pytest.raises(ValueError, match=cause):
        wearplan.load_job(path)


def test_packed_states_read_back_and_never_hold_objects():
    state = unpack(pack({"step": np.int64(3), "layers": [{"weights": np.eye(2, dtype=np.float32)}]}))
    assert state["step"] == 3
    np.testing.assert_array_equal(state["layers"][0]["weights"], np.eye(2, dtype=np.float32), strict=True)
    with pytest.raises(ValueError, match="allow_pickle"):
        pack({"objects": np.array([object()])})
    with pytest.raises(ValueError, match="not a wearplan data file"):
        unpack(b"anything else")


@pytest.mark.parametrize("rows", [1, 17, 3000])
def test_csv_spells_each_value_as_it_would_alone_however_it_repeats(rows, monkeypatch):
    monkeypatch.setattr("optimisers.files.writing._CSV_PIECE_VALUES", 9000)
    random = np.random.default_rng(rows)
    odd = [0.0, -0.0, math.inf, None, 1e-300, 0.1 + 0.2, 5.0, 1e22]

    def drawn(values, run=1):
        return [values[at] for at in np.repeat(random.integers(len(values), size=rows), run)[:rows]]

    columns = {
        "distinct": random.random(rows),
        "few": pa.array(drawn(odd), pa.float64()),
        "runs": pa.array(drawn(odd, 40), pa.float64()),
        "flag": pa.array(drawn([True, False, None], 9), pa.bool_()),
        "whole": pa.array(drawn([-1, 2**60, None]), pa.int64()),
        "word": pa.array(drawn(["a,b", 'ş"', None], 30), pa.string()),
        "name": [f"unit {row}" for row in range(rows)],
        "error": pa.nulls(rows, pa.string()),
    }
    table = pa.table(columns)
    content = b"".join(table_bytes("csv", [table[:0], table[:1], table[1:]], Grid([]), rows)).decode()
    texts = zip(*(column.cast(pa.string()).fill_null("").to_pylist() for column in table.columns), strict=True)
    assert list(csv.reader(io.StringIO(content))) == [table.column_names, *map(list, texts)]
