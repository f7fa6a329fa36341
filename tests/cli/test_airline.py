import csv
import json
from pathlib import Path

import pytest
from matplotlib.image import imread

from tests.known_answers import FARES

SHORT = "--steps", 3000, "--flights", 20
POLICIES = ["emsr-b", "emsr-b-weighted", "emsr-b-tuned", "critic-paper", "critic-best", "bid-price"]
ONE_SEAT = "fares.csv", "--capacity", 1, "--bump-penalty", 500
# As format version 1 was first written. critic-paper sells the one seat; critic-best sells none.
VERSION_1 = {
    "format_version": 1,
    "classes": [
        {"fare": "201/2", "mean_demand": "30", "sd": None, "cancel_probability": "0",
         "cancel_penalty": "0"}
    ],
    "capacity": 1,
    "bump_penalty": 500.0,
    "horizon": 100.0,
    "critic_paper": {"divisor": 100.0, "accept": [[0, 0]], "deny": [[0, 1]]},
    "critic_best": {"state": "pace", "accept": [], "deny": [[0, p, -1] for p in range(4)]},
}  # fmt: skip


@pytest.fixture
def stored(cli):
    Path("fares.csv").write_text("fare,mean_demand\n100.5,30\n")

    def store(encoding="utf-8", **changes):
        Path("old.json").write_text(json.dumps(VERSION_1 | changes, indent=1), encoding=encoding)
        return "airline", *ONE_SEAT, *SHORT, "--load-policy", "old.json"

    return store


def test_the_known_flight_from_a_file_and_built_in(cli):
    Path("fares.csv").write_text(FARES["overbooked"].csv)
    words = "--steps", 100, "--flights", 600, "--json"
    found = cli("airline", "fares.csv", "--capacity", 100, "--bump-penalty", 200, *words).json
    assert list(found["policies"]) == POLICIES
    assert found["booking_limits"]["emsr-b"] == [69, 108, 123, 129]
    # Lawhead and Gosavi 2019 report 163.53 ± 0.37.
    emsr = found["policies"]["emsr-b"]
    assert emsr["rho"] == pytest.approx(163.53, abs=0.37 + emsr["rho_ci"])
    own = cli("airline", "fares.csv", "--capacity", 100, "--bump-penalty", 400, *SHORT, "--json")
    built_in = cli("airline", "4-fs1b", *SHORT, "--json").json
    assert own.json | {"published": {"rho_emsr": 140.93, "rho_ac": 146.65}} == built_in


def test_saved_policies_earn_the_same_again(cli):
    words = "airline", "3-FS1a", "--flights", 20, "--json"
    first = cli(*words, "--steps", 20_000, "--save-policy", "p.json", "--plot", "p.png").json
    again = cli(*words, "--steps", 1, "--load-policy", "p.json").json
    assert again["policies"] == first["policies"]
    assert cli(*words, "--steps", 1).json["policies"] != first["policies"]
    assert imread("p.png").std() > 0
    assert "other demand" in cli(*words, "--load-policy", "p.json", "--bump-penalty", 9).err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_policy_opens(cli, stored, encoding):
    found = cli(*stored(encoding), "--json", "--save-policy", "new.json").json["policies"]
    assert (found["critic-paper"]["rho"], found["critic-best"]["rho"]) == (pytest.approx(1.005), 0)
    assert json.loads(Path("new.json").read_text()) == VERSION_1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "format version is 3"),
        ({"capacity": 2}, "learned with capacity 2, not 1"),
        ({"horizon": -1}, "horizon must be above 0"),
        ({"critic_best": None}, "critic_best"),
        ({"critic_paper": {"divisor": 1, "accept": [[0, 0]], "deny": [[0, 0]]}}, "listed twice"),
        ({"critic_paper": {"divisor": 1, "accept": [[1, 0]], "deny": []}}, "class that the flight"),
    ],
)
def test_a_policy_that_does_not_fit_is_refused(cli, stored, change, message):
    ran = cli(*stored(**change))
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize(
    ("words", "demand", "message"),
    [
        (["3-FS9z"], 1, "no system 3-FS9z"),
        (["fares.csv", "--capacity", 5], 1, "needs --capacity and --bump-penalty"),
        (["3-FS1a", "--horizon", "nan"], 1, "not a number"),
        (["3-FS1a", "--capacity", 10_001], 1, "10,000 seats"),
        (["3-FS1a", "--save-policy", "fares.csv"], 1, "must end in .json"),
        (ONE_SEAT, 5001, "5,000 customers"),
        (ONE_SEAT, 0.5, "for the whole horizon"),
        (ONE_SEAT, 0, "needs some demand"),
    ],
)
def test_bad_input_exits_2(cli, words, demand, message):
    Path("fares.csv").write_text(f"fare,mean_demand\n100,{demand}\n")
    ran = cli("airline", *words)
    assert ran.status == 2
    assert message in ran.err


def test_a_row_of_the_twenty_is_what_airline_gives(cli):
    rows = cli("compare", "airline", "--quick", "--json", "--out", "out").json["airline"]
    words = "--steps", 2000, "--flights", 10, "--json"
    single = cli("airline", "4-FS2e", *words).json
    for name in set(POLICIES) - {"critic-paper"}:  # Only --quick cuts its learning short.
        assert rows[-1][name] == single["policies"][name]["rho"]
    late = cli("airline", "4-FS2e", *words, "--penalty-timing", "departure").json
    assert rows[-1]["critic-best-departure"] == late["policies"]["critic-best"]["rho"]
    with Path("out/airline.csv").open() as file:
        assert [row["system"] for row in csv.DictReader(file)] == [row["system"] for row in rows]


def test_steps_do_not_shorten_the_papers_critic(cli):
    found = cli("airline", "3-FS2a", "--steps", 1, "--flights", 200, "--json").json["policies"]
    assert found["critic-paper"]["rho"] == pytest.approx(232.40, rel=0.03)  # Table 4
    assert found["critic-best"]["rho"] < 220


def test_only_the_papers_rule_oversells_and_the_output_says_so(cli):
    Path("fares.csv").write_text("fare,mean_demand\n100,14\n180,9\n400,6\n")
    words = "airline", "fares.csv", "--capacity", 18, "--bump-penalty", 500, "--steps", 100
    found = cli(*words, "--flights", 1500, "--json").json
    bumped = {name: each["bumped"] for name, each in found["policies"].items()}
    assert bumped["emsr-b"] == found["emsr_b_oversold"] == pytest.approx(0.2, abs=0.06)
    assert [bumped[name] for name in ("emsr-b-weighted", "emsr-b-tuned", "bid-price")] == [0, 0, 0]
    out = cli(*words, "--flights", 100).out
    assert "emsr-b oversold" in out
    assert out.index("bid-price") < min(out.index("emsr-b "), out.index("critic-"))
    prices = found["bid_prices"]
    assert (prices["days_left"][-1], prices["seats_left"][-1]) == (100, 18)
    assert prices["prices"][0] == [500] + [0] * 18


def test_a_policy_for_a_tight_flight_is_saved_as_version_2(cli):
    words = "airline", "3-FS1a", "--capacity", 20, "--flights", 20, "--json"
    first = cli(*words, "--steps", 20_000, "--save-policy", "p.json").json
    saved = json.loads(Path("p.json").read_text())
    assert (saved["format_version"], saved["critic_best"]["state"]) == (2, "fine-pace")
    assert cli(*words, "--load-policy", "p.json").json["policies"] == first["policies"]
