"""The command behind the learners' table."""

from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

from smdp_ref import SMDP
from tests.benchmarks.learning import HEADINGS, Counts, main
from tests.benchmarks.learning_models import ROWS

PAGE = (Path(__file__).parents[1] / "docs/beyond.md").read_text(encoding="utf-8")


def test_the_baseline_solves_the_frequencies_and_not_the_true_model():
    half = Fraction(1, 2)
    counts = Counts(SMDP([[[(0, half, 1, 2), (1, half, 3, 4)]], [[(0, 1, 5, 6)]]]))
    for i, j, r, t in [(0, 0, 1.0, 2.0)] * 3 + [(0, 1, 3.0, 4.0), (1, 0, 5.0, 6.0)]:
        counts(SimpleNamespace(state=i, action=0, next_state=j, reward=r, time=t))
    assert counts.model() == SMDP([[[(0, "3/4", 1, 2), (1, "1/4", 3, 4)]], [[(0, 1, 5, 6)]]])


def test_solved_counts_lose_nothing_once_a_sure_model_is_seen_whole(tmp_path, capsys):
    """Staying earns 1 a step, and a trip of 20 steps earns 4. No learner sees that so soon."""
    trip = "".join(f"{i},go,{(i + 1) % 20},1,{80 * (i == 19)},1\n" for i in range(20))
    path = tmp_path / "m.csv"
    path.write_text("state,action,next_state,probability,reward,time\n0,stay,0,1,1,1\n" + trip)
    main([str(path), "--seeds", "1", "--steps", "300"])
    cells = capsys.readouterr().out.splitlines()[-1].split(" | ")
    assert cells[1:7] == ["75%", "75%", "75%", "75%", "0%", "0%"]


def test_the_page_has_the_commands_rows_and_columns():
    table = PAGE.split(f"| {' | '.join(HEADINGS)} |\n")[1].split("\n\n")[0]
    assert [line.split("`")[1] for line in table.splitlines()[1:]] == list(ROWS)
