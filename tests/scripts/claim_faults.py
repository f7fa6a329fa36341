"""For each check that the claims page names, faults in its subject: (module, old, new).

`old` is in the module exactly once. Many of the faults need a larger input to show.
"""

from typing import TypeAlias

Fault: TypeAlias = tuple[str, str, str]

UPDATES, BELLMAN, TERMS = "paper/updates", "paper/bellman", "paper/convergence"
CRITIC, EMSR, SIZES = "paper/critic", "paper/emsr", "paper/step_sizes"
AVERAGE, THRESHOLD, RULES = "exact/average", "exact/threshold", "extensions/schedules"

NO_TIME = (UPDATES, "return reward - rho * time + discount", "return reward - rho + discount")
NO_DISCOUNT = (BELLMAN, "+ discount * future", "+ future")
FOUR_OUTCOMES = (
    BELLMAN,
    "values[outcome.next_state] for outcome in row)",
    "values[outcome.next_state] for outcome in row[:4])",
)
FIVE_STATES = (AVERAGE, "old if old in best[i] else", "old if old in best[i] or i > 4 else")
ONE_ROUND = (
    AVERAGE,
    "        if improved == policy:",
    "        if improved == policy or len(tried) > 1:",
)
NO_GAIN_STAGE = (
    AVERAGE,
    "if min(gain) == max(gain):",
    "if min(gain) == max(gain) or len(gain) > 4:",
)
SIXTEEN_WEIGHTS = (UPDATES, "mass = total(weights)", "mass = total(weights[:16])")
RHO_OVERSHOOTS = (UPDATES, "(1 - gamma) * rho + gamma", "(1 - gamma * 9 / 10) * rho + gamma")
Q_FAULTS = [
    RHO_OVERSHOOTS,
    (TERMS, "max_norm(each.reward for", "max(each.reward for"),
    (TERMS, "= min(each.time", "= max(each.time"),
    (TERMS, "for choices in rows for row", "for choices in rows[:4] for row"),
    (TERMS, "for row in choices for outcome", "for row in choices[:2] for outcome"),
    (UPDATES, "total_time + time", "total_time + time * 99 / 100"),
]
SEVEN_POOLED = (EMSR, "return total(demands[first:])", "return total(demands[first:][:7])")
LEVEL_FAULTS = [
    (EMSR, "    return level\n", "    return level + 1\n"),
    (EMSR, "while covered < needed:", "while covered < needed and level < 64:"),
]
NO_REPAIR_PAST_8 = (
    EMSR,
    "return list(accumulate(dearest_first, max))[::-1]",
    "return list(accumulate(dearest_first, max) if len(levels) < 9 else dearest_first)[::-1]",
)
CONSTANT_RATIO = (SIZES, "1 / (k * log_k * 100)", "1 / (k * 1000)")
LATE_FLOOR = (
    SIZES,
    "return printed_step_sizes(k + 1.0, math.log(k + 1))",
    "return printed_step_sizes(k + 1.0, min(math.log(k + 1), 20))",
)
SCALED_STALLS = (RULES, "scaled_step_sizes(float(k), ", "scaled_step_sizes(min(float(k), 2**32), ")
SCALE_DIES = (RULES, ", self._largest / self._span) or", ", 0) or")
VISITS_STALL = (RULES, "self.visits[state] += 1", "self.visits[state] += self.visits[state] < 4096")
COUNTING = "visit", "by-state", "bold", "default", "tight"
PUBLISHED, GUARANTEE, EXACTLY = (
    "paper/published",
    "extensions/guarantee",
    "extensions/resting/exactly",
)
SIDE = "extensions/side_steps"
NO_PASSAGE = (GUARANTEE, "* self.spread * self.passage /", "* self.spread /")
NO_EXPLORING = (GUARANTEE, "least_weight * (self.actions - 1) *", "least_weight *")
ONE_STEP = (GUARANTEE, "return max(bias)", "return min(max(bias), Fraction(1, 10))")
RATE = "extensions/discount_rate"
HALF_RATE = (RATE, "* self.span / self.least_time", "* self.span / self.least_time * 3 / 4")
EARLY_THRESHOLD = (RATE, "1 - gap * self.least_time", "1 - gap * 2 * self.least_time")
DRIFT_SIGN = (UPDATES, "discount * next_value - value", "discount * next_value + value")

FAULTS: dict[str, list[Fault]] = {
    "test_theorem_1_the_bellman_residual_is_zero": [FIVE_STATES, ONE_ROUND, (BELLMAN, "return [max(action_value(row, rho, values) for row in choices)", "return [max(action_value(row, rho, values) for row in choices[:2])")],
    "test_above_lambda_bar_every_greedy_policy_is_optimal": [(THRESHOLD, "if point == _ZERO or min(worst_gain(greedy_rows)) < rho:", "if point == _ZERO:"), (THRESHOLD, "    point = _ONE\n", "    point = rational_root(Fraction(99, 100))\n"), (THRESHOLD, "for state, choices in enumerate(rows):", "for state, choices in enumerate(rows[:4]):")],
    "test_a_positive_lambda_bar_is_tight": [(THRESHOLD, "            return point\n", "            return point if len(model.rows) < 5 else separate(point, _ONE) and rational_root(separate(point, _ONE))\n"), (THRESHOLD, "min(worst_gain(greedy_rows)) < rho", "min(worst_gain(greedy_rows)) < rho and point.high < 0.9 or rho.denominator < 0")],
    "test_the_loss_and_lambda_bar_obey_their_bounds": [HALF_RATE, EARLY_THRESHOLD, (RATE, "min(times))", "max(times))"), (RATE, "max(bias) - min(bias)", "max(bias)"), (RATE, "max(bias) - min(bias)", "max(bias[:2]) - min(bias[:2])"), ("exact/discounted", "-discount * probability", "-discount * discount * probability")],
    "a1-shift": [(BELLMAN, "+ discount * future", "+ future / discount")],
    "a1-monotone": [NO_DISCOUNT, (BELLMAN, "+ discount * future", "- discount * future")],
    "a1-averaging": [NO_DISCOUNT, ("paper/model", "return reward / time", "return reward")],
    "a1-rate": [HALF_RATE, (RATE, "* self.span / self.least_time", "* self.span * self.least_time")],
    "a1-transient": [("exact/evaluation", "gain[state] = gains[index]", "gain[state] = gains[index] / 2"), ("exact/evaluation", "{position[j]: -probability", "{position[j]: probability")],
    "a1-threshold": [EARLY_THRESHOLD, (RATE, "if not self.span > 0:", "if False:")],
    "a1-split": [("exact/discounted", "rho_mdp_reward(expected_reward(row), expected_time(row), rho)", "expected_reward(row) / expected_time(row) - rho")],
    "limit": [(BELLMAN, "return expected_reward(row) - rho * expected_time(row) + discount", "return expected_reward(row) - rho + discount"), ("paper/model", "return reward / time", "return reward")],
    "test_equation_2_is_a_contraction": [NO_DISCOUNT, (BELLMAN, "+ discount * future", "+ discount * future * (1 + (len(values) > 4) * discount / 1000)")],
    "table-1": [(THRESHOLD, "terms[power] -= numerator[state]", "terms[power] -= numerator[0]"), (PUBLISHED, "0.77", "0.76")],
    "boltzmann": [SIXTEEN_WEIGHTS, (UPDATES, "exp(preference - largest)", "exp((preference - largest) * 2)")],
    "test_boltzmann_probabilities_sum_to_one": [SIXTEEN_WEIGHTS, (UPDATES, "mass = total(weights)", "mass = total(weights[:64])"), (UPDATES, "weight / mass", "weight / (mass + 1e-12)"), (UPDATES, "largest = max(preferences)", "largest = 0")],
    "test_boltzmann_keeps_order": [(UPDATES, "exp(preference - largest)", "exp(round(preference - largest, 5))"), (UPDATES, "for weight in weights]", "for weight in weights[:32] + weights[32:][::-1]]")],
    "test_boltzmann_ignores_a_common_shift": [(UPDATES, "exp(preference - largest)", "exp(min(preference, 700) - min(largest, 700))"), (UPDATES, "exp(preference - largest)", "exp(float(preference) - float(largest))")],
    "test_sampling_follows_boltzmann": [("paper/sampling", "cumulative += probability", "cumulative += probability * (index < 32)"), ("paper/sampling", "cumulative += probability", "cumulative += probability * (probability > 0.01)"), (UPDATES, "exp(preference - largest)", "exp((preference - largest) * 1.001)")],
    "equation-5": [NO_TIME, (UPDATES, "return estimate + step_size * feedback", "return estimate - step_size * feedback"), (UPDATES, "reinforce(preference, alpha, feedback)", "reinforce(preference, alpha, min(feedback, 10**6))")],
    "equation-6": [NO_TIME, (UPDATES, "(1 - beta) * value", "value")],
    "equation-10": [RHO_OVERSHOOTS, (TERMS, "return rho + gamma * drift", "return rho - gamma * drift")],
    "equation-11": [RHO_OVERSHOOTS, (TERMS, "+ gamma * tracking", "+ tracking"), (TERMS, "return drift - settled_drift", "return settled_drift - drift")],
    "drift": [NO_TIME, NO_DISCOUNT, FOUR_OUTCOMES],
    "test_preferences_stay_within_q0": [(UPDATES, "if preference < -bound:", "if preference < -2 * bound:"), (UPDATES, "if preference > bound:", "if preference > max(bound, 1):"), (CRITIC, "project(unprojected, settings.bound)", "project(unprojected, settings.bound) if k < 33 else unprojected")],
    "test_a_step_changes_only_its_own_entries": [(CRITIC, "= list(step.old_preferences)", "= [each * 0 for each in step.old_preferences]"), (CRITIC, "tables.values[state] = step.value", "tables.values[state % 4] = step.value")],
    "rho-bound": Q_FAULTS,
    "test_rho_is_bounded_by_q_exactly": Q_FAULTS,
    "test_rho_is_bounded_by_q_in_floats": Q_FAULTS,
    "test_martingale_differences_have_mean_zero": [(TERMS, "        for outcome in row\n", "        for outcome in row[:4]\n"), (TERMS, "enumerate(choices)", "enumerate(choices[:2])"), (TERMS, "drift = critic_drift(choices, probabilities, state,", "drift = actor_drift(choices[0], state,")],
    "a2-paper": [CONSTANT_RATIO, LATE_FLOOR, (SIZES, "sizes.gamma / sizes.beta,", "sizes.beta / sizes.gamma,")],
    "sums-paper": [(SIZES, "(k * log_k * 100)", "(k * log_k * log_k * 100)"), LATE_FLOOR],
    "test_the_ratios_of_a2_fall": [CONSTANT_RATIO, LATE_FLOOR, SCALED_STALLS, VISITS_STALL],
    "slow-gamma": [CONSTANT_RATIO, LATE_FLOOR],
    "first-step": [CONSTANT_RATIO],
    "a2-scaled": [(RULES, "n**-0.6)", "n**-0.55)"), SCALED_STALLS, SCALE_DIES],
    "sums-scaled": [(RULES, "n**-0.51 * 6", "n**-0.5 * 6"), SCALED_STALLS],
    **{f"a2-{name}": [VISITS_STALL, SCALE_DIES, (RULES, "n**-0.55 * rates", "n**-0.7 * rates")] for name in COUNTING},
    **{f"sums-{name}": [VISITS_STALL, (RULES, "n**-0.51 / (scale", "n**-0.5 / (scale")] for name in COUNTING},
    "poisson-lemma": [*LEVEL_FAULTS, (EMSR, "_SPARE_DIGITS = 50", "_SPARE_DIGITS = 15")],
    "poisson-margin": [*LEVEL_FAULTS, SEVEN_POOLED, (EMSR, "littlewood_ratio(fares[first - 1],", "littlewood_ratio(aggregate_fare(fares, demands, first - 1),")],
    "test_raw_poisson_levels_are_monotone": [SEVEN_POOLED, (EMSR, "    return level\n", "    return level % 256\n")],
    "test_repaired_normal_levels_are_the_least_monotone_ones": [NO_REPAIR_PAST_8, (EMSR, "accumulate(dearest_first, max)", "dearest_first"), (EMSR, "max(0.0, level)", "level")],
    "test_booking_limits_are_nested": [NO_REPAIR_PAST_8, (EMSR, "max(seats - math.floor(level), 0)", "seats - math.floor(level)"), (EMSR, "/ (1 - cancel_probability)", "* (1 - cancel_probability)")],
    "test_two_classes_give_the_brute_force_optimum": [*LEVEL_FAULTS, (EMSR, "return fare / aggregate_above", "return 1 - fare / aggregate_above")],
    "normal-levels": [(EMSR, "accumulate(dearest_first, max)", "dearest_first"), (EMSR, "math.sqrt(variance)", "0")],
    "littlewood": [(EMSR, "return fare / aggregate_above", "return 1 - fare / aggregate_above")],
    "test_policy_iteration_agrees_with_exhaustive_search": [FIVE_STATES, ONE_ROUND, NO_GAIN_STAGE],
    "test_a_linear_program_finds_the_same_gain": [FIVE_STATES, ONE_ROUND, ("exact/evaluation", "matrix[index][len(states) - 1] = time", "matrix[index][len(states) - 1] = time if index < 4 else times[0]")],
    "test_the_exact_gain_lies_within_the_bounds": [("fast/certificate", "_TWO_ROUNDINGS = 2.0**-52", "_TWO_ROUNDINGS = 0.0"), ("fast/sparse_model", "moves = target != state[action]", "moves = (target != state[action]) & (p > 1e-8)")],
    "test_relabelling_states_relabels_the_gain": [FIVE_STATES, ("exact/evaluation", "gain[state] = rho", "gain[state] = rho + (state == 5)")],
    "test_units_and_a_constant_rate_change_the_answer_as_theory_says": [(AVERAGE, "scores[top] - each <= slack]", "scores[top] - each <= slack + 1e-9]"), (BELLMAN, "- rho * expected_time(row) + expected_next_value", "- rho + expected_next_value")],
    "test_seats_and_money_balance": [("paper/simulator", "credit - refund", "-refund"), ("paper/simulator", "self.sold[customer.fare_class] += 1", "self.sold[customer.fare_class] += len(self._held) < 33"), ("paper/simulator", "while self._held and", "if self._held and")],
    "rest-balance": [(UPDATES, "exp(preference - largest)", "exp((preference - largest) * 2)"), (TERMS, "enumerate(choices)", "enumerate(choices[:3])")],
    "rest-averaging": [NO_TIME, DRIFT_SIGN, ("paper/model", "return reward / time", "return reward")],
    "rest-span": [NO_TIME, (UPDATES, "+ discount * next_value - value", "+ next_value - value")],
    "rest-drift": [NO_TIME, DRIFT_SIGN],
    "rest-spread": [(BELLMAN, "return reward - rho * time", "return reward - rho * rho * time")],
    "rest-rho": [NO_PASSAGE, NO_EXPLORING, (GUARANTEE, "(self.passage + 1)", "self.passage")],
    "rest-policy": [(GUARANTEE, "least_weight) + self.discounting_loss(discount)", "least_weight) + self.discounting_loss(discount) / 2")],
    "test_every_rest_point_obeys_the_bound": [NO_EXPLORING, ONE_STEP, (GUARANTEE, "min(time for _, time in means)", "Fraction(10)"), (EXACTLY, "power = -2 * min", "power = -min")],
    "test_below_the_gap_every_rest_point_is_optimal": [ONE_STEP, (GUARANTEE, "min(time for _, time in means)", "Fraction(10)"), (EXACTLY, "own.index(max(own))", "own.index(min(own))")],
    "test_an_enumeration_finds_the_same_rest_points": [(EXACTLY, "[pair for pair in leads if not leads[pair]]", "[]"), (EXACTLY, "drifts[pair] or slopes[pair]", "drifts[pair]")],
    "test_only_an_optimal_solution_passes": [("exact/verification", "elif left > right or action == policy[state]:", "elif left > right:"), ("exact/verification", "elif left > right or action == policy[state]:", "elif action == policy[state]:")],
    "test_side_steps_leave_the_main_trajectory_alone": [(SIDE, "tables.total_reward, tables.total_time = totals", "pass"), (SIDE, "StepSizes(alpha, beta, zero)", "StepSizes(alpha, beta, _)"), (SIDE, "        return rule(main_k, state", "        return rule(_k, state")],
    "test_side_steps_keep_rho_within_q": [(SIDE, "tables.total_reward, tables.total_time = totals", "tables.total_time = totals[1]"), RHO_OVERSHOOTS],
    "test_side_steps_have_the_same_rest_points": [(SIDE, "int(draw() * self._size)", "int(draw() * (self._size - 1))"), (SIDE, "tables.total_reward, tables.total_time = totals", "pass")],
    "test_nested_limits_never_sell_past_the_top_one": [("extensions/baselines", "[fare_class:], limits[fare_class:]))", "[fare_class:-1], limits[fare_class:]))"), ("extensions/baselines", "return sum(sold) < limits", "return sum(sold[: fare_class + 1]) < limits"), ("extensions/baselines", "return sum(sold) < limits", "return sum(sold) <= limits")],
    "fixed-discount": [NO_DISCOUNT],
    "interval": [(BELLMAN, "+ discount * future", "+ discount * future / 2")],
    "several-classes": [("paper/model", "return reward / time", "return reward")],
    "second-rest-point": [(TERMS, "total_time - rho", "total_time + rho")],
    "second-rest-point-case-7": [(TERMS, "total_time - rho", "total_time + rho")],
    "finite-bound": [(UPDATES, "exp(preference - largest)", "exp((preference - largest) * 0)")],
    "critic-noise": [(TERMS, "drift = critic_drift(choices, probabilities, state,", "drift = actor_drift(choices[0], state,")],
    "total-time": [(UPDATES, "total_time + time", "total_time + time / 2")],
    "figure-1": [(PUBLISHED, '"0.7 0.3 0.9 0.1   1', '"0.7 0.4 0.9 0.1   1')],
    "lowest-improvement": [(PUBLISHED, "1.34", "1.35")],
    "table-4-improvement": [("paper/booking_smdp", "/ rho_emsr * 100", "/ rho_ac * 100")],
}  # fmt: skip
