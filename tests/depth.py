"""How many random cases a property test draws: a few in `make test`, and many in `benchmarks.properties`."""

import os

THOROUGH = "THOROUGH_PROPERTIES"


def draws(quick, thorough):
    return thorough if os.environ.get(THOROUGH) else quick
