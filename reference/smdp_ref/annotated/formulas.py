"""How each equation of Sections 2 to 4 is called to make its formula. Only left sides are typed."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import cast

from smdp_ref.annotated.example import ByState, Example
from smdp_ref.annotated.indexing import tending_to_zero
from smdp_ref.annotated.lifting import lifted
from smdp_ref.annotated.terms import Line, Member, Term, as_term, exp, family, log, symbol
from smdp_ref.exact.chains import recurrent_classes, stationary_distribution
from smdp_ref.paper import bellman, convergence, critic, model, step_sizes, updates
from smdp_ref.paper.model import Outcome
from smdp_ref.paper.published import small_case

Lines = Sequence[Line]
_MOST_STATES = 50


def _means() -> dict[str, object]:
    """Stand-ins with which r̄ and t̄ stay single symbols."""
    return {
        "expected_reward": lambda row: model.expected_reward(row).named("r̄(i, a)"),
        "expected_time": lambda row: model.expected_time(row).named("t̄(i, a)"),
    }


def expected_reward(x: Example) -> Lines:
    return [Line("r̄(i, a)", lifted(model.expected_reward)(x.row()))]


def expected_time(x: Example) -> Lines:
    return [Line("t̄(i, a)", lifted(model.expected_time)(x.row()))]


def average_reward(x: Example) -> Lines:
    """The model's own optimal policy if it has one small recurrent class; else that of Case 9."""
    given = x.model
    policy = x.best.policy
    is_own = (
        len(policy) <= _MOST_STATES
        and isinstance(x.best.gain[0], Fraction)
        and len(recurrent_classes(given, policy)) == 1
    )
    if not is_own:
        given = small_case(9)
        policy = (0, 1)
    chain = model.policy_rows(given.rows, policy)
    rewards = family("r̄({0}, μ({0}))", "i", map(model.expected_reward, chain))
    times = family("t̄({0}, μ({0}))", "i", map(model.expected_time, chain))
    shares = family("x({})", "i", stationary_distribution(given, policy))
    # A state's index stands in for its row.
    run: Callable[..., Term] = lifted(
        model.average_reward, expected_reward=rewards.__getitem__, expected_time=times.__getitem__
    )
    return [Line("ρ_μ", run(range(len(chain)), shares), has_numbers=is_own)]


def expected_next_value(x: Example) -> Lines:
    return [Line("", lifted(bellman.expected_next_value)(x.row(), x.along(x.best.bias)))]


def action_value(x: Example) -> Lines:
    bracket = lifted(bellman.action_value, **_means())
    return [Line("B(i, a)", bracket(x.row(), x.best_rho, x.along(x.best.bias)))]


def _discounted_values(x: Example) -> ByState:
    """Where J is not known, any table will do for the formula in symbols."""
    return x.discounted_values or x.best.bias


def _discounted_line(x: Example, left: str, term: Term) -> Lines:
    return [Line(left, term, has_numbers=x.discounted_values is not None)]


def discounted_action_value(x: Example) -> Lines:
    bracket = lifted(bellman.discounted_action_value, **_means())
    term = bracket(x.row(), x.best_rho, x.discount, x.along(_discounted_values(x)))
    return _discounted_line(x, "B_λ(i, a)", term)


def _over_actions(x: Example, function: Callable[..., object], discounted: bool) -> Term:
    """The function on this state alone, with each action's bracket as one symbol."""
    if discounted:
        name = "B_λ"
        bracket: Callable[..., Term] = bellman.discounted_action_value
        arguments = [x.best_rho, x.discount]
        table = _discounted_values(x)
    else:
        name = "B"
        bracket = bellman.action_value
        arguments = [x.best_rho]
        table = x.best.bias
    values = [bracket(x.row(a), *arguments, x.along(table, a)).value for a in x.actions]
    brackets = family(f"{name}(i, {{}})", "a", values)

    def as_symbol(action: int, *_: object) -> Term:
        return brackets[action]

    # An action's index stands in for its row.
    run = lifted(function, action_value=as_symbol, discounted_action_value=as_symbol)
    return cast("Sequence[Term]", run([x.actions], *arguments, []))[0]


def bellman_backup(x: Example) -> Lines:
    term = _over_actions(x, bellman.bellman_backup, discounted=False)
    return [Line("V(i)", term, has_numbers=x.has_one_gain)]


def deciding_line(x: Example) -> Lines:
    """The two lines, by the functions that the check calls."""
    gain = x.along(x.best.gain, name="g")
    bias = x.along(x.best.bias, name="h")
    ahead = lifted(bellman.expected_next_value)(x.row(), gain)
    worth = lifted(bellman.action_value, **_means())(x.row(), gain[0], bias)
    keeps_the_gain = math.isclose(ahead.value, gain[0].value)
    return [Line("g(i)", ahead, "≥"), Line("h(i)", worth, "≥", has_numbers=keeps_the_gain)]


def greedy_policy(x: Example) -> Lines:
    term = _over_actions(x, bellman.greedy_policy, discounted=False)
    return [Line("d(i)", term, has_numbers=x.has_one_gain)]


def discounted_backup(x: Example) -> Lines:
    term = _over_actions(x, bellman.discounted_backup, discounted=True)
    return _discounted_line(x, "V(i)", term)


def discounted_greedy_policy(x: Example) -> Lines:
    term = _over_actions(x, bellman.discounted_greedy_policy, discounted=True)
    return _discounted_line(x, "d(i)", term)


def rho_mdp_reward(x: Example) -> Lines:
    reward = x.outcome.reward.named("r(i, a, j)")
    time = x.outcome.time.named("t(i, a, j)")
    return [Line("", bellman.rho_mdp_reward(reward, time, x.best_rho))]


def reinforce(x: Example) -> Lines:
    step = x.step
    terms = (
        symbol("X", step.old_value),
        symbol("μ", step.step_sizes.beta),
        symbol("F", step.feedback),
    )
    return [Line("X", updates.reinforce(*terms), "←")]


def feedback(x: Example) -> Lines:
    return [x.worked.feedback]


def boltzmann_probabilities(x: Example) -> Lines:
    step = x.step
    preferences = family("P(i, {})", "b", step.old_preferences)
    chosen = preferences[step.action]
    preferences[step.action] = chosen.named("P(i, a)", chosen.member)
    largest = max(preferences).named("P_max")
    chances = lifted(updates.boltzmann_probabilities, max=lambda _: largest)(preferences, exp)
    return [Line("π(a)", chances[step.action])]


def update_preference(x: Example) -> Lines:
    return [x.worked.preference]


def project(x: Example) -> Lines:
    """Once for each branch."""
    actual, bound = x.worked.preference.term.value, x.settings.bound
    own = (actual > bound) - (actual < -bound)
    lines = []
    for side in (-1, 1, 0):
        preference = symbol("P(i, a)", actual if side == own else 2 * side * bound)
        result = updates.project(preference, symbol("q_0", bound))
        held = next((test for test, holds in preference.tests if holds), None)
        lines.append(Line("P(i, a)", result, "←", held, held is None, side == own))
    return lines


def update_value(x: Example) -> Lines:
    return [x.worked.value]


def accumulate(x: Example) -> Lines:
    return x.worked.totals


def update_rho(x: Example) -> Lines:
    return [x.worked.rho]


def learned_action(x: Example) -> Lines:
    """As if the run ended with this step."""
    preferences = list(x.step.old_preferences)
    preferences[x.step.action] = x.step.preference
    unused = as_term(0)
    row = family("P(l, {})", "b", preferences)
    tables = critic.Tables({}, {0: row}, x.step.k, unused, unused, unused)
    return [Line("d(l)", as_term(lifted(critic.learned_action)(tables, 0)))]


def a2_ratios(x: Example) -> Lines:
    sizes = step_sizes.StepSizes(*(line.term.named(line.left) for line in x.worked.sizes))
    return [Line("", tending_to_zero(ratio)) for ratio in step_sizes.a2_ratios(sizes)]


def printed_step_sizes(x: Example) -> Lines:
    ahead = symbol("k", x.step.k) + 1
    n = ahead.named("n")
    return [Line("n", ahead), *map(Line, "αβγ", step_sizes.printed_step_sizes(n, log(n)))]


def _feedback_symbols(x: Example) -> Callable[..., Term]:
    """A stand-in with which the feedback of each outcome stays one symbol, F(j)."""
    values = x.along(x.learned_values)
    signals = [
        updates.feedback(reward, time, x.learned_rho, x.discount, values[0], values[j]).value
        for j, _, reward, time in x.row()
    ]
    symbols = family("F({})", "j", signals)
    return lambda outcome, *_: symbols[outcome.next_state - 1]


def _drift(x: Example, action: int) -> float:
    values = x.along(x.learned_values, action)
    return convergence.actor_drift(x.row(action), 0, x.learned_rho, x.discount, values).value


def actor_drift(x: Example) -> Lines:
    drift = lifted(convergence.actor_drift, _sampled_feedback=_feedback_symbols(x))
    return [Line("f(i, a)", drift(x.row(), 0, x.learned_rho, x.discount, []))]


def actor_noise(x: Example) -> Lines:
    noise = lifted(
        convergence.actor_noise,
        _sampled_feedback=lambda *_: symbol("F", x.step.feedback),
        actor_drift=lambda *_: symbol("f(i, a)", _drift(x, x.step.action)),
    )
    return [Line("M_x", noise(x.outcome, x.row(), 0, x.learned_rho, x.discount, []))]


def _critic_drift(x: Example) -> Term:
    chances = family("π({})", "a", x.step.probabilities)
    drifts = family("f(i, {})", "a", [_drift(x, action) for action in x.actions])
    # An action's index stands in for its row.
    run: Callable[..., Term] = lifted(
        convergence.critic_drift, actor_drift=lambda action, *_: drifts[action]
    )
    return run(x.actions, chances, 0, x.learned_rho, x.discount, [])


def critic_drift(x: Example) -> Lines:
    return [Line("g_i", _critic_drift(x))]


def critic_noise(x: Example) -> Lines:
    noise = lifted(
        convergence.critic_noise,
        _sampled_feedback=lambda *_: symbol("F", x.step.feedback),
        critic_drift=lambda *_: _critic_drift(x).named("g_i"),
    )
    return [Line("M_y", noise(x.outcome, [], [], 0, x.learned_rho, x.discount, []))]


def _rho_drift(x: Example) -> Term:
    totals = symbol("R", x.step.total_reward), symbol("T", x.step.total_time)
    return convergence.rho_drift(*totals, x.learned_rho)


def rho_drift(x: Example) -> Lines:
    return [Line("h_ρ", _rho_drift(x))]


def rho_bound(x: Example) -> Lines:
    """On the two transitions that decide it."""
    every = [each for own in x.model.rows for row in own for each in row]
    chosen = (
        max(every, key=lambda each: abs(float(each.reward))),
        min(every, key=lambda each: float(each.time)),
    )
    row = []
    for n, (j, _, reward, time) in enumerate(chosen, 1):
        own_reward = symbol(f"r_{n}", reward, Member("r(i, a, j)", "i, a, j", n))
        own_time = symbol(f"t_{n}", time, Member("t(i, a, j)", "i, a, j", n))
        row.append(Outcome(j, as_term(1), own_reward, own_time))
    return [Line("Q", lifted(convergence.rho_bound)([[row]]))]


def _settled_drift(x: Example) -> Term:
    """R / T is then the settled gain. Where that is not known, any number will do for symbols."""
    drift = convergence.rho_drift(x.settled_gain or 0.0, 1.0, x.step.old_rho)
    return symbol("h_ρ(P(ρ), V(ρ), ρ)", drift)


def _tracking_error(x: Example) -> Term:
    return convergence.tracking_error(_rho_drift(x).named("h_ρ(P, V, ρ)"), _settled_drift(x))


def tracking_error(x: Example) -> Lines:
    return [Line("δ", _tracking_error(x), has_numbers=x.settled_gain is not None)]


def rho_recursion(x: Example) -> Lines:
    gamma = symbol("γ", x.step.step_sizes.gamma)
    term = convergence.rho_recursion(x.learned_rho, gamma, _rho_drift(x).named("h_ρ"))
    return [Line("ρ", term, "←")]


def _rho_error(x: Example) -> Term:
    return convergence.rho_error(x.learned_rho, x.best_rho.named("ρ*"))


def rho_error(x: Example) -> Lines:
    return [Line("Δ", _rho_error(x))]


def next_rho_error(x: Example) -> Lines:
    error = _rho_error(x).named("Δ")
    gamma = symbol("γ", x.step.step_sizes.gamma)
    term = convergence.next_rho_error(
        error, gamma, _settled_drift(x), _tracking_error(x).named("δ")
    )
    return [Line("Δ", term, "←", has_numbers=x.settled_gain is not None)]
