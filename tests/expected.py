"""Values computed independently of wearplan, most in 60-digit arithmetic."""

import csv
import json
from pathlib import Path

FOLDER = Path(__file__).parent / "reference"


def reference_rows(name):
    """A CSV file's rows, with numbers as floats and empty values as None."""
    with (FOLDER / name).open(newline="") as file:
        return [{key: _value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def reference_cases(name):
    return json.loads((FOLDER / name).read_text())


def _value(text):
    try:
        return float(text)
    except ValueError:
        return text or None
