from fractions import Fraction as F

import pytest

from smdp_ref.paper.booking_smdp import improvement
from smdp_ref.paper.fares import Airline, FareClass
from smdp_ref.paper.published import SYSTEMS, _airline


@pytest.mark.parametrize("name", SYSTEMS)
def test_each_published_row_agrees_with_itself(name):
    """A slip in copying any of the three figures would show. All are rounded to 0.01."""
    row = SYSTEMS[name]
    lowest = improvement(row.rho_ac - 0.005, row.rho_emsr + 0.005) - 0.005
    highest = improvement(row.rho_ac + 0.005, row.rho_emsr - 0.005) + 0.005
    # Erratum 9: that row's revenues give 7.32, and it prints 7.34.
    assert (lowest <= row.improvement <= highest) == (name != "3-FS2e")
    assert row.airline.demand == 140


def test_a_system_is_assembled_from_tables_2_and_3():
    rows = [(119, 84, 0.1, 100), (139, 35, 0.2, 90), (239, F("12.6"), 0.2, 60), (430, 8.4, 0.4, 40)]
    classes = tuple(FareClass(fare, demand, None, q, kept) for fare, demand, q, kept in rows)
    assert SYSTEMS["4-FS2d"][:2] == (Airline(classes, 100, 400, 100), 1000)
    assert _airline("4-FS2d", (119, 139, 239, 430)) == Airline(classes, 100, 400, 100)
    assert len(SYSTEMS) == 20
