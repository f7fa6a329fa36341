"""Advice is tested by following it."""

from pathlib import Path

import pytest


def saved(text, name="m.csv"):
    Path(name).write_text(text.replace(" / ", "\n"), "utf-8")
    return name


@pytest.mark.parametrize("gaps", [",", "-,-", "NA,NA"])
def test_emsr_needs_no_demand_for_the_cheapest_class(cli, gaps):
    """At half the fare, the mean demand of 40 is protected."""
    fares = saved(f"class,fare,mean,sd / early,100,{gaps} / late,200,40,12")
    found = cli("emsr", fares, "--capacity", 90, "--json").json
    assert (found["booking_limits"], found["aggregate_fares"]) == ([50, 90], [None, 200])
    assert cli("airline", fares, "--capacity", 90, "--bump-penalty", 300).status == 2
    dearest = saved(f"class,fare,mean,sd / early,100,40,12 / late,200,{gaps}")
    assert cli("emsr", dearest, "--capacity", 90).status == 2
