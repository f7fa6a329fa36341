"""Advice is tested by following it."""

from pathlib import Path

import pytest

from tests.benchmarks.models import LINKS, linked, model_text


def saved(text, name="m.csv"):
    Path(name).write_text(text.replace(" / ", "\n"), "utf-8")
    return name


@pytest.mark.parametrize("gaps", [",", "-,-", "NA,NA"])
def test_emsr_needs_no_demand_for_the_cheapest_class(cli, gaps):
    """At half the fare, the mean demand of 40 is protected."""
    fares = saved(f"class,fare,mean,sd / early,100,{gaps} / late,200,40,12")
    found = cli("emsr", fares, "--capacity", 90, "--json").json
    assert (found["booking_limits"], found["aggregate_fares"]) == ([50, 90], [None, 200])
    refusal = cli("airline", fares, "--capacity", 90, "--bump-penalty", 300).err
    assert "line 2: mean_demand is empty. Requests are simulated for every class" in refusal
    dearest = saved(f"class,fare,mean,sd / early,100,40,12 / late,200,{gaps}")
    assert cli("emsr", dearest, "--capacity", 90).status == 2


@pytest.mark.parametrize(
    "headings",
    ["loading time,driving time", "loading (h),driving (h)", "time (loading),time (driving)",
     "setup time,time", "time1,time2", "duration,delay", "time,time_2"],
)  # fmt: skip
def test_a_time_in_two_columns_is_to_be_added_up(cli, headings):
    ran = cli("solve", saved(f"from,to,p,reward,{headings} / a,b,1,90,1,3 / b,a,1,10,2,4"))
    has_whole_time = {"time", "duration"} & {*headings.split(",")}
    assert ran.status == (0 if has_whole_time else 2)
    assert "add them up in one column" in ran.err
    added = saved("from,to,p,reward,time / a,b,1,90,4 / b,a,1,10,6")
    assert cli("solve", added, "--json").json["gain"]["a"] == "10"


@pytest.mark.parametrize(
    ("headings", "options"),
    [
        ("time,min time,max time", []),
        ("time,max time,note", []),
        ("time,time_sd,note", []),
        ("time,year,note", []),
        ("time,age (months),note", []),
        ("time,lead time,note", ["--column", "time=time"]),
        ("time,lead time,note", ["--column", "lead time=ignore"]),
        ("total time,setup time,run time", ["--column", "total time=time"]),
    ],
)
def test_other_times_can_stand_beside_the_whole_time(cli, headings, options):
    model = saved(f"from,to,p,reward,{headings} / a,a,1,20,4,1,3")
    assert cli("solve", model, "--json", *options).json["gain"]["a"] == "5"


@pytest.mark.parametrize(
    ("header", "hill", "coast"),
    [
        ("id,from,to,p,reward,site", "1,a,b,1,8,hill / 2,b,a,1,2,hill", "3,a,a,1,9,coast"),
        ("from,action,to,p,reward,site", "a,x,b,1,8,hill / b,x,a,1,2,hill", "a,x,a,1,9,coast"),
        ("site,state,a,b,reward", "hill,a,0,1,8 / ,b,1,0,2", "coast,a,1,0,9 / ,b,1,0,0"),
    ],
)
def test_stacked_chains_are_to_be_split(cli, header, hill, coast):
    ran = cli("solve", saved(f"{header} / {hill} / {coast}"))
    assert ran.status == 2
    assert "the column 'site' tells apart: 'hill', 'coast'" in ran.err
    assert "split the file" in ran.err
    assert cli("solve", "m.csv", "--column", "site=action", "--json").json["gain"]["a"] == "9"
    assert cli("solve", saved(f"{header} / {hill}"), "--json").json["gain"]["a"] == "5"


def test_years_and_months_are_no_parts_of_a_time(cli):
    stacked = "year,month,from,to,p,reward / 2020,1,a,a,1,8 / 2021,1,a,a,1,9"
    assert "the column 'year' tells apart" in cli("solve", saved(stacked)).err


@pytest.mark.parametrize("between", ["", "from,to,p,reward / ", "coast / from,to,p,reward / "])
def test_so_are_chains_that_no_column_tells_apart(cli, between):
    ran = cli("solve", saved(f"from,to,p,reward / a,a,1,8 / {between}a,a,1,9"))
    assert ran.status == 2
    assert "split the file" in ran.err


def test_small_deviations_under_a_generator_are_no_actions(cli):
    text = ",a,b,reward_rate / a,-1,1,6 / ,0.005,0.005, / b,1,-1,2"
    assert "standard deviations or other notes, delete them" in cli("solve", saved(text)).err


@pytest.mark.parametrize("spread", [",0.02,0.02,", ",(0.02),(0.02),", "se,0.02,0.02,"])
def test_rows_of_standard_deviations_are_to_be_deleted(cli, spread):
    text = f",a,b,reward / a,.5,.5,3 / {spread} / b,1,0,6 / {spread}"
    err = cli("solve", saved(text)).err
    assert "action" not in err
    assert "standard deviations or other notes, delete them" in err
    assert cli("solve", saved(text.replace(f" / {spread}", "")), "--json").json["gain"]["a"] == "4"


def test_a_model_too_large_to_discount_is_not_sent_to_floats(cli, monkeypatch):
    monkeypatch.setattr("smdp_ref.fast.limits.MAX_EXACT_WORK", 0.001)
    words = "solve", "m.csv", "--discount", 0.5
    saved(model_text(linked(LINKS["random"], 70)))
    for ran in cli(*words), cli(*words, "--rho", 0):
        assert (ran.status, "--float" in ran.err) == (2, False)
    assert "merge similar states" in cli(*words).err
    saved(model_text(linked(LINKS["random"], 10)))
    assert cli(*words).status == 0


def test_a_capital_after_a_dollar_sign_is_no_foreign_unit(cli):
    model = saved("from,to,p,Cost ($/Visit),time (h) / a,a,1,60,8")
    assert cli("solve", model, "--json").json["gain"]["a"] == "-15/2"
