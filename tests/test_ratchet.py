"""No input may get more than 3% dearer than its record. `python tests/record_costs.py` records the gains."""

import pytest
from ratchet.cases import CASES, is_worse, measured, recorded

from revcomp.formats.detect import detect
from revcomp.formats.document import Document
from revcomp.formats.registry import READABLE
from revcomp.planner.names import ROUTE_NAMES

RECORDS = recorded()


@pytest.mark.parametrize("case", CASES)
def test_no_dearer(case, tmp_path):
    if case.startswith("workbook"):
        pytest.importorskip("openpyxl")
    now = measured(case, tmp_path)
    assert not is_worse(case, now, RECORDS[case]), f"it was {RECORDS[case]}, and is {now}"


def test_every_route_wins_some_case():
    assert RECORDS.keys() == CASES.keys()
    assert {route for result in RECORDS.values() for route in result.routes} >= set(ROUTE_NAMES) - {"auto"}


def test_every_format_is_read():
    pytest.importorskip("openpyxl")
    made = (make() for make, _ in CASES.values())
    found = {detect(Document(name, data if isinstance(data, bytes) else data.encode())) for name, data in made}
    assert found == set(READABLE)
