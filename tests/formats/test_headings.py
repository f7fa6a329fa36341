"""Every part of a heading counts, or is asked about. Each gain is worked out from the units."""

import warnings
from fractions import Fraction as F

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smdp_ref import SmdpRefError, read_fares, read_model, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def gain(saved):
    """Of one transition, whose headings and cells are divided by bars."""

    def solved(headings, cells, **options):
        text = f"state|action|next_state|probability|{headings} / a|x|a|1|{cells}"
        return solve(read_model(saved(text), **options)).gain[0]

    return solved


@pytest.mark.parametrize(
    ("cost", "hours"),
    [
        ("cost (hourly)", 1), ("cost [$ h⁻¹]", 1), ("cost ($/h/machine)", 1),
        ("cost ($/h incl. 20% VAT)", 1), ("cost ($ per 0.5 h)", F(1, 2)),
        ("cost per .5h", F(1, 2)), ("cost (€/1,5 h)", F(3, 2)), ("cost ($/30-minute)", F(1, 2)),
        ("cost ($/1,000 h)", 1000), ("cost ($/10³ h)", 1000), ("cost per million hours", 10**6),
        ("Cost Per Day (USD)", 24), ("costPerDay", 24), ("cost (hours/day)", 24),
    ],
)  # fmt: skip
def test_a_rate_keeps_its_multiple(gain, cost, hours):
    assert gain(f"{cost}|time (h)", "60|8") == F(-60) / hours


@pytest.mark.parametrize(
    "unit",
    ["$/repair", "per order", "$/job", "$/km", "net", "QALYs", "Rs", "円", "$MM", "hours", "s",
     "incl. 20% VAT", "one time", "actual", "sales", "parts only", "$/assembly", "Lump Sum"],
)  # fmt: skip
def test_a_lone_amount_is_read_whatever_its_unit(gain, unit):
    assert gain(f"cost ({unit})|time (h)", "60|8") == F(-60, 8)


@pytest.mark.parametrize(
    ("per", "unit"), [("Std", "Std"), ("Tag", "Tage"), ("Sek", "sek"), ("man-day", "man-days")]
)
def test_an_unknown_unit_equals_itself(gain, per, unit):
    assert gain(f"cost (€/{per})|time ({unit})", "60|8") == -60
    assert gain(f"reward|time ({unit})", "60|8") == F(60, 8)


@pytest.mark.parametrize(
    ("headings", "part"),
    [
        ("reward|cost ($/y)|time (months)", "y"),
        ("reward|cost (p.a.)|time (months)", "a"),
        ("reward|cost (nightly)|time (h)", "nightly"),
        ("reward|cost (€/Stunde)|time (h)", "Stunde"),
        ("reward|cost (€/час)|time (h)", "час"),
        ("reward|cost ($ an hour)|time (h)", "hour"),
        ("reward|cost (€/giorno)|time (ore)", "giorno"),
        ("reward|cost ($/machine-hour)|time (h)", "machine"),
        ("reward|cost per half hour|time (h)", "half"),
        ("reward|cost (bi-weekly)|time (h)", "bi"),
        ("reward|cost ($/quarter hour)|time (h)", "hour"),
        ("reward|cost ($/1,500 h)|time (h)", "1,500"),
        ("reward|cost_rate ($/fortnight)|time (h)", "fortnight"),
        ("reward|cost ($/working day)|time (working hours)", "working"),
        ("reward|cost ($/s)|time (µs)", "μs"),
        ("reward|cost ($/h)|time in Minuten", "Minuten"),
        ("reward|cost ($/h)|time (h, thousands)", "1000"),
        ("reward|cost ($/h)|time (1/4 h)", "1/"),
        ("revenue ($MM)|cost ($/h)|time (h)", "MM"),
        ("revenue (lakh)|cost (₹/h)|time (h)", "lakh"),
        ("revenue (hours)|cost ($/h)|time (h)", "hour"),
        ("reward|cost ($/2.0005 h)|time (h)", "2.0005"),
        ("reward|cost ($/s)|t/µs", "μs"),
        ("reward|cost ($/s)|time (Ms)", "Ms"),
        ("reward|cost ($/h)|time_minuten", "minuten"),
        ("Reward|Cost (€/Std)|Time (h)", "Std"),
        ("reward|cost (monatlich)|time (months)", "monatlich"),
        ("revenue (£)|cost (p/h)|time (h)", "p"),
    ],
)
def test_a_part_that_could_change_the_answer_is_quoted(gain, headings, part):
    with pytest.raises(SmdpRefError, match=f"'{part}' (is not understood|may be a unit of time)"):
        gain(headings, "100|6|2")


def test_each_advice_on_a_doubtful_unit_can_be_followed(gain):
    with pytest.raises(SmdpRefError, match=r"as in 'cost \(\$/h\)'.* year.* HEADING=cost"):
        gain("cost ($/y)|time (months)", "1200|6")
    assert gain("cost ($/year)|time (months)", "1200|6") == -100
    assert gain("cost ($/y)|time (months)", "1200|6", columns={"cost ($/y)": "cost"}) == -200


@pytest.mark.parametrize(
    ("one", "other"),
    [("US$", "USD"), ("US dollars", "$"), ("C$", "CAD"), ("kr.", "DKK"), ("$MM", "$MM"),
     ("MEUR", "Mio €"), ("£'000", "£k"), ("$, net", "$"), ("$/job", "$")],
)  # fmt: skip
def test_two_spellings_of_one_unit_of_money(gain, one, other):
    assert gain(f"revenue ({one})|cost ({other}/h)|time (h)", "100|6|2") == 44


@pytest.mark.parametrize(
    ("revenue", "cells"), [("€", "100|$6"), ("$000", "100|$6"), ("€", "$100|6"), ("%", "100|$6")]
)
def test_the_currency_of_cells_is_held_against_the_headings(gain, revenue, cells):
    assert gain("revenue (USD)|cost per hour|time", "US$100|$6|2") == 44
    with pytest.raises(SmdpRefError, match="one currency and one unit"):
        gain(f"revenue ({revenue})|cost per hour|time", f"{cells}|2")


def test_so_is_that_of_a_format(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["state", "next_state", "p", "revenue (€)", "cost per hour", "time"])
    book.active.append(["a", "a", 1, 100, 6.125, 2])
    book.active["E2"].number_format = "[$€-407]0.000"
    book.save(path := tmp_path / "m.xlsx")
    assert solve(read_model(path)).gain == (50 - F("6.125"),)
    book.active["E2"].number_format = '"$"0.000'
    book.save(path)
    with pytest.raises(SmdpRefError, match="different units of money"):
        read_model(path)


@pytest.mark.parametrize("note", ["cost per unit", "annual cost", "time in queue", "time of day"])
def test_a_note_is_not_counted_for_a_name_in_it(gain, note):
    assert gain(f"revenue|{note}", "100|6") == 100


@pytest.mark.parametrize("unit", ["000s", "k", "%", "per day"])
def test_demand_must_be_a_plain_count(saved, unit):
    assert read_fares(saved("fare (one way),demand (rooms) / 90,4"))[0].mean_demand == 4
    with pytest.raises(SmdpRefError, match="whole booking horizon"):
        read_fares(saved(f"fare,demand ({unit}) / 90,4"))


@pytest.mark.parametrize(
    ("headings", "cells", "said"),
    [
        (
            "revenue|cost ($/h)|time (min)", "100|60|30",
            "reward = 'revenue' \u2212 'cost ($/h)' × 'time (min)' / 60; the gain is per minute",
        ),
        ("reward|cost|time", "9|2|3", "read as reward = 'reward'."),
        ("reward (%)|time", "9|3", "reward = 'reward (%)' / 100"),
        ("cost ($/fortnight)|days", "9|3", "counts once at each transition; if it accrues"),
        ("reward|time (Minuten)", "9|3", "not applied: 'Minuten' in 'time (Minuten)'"),
        ("revenue ($000)|cost_rate|time", "9|2|3", "'cost_rate' is taken to be in the unit of"),
        ("cost_rate|time (min)", "9|3", "'cost_rate' is taken to be in the same unit of time"),
    ],
)  # fmt: skip
def test_it_says_how_the_file_was_read(gain, headings, cells, said):
    with warnings.catch_warnings(record=True, action="always") as notices:
        gain(headings, cells)
    assert said in str(notices[-1].message)


def test_it_says_nothing_of_a_file_that_is_read_as_it_stands(gain):
    with warnings.catch_warnings(action="error"):
        assert gain("reward ($)|time (h)", "6|2") == 3


BITS = [*"$€k01/hsy%(),.½٣x ", "000", "0.5", "1e99", "10^", "-1", "⁻¹", "per", "in"]


@given(st.lists(st.sampled_from(BITS), max_size=8).map("".join))
def test_any_unit_gives_a_model_or_a_named_error(tmp_path_factory, unit):
    path = tmp_path_factory.getbasetemp() / "unit.csv"
    for header in f"cost ({unit})|time (h)", f"cost ($/h)|time {unit}":
        path.write_text(f"state|next_state|p|{header}\na|a|1|6|2", "utf-8")
        try:
            assert solve(read_model(path)).gain[0] < 0
        except SmdpRefError as error:
            assert str(path) in str(error)
