"""A short run of the fuzzer. `benchmarks.fuzzing` is the long one."""

import pytest

from tests.fuzzing.fuzzer import fuzz

CASES = {"numbers": 3000, "units": 3000, "dates": 150, "tables": 150, "documents": 300, "policies": 300}
CASES |= {"system_policies": 100, "fault_trees": 300}


@pytest.mark.parametrize("parser", CASES)
def test_damaged_input_gets_a_result_or_a_clear_refusal(parser):
    found = fuzz(parser, 0, CASES[parser])
    assert found["faults"] == {}
    assert found["read"] > 0 < found["refused"]
