"""Rows of totals are skipped, and rows that only look like them are not."""

import openpyxl
import pytest

from smdp_ref import SmdpRefError, read_fares, read_model, solve
from smdp_ref.formats.tables.table import Columns, read_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def ring(*states):
    moves = zip(states, [*states[1:], states[0]], strict=True)
    return "state,next_state,probability / " + " / ".join(f"{i},{j},1" for i, j in moves)


@pytest.mark.parametrize("name", ["NA", "-", "—", "mean", "Total"])
@pytest.mark.parametrize("rows", ["EU,10 / AP,30 / {},20", "{},20 / EU,10 / AP,30"])
def test_a_state_keeps_its_reward_whatever_it_is_called(saved, name, rows):
    rewards = saved("state,reward / " + rows.format(name), "r.csv")
    assert solve(read_model(saved(ring("EU", "AP", name)), rewards=rewards)).gain[0] == 20


@pytest.mark.parametrize(
    "rewards",
    [
        "state,reward / a,1 / b,2 / c,3",
        "state,reward / a,1 / b,3 / spare,2",
        "state,action,reward / a,step,1 / b,step,2 / ,stop,3",
    ],
)
def test_a_misnamed_row_of_rewards_is_no_total(saved, rewards):
    with pytest.raises(SmdpRefError, match="line 4: the model has no state"):
        read_model(saved(ring("a", "b")), rewards=saved(rewards, "r.csv"))


@pytest.mark.parametrize(
    "last",
    [",,,5,5", ",,,2.5,2.5", "Average,,,2.5,2.5", ",Average,,2.5,2.5", "Kokku,,,5,5",
     "NA,NA,NA,5,5", ",,,5,5 / ,,,2.5,2.5", "Total,,,5,5 / Average,,,2.5,2.5"],
)  # fmt: skip
def test_totals_under_a_table_of_rates(saved, last):
    """Two fifths of the time cost 5."""
    text = f"state,action,next_state,rate,cost_rate / 0,a,1,2,0 / 1,a,0,3,5 / {last}"
    assert solve(read_model(saved(text))).gain == (-2, -2)


@pytest.mark.parametrize(
    "last",
    ["Average,,,0.67,5", ",Average,,0.67,5", ",,,0.67,5", "Average,all,,0.67,5",
     "Average,,,0.67,4.5", ",Mittel,,0.7,5"],
)  # fmt: skip
def test_averages_under_a_table_of_probabilities(saved, last):
    """Two visits to a earn 6 each, and one to b earns 3."""
    text = "state,action,next_state,p,reward / a,x,a,.5,4 / a,x,b,.5,8 / b,x,a,1,3 / " + last
    assert solve(read_model(saved(text))).gain == (5, 5)


@pytest.mark.parametrize("last", ["Total,NA,NA,5,5", "Mean,NA,NA,2.5,2.5", "Mean,,,2.5,2.5"])
def test_totals_under_states_with_such_names(saved, last):
    text = f"state,action,next_state,rate,cost_rate / NA,a,mean,2,0 / mean,a,NA,3,5 / {last}"
    assert solve(read_model(saved(text))).gain == (-2, -2)


CLASSES = "Business,300,10 / Flex,200,15 / Saver,100,20"


@pytest.mark.parametrize("heading", ["class", "Klasse"])
@pytest.mark.parametrize(
    "rows",
    [
        f"First,600,15 / {CLASSES}",
        f"{CLASSES} / First,600,15",
        f"First,600,45 / {CLASSES}",
        "Y,310,10 / M,200,15 / Q,90,20 / First,600,15",
    ],
)
def test_a_named_class_is_never_dropped(saved, heading, rows):
    assert len(read_fares(saved(f"{heading},fare,demand / {rows}"))) == 4


@pytest.mark.parametrize(
    "last", ["Summe,600,45", "Grand average,200,15", "Moyenne,177.78,15", "Totale,600,", ",600,45"]
)
def test_totals_under_named_classes(saved, last):
    assert len(read_fares(saved(f"class,fare,demand / {CLASSES} / {last}"))) == 3


@pytest.mark.parametrize(
    "last",
    ["Kokku,610,45", "Kokku,,45", "Keskmine,203.3,15", "Kokku,610,45 / Keskmine,203,15",
     "Keskmine,203,15 / Total,610,45"],
)  # fmt: skip
def test_numbers_that_fit_too_well_for_chance_need_no_known_name(saved, last):
    classes = CLASSES.replace("300", "310")
    assert len(read_fares(saved(f"class,fare,demand / {classes} / {last}"))) == 3


@pytest.mark.parametrize(
    "row",
    [
        "Corp,567,15",
        "Media,150,15",
        "Media,567,40",
        "Media,150,45",
        "Total Flex,1700,9",
        "Total Flex,150,45",
    ],
)
@pytest.mark.parametrize("rows", ["{} / {}", "{1} / {0}"])
def test_a_class_that_is_only_like_a_summary_is_kept_aloud(saved, row, rows):
    text = "class,fare,demand / " + rows.format("Y,900,10 / B,500,15 / M,300,20", row)
    with pytest.warns(UserWarning, match="read as a class"):
        assert len(read_fares(saved(text))) == 4


@pytest.mark.parametrize("last", ["Kokku,600,45", "Total,999,99", "Total,999,45"])
def test_a_last_row_that_could_be_either_is_asked_about(saved, last):
    with pytest.raises(SmdpRefError, match=r"is '\w+' a class.* move it between two others"):
        read_fares(saved(f"class,fare,demand / {CLASSES} / {last}"))
    moved = CLASSES.replace(" / ", f" / {last} / ", 1)
    assert len(read_fares(saved(f"class,fare,demand / {moved}"))) == 4


def test_totals_of_rewards_under_an_unknown_name(saved):
    """They are skipped only if no state lacks its row."""
    rewards = saved("state,reward / a,1 / b,5 / c,3 / Kokku,9", "r.csv")
    assert solve(read_model(saved(ring("a", "b", "c")), rewards=rewards)).gain[0] == 3
    with pytest.raises(SmdpRefError, match="no state 'Kokku'"):
        read_model(saved(ring("a", "b", "c", "d")), rewards=rewards)


def test_both_margins_of_a_matrix_under_an_unknown_name(saved):
    text = ",a,b,Kokku,reward / a,.5,.5,1,3 / b,1,0,1,6 / Kokku,1.5,.5,2,9"
    assert solve(read_model(saved(text))).gain == (4, 4)


def test_totals_whose_formulas_have_no_value(tmp_path):
    book = openpyxl.Workbook()
    for row in ["class", "fare", "demand"], ["Y", 300, 5], ["Q", 90, 8], ["Total", None, "=C2+C3"]:
        book.active.append(row)
    book.save(path := tmp_path / "fares.xlsx")
    assert len(read_fares(path)) == 2
    book.active["A4"], book.active["B4"] = "M", 200
    book.save(path)
    with pytest.raises(SmdpRefError, match="C4"):
        read_fares(path)


def test_read_table_skips_totals(saved):
    path = saved("part,kind,weight / a,x,2 / b,y,3 / Total,,5")
    table = read_table(path, Columns(["part", "kind"], ["weight"], []))
    assert table.cells["part"] == ["a", "b"]


def test_a_class_without_a_name_whose_demand_alone_is_a_sum(saved):
    assert len(read_fares(saved(f"class,fare,demand / {CLASSES} / ,70,45"))) == 4


def test_a_mean_fare_stands_out_among_round_ones(saved):
    classes = "fare,demand / 900,30 / 400,10 / 300,20"
    assert len(read_fares(saved(f"{classes} / 533,60"))) == 3
    with pytest.raises(SmdpRefError, match="is '533' a class"):
        read_fares(saved(f"{classes} / 533,20"))


def test_the_name_total_alone_drops_no_numbers(saved):
    with pytest.raises(SmdpRefError, match="is 'Total' a class"):
        read_fares(saved(f"class,fare,demand / {CLASSES} / Total,,99"))
    with pytest.raises(SmdpRefError, match="no state 'Total'"):
        read_model(saved(ring("a", "b")), rewards=saved("state,reward / a,1 / b,2 / Total,9", "r"))
