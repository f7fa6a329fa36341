"""Transition matrices, as people publish them."""

import string
from fractions import Fraction as F

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smdp_ref import SMDP, SmdpRefError, read_model, solve
from smdp_ref.oracle.strategies import smdps

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

REWARDS = "state,reward / calm,8 / busy,3 / jam,-5"
GAIN = F(7, 2)
"""The chain below spends 1/2, 1/4 and 1/4 of its time in its states: 4 + 3/4 - 5/4."""
BODY = "calm,0.5,0.5,0 / busy,0,0,1 / jam,1,0,0"
CLEAN = f",calm,busy,jam / {BODY}"


@pytest.fixture
def gain(saved):
    def solved(text, rewards=REWARDS, **options):
        second = saved(rewards, "rewards.csv") if rewards else None
        return solve(read_model(saved(text), rewards=second, **options)).gain[0]

    return solved


FORMS = {
    "empty corner": CLEAN,
    **{corner: corner + CLEAN for corner in ("From/To", "state", "P", "t\\t+1", "next_state")},
    "title and source": f"Traffic, by hour /  / {CLEAN} /  / Source: a survey",
    "blanks": ",calm,busy,jam / calm,1/2,1/2 / busy,-,,1 / jam,1,NA,.",
    "percent signs": ",calm,busy,jam / calm,50%,50%,0% / busy,0%,0%,100% / jam,100%,0%,0%",
    "percentages": ",calm (%),busy (%),jam (%) / calm,50,50,0 / busy,0,0,100 / jam,100,0,0",
    "row sums": ",calm,busy,jam,Summe,n / calm,.5,.5,0,1,80 / busy,0,0,1,1,40 / jam,1,0,0,1,40",
    "column sums": CLEAN + " / ,1.5,0.5,1",
    "both sums": ",calm,busy,jam,Total / calm,.5,.5,0,1 / busy,0,0,1,1 / jam,1,0,0,1"
    " / Total,1.5,.5,1,3",
    "another order": "jam,calm,from,busy / 1,0,busy,0 / 0,.5,calm,.5 / 0,1,jam,0",
    "prefixes": ",To_Calm,To_Busy,To_Jam / From_calm,.5,.5,0 / From_busy,0,0,1 / From_jam,1,0,0",
    "from and to": ",,To / ,,calm,busy,jam / From,calm,.5,.5,0 / ,busy,0,0,1 / ,jam,1,0,0",
    "two header rows": f"next,calm,busy,jam / now,,, / {BODY}",
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "no corner": CLEAN[1:],
    "printed": "   " + CLEAN.replace(",", "  "),
    "markdown": "| |calm|busy|jam| / |---|:-:|:-:|:-:| / "
    "|calm|.5|.5|0| / |busy|0|0|1| / |jam|1|0|0|",
    "no row names": "calm,busy,jam / .5,.5,0 / 0,0,1 / 1,0,0",
    "numbered rows": ",calm,busy,jam / 1,.5,.5,0 / 2,0,0,1 / 3,1,0,0",
    "as probabilities": f"state,P(calm),P(busy),P(jam) / {BODY}",
    "a state that is never entered": CLEAN + " / start,1,0,0",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_as_people_write_it(gain, form):
    assert gain(FORMS[form]) == GAIN


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3 / 1,.5,.5,0 / 2,0,0,1 / 3,1,0,0",
        "from,3.0,1.0,2.0 / 1,0,.5,.5 / 2,1,0,0 / 3,0,1,0",
        '"","X1","X2","X3" / "1",.5,.5,0 / "2",0,0,1 / "3",1,0,0',
        ",from/to,1,2,3 / 1,3,1,0,0 / 2,1,.5,.5,0 / 3,2,0,0,1",
        "1,2,3 / .5,.5,0 / 0,0,1 / 1,0,0",
    ],
)
def test_states_that_are_numbers(gain, text):
    assert gain(text, "state,reward / 1,8 / 2,3 / 3,-5") == GAIN


@pytest.mark.parametrize("names", ["SIR", "abc", string.ascii_lowercase, ["time", "cost", "done"]])
@pytest.mark.parametrize("corner", ["", "state"])
def test_states_that_are_called_like_columns(gain, names, corner):
    """On a ring, the gain is the mean reward."""
    lines = [",".join([corner, *names, "reward"])]
    for i, name in enumerate(names):
        row = [str(int(j == (i + 1) % len(names))) for j in range(len(names))]
        lines.append(",".join([name, *row, str(i)]))
    assert gain(" / ".join(lines), None) == F(len(names) - 1, 2)


@pytest.mark.parametrize(
    "text",
    [
        "state,action,good,worn,reward,time / good,run,.75,.25,40,1 / worn,run,0,1,10,1"
        " / worn,mend,1,0,-30,2",
        "action,,good,worn,r,t / run,good,.75,.25,40,1 / ,worn,,1,10,1 / mend,worn,1,,-30,2",
        "s,a,0,1,reward,time / 0,0,.75,.25,40,1 / 1,0,0,1,10,1 / ,1,1,0,-30,2",
    ],
)
def test_a_matrix_with_actions_and_amounts(gain, text):
    """Four steps earn 160, and mending loses 30 in two more."""
    assert gain(text, None) == F(130, 6)


def test_a_generator_holds_rates(gain):
    """Up for 1 and down for 1/3."""
    rewards = "state,reward_rate / up,8 / down,0"
    assert gain("Q,up,down / up,-1,1 / down,3,-3", rewards) == 6
    assert gain("Q,up,down / up,-1,1 / down,0,0", rewards) == 0
    hourly = rewards.replace("reward_rate", "revenue ($/h)")
    assert gain("Q (1/day),up,down / up,-1,1 / down,3,-3", hourly) == 6 * 24


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b / a,.9,.4 / b,.1,.6", "columns sum to 1, .* Transpose"),
        (",a,b / a,90,40 / b,10,60", "columns sum to 100"),
        (",a,b / a,.501,.5 / b,.499,.5", "columns sum to 1"),
        (",a,b / a,-1,3 / b,1,-3", "columns sum to 0"),
        (",a,b / a,-2,1 / b,3,-3", "line 2: .* sums to -1, not 0"),
        (",a,b / a,0,2 / b,3,0", "line 2: .* For rates"),
        (",a,b / a,30,7 / b,5,12", "line 2: .* Divide counts"),
        (",a,b / a,.5,.5 / b,,", "line 3: .* never left"),
        (",a,b / a,.5,.49 / b,1,0", "line 2: .* sum to 0.99"),
        (",a,b / a,1.5,-.5 / b,1,0", "line 2: .* negative"),
        (",a,b / a,.5,x / b,1,0", "line 2.* 'x' is not a number"),
        (",a,b,D / a,.5,.4,.1 / b,1,0,0", "'D' looks like a state"),
        (",a,b,D / a,.5,.5,1e-9 / b,1,0,0", "'D' looks like a state"),
        (",a,b,C / a,.5001,.4998,.0001 / b,1,0,0", "'C' looks like a state"),
        (",a,b,a,b / a,.5,.5,3,4 / b,1,0,5,6", "'a' has two columns"),
        (",a,b / a,.5,.5 / b,1,0 /  / ,a,b / a,0,1 / b,1,0", "line 5: a second matrix"),
        (",,a,b / x,a,-1,1 / y,a,-2,2 / x,b,1,-1", "line 3: .* second row"),
        ("0.6,0.2,0.2 / 0.4,0.6,0 / 0,1,0", "do not name its rows"),
        ("0,1 / 1,0", "do not name its rows"),
        (",a,b / second,.5,.5 / first,1,0", "do not name its rows"),
        (",a,b,tiem / a,.5,.5,2 / b,1,0,3", "'tiem' meant as time"),
    ],
)
def test_a_matrix_that_would_be_misread_is_refused(gain, text, message):
    with pytest.raises(SmdpRefError, match=message):
        gain(text, "state,reward / a,1 / b,2")


def test_a_row_without_a_column_is_mentioned(gain):
    with pytest.warns(UserWarning, match="line 5: no column is headed 'jam,'"):
        gain(CLEAN + ' / "jam,",1,0,0')


@pytest.mark.parametrize("corner", ["", "state"])
def test_a_matrix_of_rewards_is_refused(gain, corner):
    with pytest.raises(SmdpRefError, match="cannot be given as a matrix"):
        gain(",b,c / b,.5,.5 / c,1,0", f"{corner},b,c / b,3,4 / c,1,0")


def test_a_matrix_needs_rewards(gain):
    with pytest.raises(SmdpRefError, match=r"matrix has no rewards; .* --rewards FILE"):
        gain(CLEAN, None)


def test_a_matrix_in_a_workbook(tmp_path, saved):
    book = openpyxl.Workbook()
    book.active.append(["These figures are made up."])
    sheet = book.create_sheet("P")
    rows = [[None, 1, 2, 3], [1, 0.5, 0.5], [2, None, None, 1], [3, 1]]
    for line, row in enumerate(rows, start=3):
        for column, value in enumerate(row, start=2):
            cell = sheet.cell(line, column, value)
            if line > 3 and column > 2:
                cell.number_format = "0%"
    earnings = book.create_sheet("Rewards")
    for row in ["state", "reward"], [1, 8], [2, 3], [3, -5]:
        earnings.append(row)
    book.save(path := tmp_path / "traffic.xlsx")
    assert solve(read_model(path, rewards=path)).gain[0] == GAIN
    sheet["D4"] = "#DIV/0!"
    book.save(path)
    with pytest.raises(SmdpRefError, match="D4"):
        read_model(path, rewards=path)


@given(smdps(max_states=4), st.randoms())
def test_the_matrix_of_a_model_is_that_model(tmp_path_factory, model, draw):
    """With each action's first reward and time for all of its transitions."""
    order = draw.sample(range(len(model.rows)), len(model.rows))
    lines, rows = [], []
    for i, choices in enumerate(model.rows):
        rows.append([])
        for a, row in enumerate(choices):
            _, _, reward, time = row[0]
            chances = {j: p for j, p, _, _ in row}
            lines.append([i, a, *(chances.get(j, "") for j in order), reward, time])
            rows[-1].append([(j, chances[j], reward, time) for j in sorted(chances)])
    draw.shuffle(lines)
    lines.insert(0, ["from", "action", *order, "reward", "time"])
    path = tmp_path_factory.getbasetemp() / "matrix.csv"
    path.write_text("\n".join(",".join(map(str, line)) for line in lines))
    assert read_model(path).rows == SMDP(rows).rows


ROWS = "{} .5 .5 0 / {} 0 0 1 / {} 1 0 0"


@pytest.mark.parametrize(
    ("header", "rows", "states"),
    [
        ("[,1] [,2] [,3]", "[1,] [2,] [3,]", "1 2 3"),
        ("[,1] [,2] [,3]", "calm busy jam", "calm busy jam"),
        ("calm busy jam", "[1,] [2,] [3,]", "calm busy jam"),
        ("To_a To_b To_c", "From_a From_b From_c", "From_a From_b From_c"),
        ("To_a To_b To_c", "From_a From_b From_c", "To_a To_b To_c"),
        ("nach_a nach_b nach_c", "von_a von_b von_c", "von_a von_b von_c"),
        ("a_tomorrow b_tomorrow c_tomorrow", "a b c", "a b c"),
    ],
)
def test_rows_and_columns_whose_names_differ(gain, header, rows, states):
    rewards = "state,reward / {},8 / {},3 / {},-5".format(*states.split())
    assert gain(f"> P /      {header} / {ROWS.format(*rows.split())}", rewards) == GAIN


def test_such_columns_go_by_their_names_and_not_their_order(gain):
    text = ",jam (t+1),calm (t+1),busy (t+1) / calm,0,.5,.5 / busy,1,0,0 / jam,0,1,0"
    assert gain(text) == GAIN


def test_a_matrix_that_r_printed_in_blocks(gain):
    with pytest.raises(SmdpRefError, match=r"write\.csv"):
        gain("     [,1] / [1,] .5 / [2,] 1 /      [,2] / [1,] .5 / [2,] 0")
    assert gain('"","V1","V2" / "1",.5,.5 / "2",1,0', "state,reward / 1,3 / 2,6") == 4


@pytest.mark.parametrize(
    ("corner", "gap"), [("from \\ to", "\t"), ("from to", "\t"), ("from \\ to", "  ")]
)
def test_a_corner_of_several_words(gain, corner, gap):
    text = "|P|Q|R|cost / P|0|1|0|3 / Q|0|0|1|6 / R|1|0|0|3"
    assert gain(corner + text.replace("|", gap), None) == -4
