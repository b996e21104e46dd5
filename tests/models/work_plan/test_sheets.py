"""Sheets of assets."""

import pytest

from optimisers.core.errors import InputError
from optimisers.models.work_plan.asset_sheet import read_assets


def assets_in(text, **options):
    return read_assets(text.encode(), options).parameters["assets"]


def test_usual_headings_units_and_own_parameters():
    text = (
        "Tag;Type;Location;Age (years);Hours of work;Hours per day;scale (years);Owner\n"
        "007;gearbox;Kiln;1,5;8;16;3;Ops\n"
        "=A1;gearbox;Mill;900 h;90 min;;;Ops\n"
    )
    first = {"id": "007", "kind": "gearbox", "site": "Kiln", "age": "1.5 years", "hours": 8, "use_per_day": "16 hours"}
    second = {"id": "=A1", "kind": "gearbox", "site": "Mill", "age": "900 h", "hours": "90 min"}
    assert assets_in(text) == [first | {"parameters": {"scale": "3 years"}}, second]
    assert "Ignored columns: 'Owner'." in read_assets(text.encode(), {}).notes


def test_a_log_gives_each_asset_its_latest_date():
    text = "pump,date,condition\nB,2026-05-01,good\nA,2026-03-01,good\nB,2026-01-01,poor\nA,2026-04-13,good\n"
    assert assets_in(text) == [{"id": "B", "last_done": "2026-05-01"}, {"id": "A", "last_done": "2026-04-13"}]


def test_an_unclear_date_is_asked_about():
    text = "id,last done\nA,03/04/2026\nB,05/06/2026\n"
    with pytest.raises(InputError, match="date_order"):
        assets_in(text)
    assert assets_in(text, date_order="dmy")[0]["last_done"] == "2026-04-03"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,last done\nA,2026-01-01\nA,2026-02-01\n", "line 3, column 'id': 'A' is already"),
        ("id,last done\nA,2026-01-01\nB,soon\nC,2026-01-02\n", "line 3, column 'last done'"),
        ("id,site\nA,North\n", "when each asset was last done"),
        ("id,last inspection,last replacement\nA,2026-01-01,2025-01-01\n", "could each give the last date"),
    ],
)
def test_a_bad_sheet_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        assets_in(text)
