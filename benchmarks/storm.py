"""An SMDP as a Markov automaton, for Storm: an action earns r̄, then waits with rates p / t̄."""

import tempfile
from fractions import Fraction
from pathlib import Path

import stormpy

from smdp_ref import SMDP
from smdp_ref.paper.model import expected_reward, expected_time


def _program(model: SMDP) -> str:
    """In the PRISM language. a = 0 while choosing; otherwise it is the action taken, from 1."""
    commands, rewards = [], []
    for i, choices in enumerate(model.rows):
        for a, row in enumerate(choices, start=1):
            time = expected_time(row)
            waits = " + ".join(f"({p / time}) : (s'={j}) & (a'=0)" for j, p, _, _ in row)
            commands += [f"[a{a}] s={i} & a=0 -> (a'={a});", f"<> s={i} & a={a} -> {waits};"]
            rewards.append(f"[a{a}] s={i} : {expected_reward(row)};")
    variables = f"s : [0..{len(model.rows) - 1}]; a : [0..{max(map(len, model.rows))}];"
    parts = ["ma", "module smdp", variables, *commands, "endmodule", "rewards", *rewards]
    return "\n".join([*parts, "endrewards"])


def storm_gain(model: SMDP) -> Fraction:
    """The best gain from state 0, by Storm's exact mode."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "smdp.ma").write_text(_program(model))
        program = stormpy.parse_prism_program(str(path))
    query = stormpy.parse_property("Rmax=? [LRA]", program)
    automaton = stormpy.build_model[stormpy.Rational](program, query)
    result = stormpy.model_checking(automaton, query)
    return Fraction(str(result.get_value(automaton.initial_states[0])))
