"""Reading what the released commits recorded, as cases for tests."""

import inspect
import json

import pytest
from released import record, record_v2, record_v3
from released.record import STORED

LATER = record_v2.STORED, record_v3.STORED


def stored(name, folder=STORED):
    return json.loads((folder / f"{name}.json").read_text())


def each(name, *folders):
    """A case for each entry of a record, in each of these folders. A test may ask for the `folder` too."""
    cases = [
        (folder, key, then) for folder in folders or [STORED] for key, then in stored(name, folder).items()
    ]

    def parametrized(test):
        skipped = 0 if "folder" in inspect.signature(test).parameters else 1
        rows = [pytest.param(*case[skipped:], id=f"{case[0].name}-{case[1]}") for case in cases]
        return pytest.mark.parametrize(("folder", "name", "then")[skipped:], rows)(test)

    return parametrized


# Searches magnify a last bit, so elsewhere a seed may take another course. All else must hold anywhere.
same_arithmetic = pytest.mark.xfail(
    record.arithmetic() != stored("platform")["arithmetic"],
    reason="this platform's random streams or maths library differ from those of the record",
    raises=AssertionError,
    strict=False,
)
