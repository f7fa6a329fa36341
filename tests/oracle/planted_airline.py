"""Edits of the airline critic in C: bugs that an audit must catch, and rewrites that are right.

Each edit is (old, new), and `old` is in exactly one of the example's files.
"""

import shutil
from typing import NamedTuple

from tests.oracle.planted_c import before, changed
from tests.scripts.seeds.program import SOURCES


def planted(folder, edits):
    """Copy the example into `folder` with these edits, and return where its sources are."""
    shutil.copy(SOURCES.parent / "requests.h", folder)
    copy = folder / "sources"
    copy.mkdir()
    sources = {path.name: path.read_text() for path in SOURCES.glob("*.[ch]")}
    for old, new in edits:
        [name] = [name for name, text in sources.items() if text.count(old) == 1]
        sources[name] = sources[name].replace(old, new)
    for name, text in sources.items():
        (copy / name).write_text(text)
    return copy


UNIFORM = "    return (scrambled(generator->count) >> 11) * 0x1p-53;\n"
GAP = "        now -= mean_gap * log(1 - uniform(generator));\n"
ARRIVAL = "        customer->arrival = now;\n"
CLASS = "        customer->fare_class = class_at(airline, demand * uniform(generator));\n"
CANCELS = "        if (uniform(generator) < airline->cancel_probabilities[customer->fare_class])\n"
ACTION_DRAW = "flight->customers[n].action_draw = uniform(generator);\n"
WORTH = "worth += airline->fares[c] * cabin->sold[c];\n"
INDEX = "    double index = worth / critic->settings.divisor;\n"
CHANCE = "exp(entry->preferences[DENY] - entry->preferences[ACCEPT])"
EXPLORE = "    return draw < chance ? ACCEPT : DENY;\n"
COUNT = "    double k = critic->steps + 1;\n"
FUTURE = "    double future = critic->settings.discount * critic->table[next_state].value;\n"
FEEDBACK = "    double feedback = last.reward - critic->rho * last.time + future - entry->value;\n"
ACTOR = "    entry->preferences[last.action] = projected(preference, critic->settings.bound);\n"
VALUE = "    entry->value += beta * feedback;\n"
RHO = "    critic->rho += gamma * (critic->total_reward / critic->total_time - critic->rho);\n"
TIMING = "    cabin.charges_at_booking = critic->settings.charges_at_booking;\n"
OPEN = "    Decision *last = &critic->last;\n"
REFUNDS = "        last->reward += cabin_advance(&cabin, customer->arrival);\n"
WAIT = "        last->time += customer->arrival - now;\n"
STATE = "        int state = state_of(critic, &cabin, customer->fare_class);\n"
STEP = "        if (critic->steps < critic->decisions) take_step(critic, state);\n"
CHOOSE = "        customer->action = explore(&critic->table[state], customer->action_draw);\n"
BOOK = "        if (customer->action == ACCEPT) last->reward = cabin_book(&cabin, customer);\n"
DEPART = "    last->reward += cabin_depart(&cabin, flight);\n"
CLOSE = "    last->time += critic->airline->horizon - now;\n"
BEST = "    return entry->preferences[ACCEPT] >= entry->preferences[DENY] ? ACCEPT : DENY;\n"
SEEN = "        int seen = state_of(critic, &cabin, customer->fare_class);\n"
DECIDE = "        customer->action = best_action(&critic->table[seen]);\n"
DRAW_AND_LEARN = (
    "        draw_customers(&options->airline, &generator, &flight);\n"
    "        draw_for_actions(&generator, &flight);\n"
    "        sell_and_learn(&critic, &flight);\n"
)
OWN_DRAWS = (
    "#include <stdint.h>\n",
    "#include <stdint.h>\n#include <stdlib.h>\n#define U drand48()\n",
)
NO_ACTION_DRAW = (ACTION_DRAW, "(void)generator;\n")
FEW_INDICES = (INDEX, INDEX + "if (index > 19) index = 19;\n")


def after(line, code):
    return line, f"{line}{code}\n"


def keeping(line, lead="customer->action_draw ="):
    """The draw of this line serves for the action too."""
    return changed(line, "uniform(generator)", f"({lead} uniform(generator))")


DRAW_BUGS = {
    "the action's draw is the one that chose the class": [keeping(CLASS), NO_ACTION_DRAW],
    "the action's draw is the one that chose to cancel": [keeping(CANCELS), NO_ACTION_DRAW],
    "the action's draw is the one that chose the gap": [before(GAP, "double kept;"), keeping(GAP, "kept ="), after(ARRIVAL, "customer->action_draw = kept;"), NO_ACTION_DRAW],
    "the action's draw chooses the next gap": [before(GAP, "double kept;"), keeping(GAP, "kept ="), after("kept = uniform(generator)));\n", "if (flight->count) flight->customers[flight->count - 1].action_draw = kept;"), NO_ACTION_DRAW],
    "the action's draw chooses the next class": [keeping(CLASS), (ACTION_DRAW, "flight->customers[n].action_draw = n + 1 < flight->count ? flight->customers[n + 1].action_draw : uniform(generator);\n")],
    "the action's draw is below one half": [changed(ACTION_DRAW, "uniform(generator)", "uniform(generator) / 2")],
    "each action's draw serves twice": [changed(ACTION_DRAW, "uniform(generator)", "n % 2 ? flight->customers[n - 1].action_draw : uniform(generator)")],
    "one action's draw for a whole flight": [changed(ACTION_DRAW, "uniform(generator)", "n ? flight->customers[0].action_draw : uniform(generator)")],
    "the actions' draws start again in each flight": [changed(ACTION_DRAW, "uniform(generator)", "uniform(&(Generator){n * 0x9e3779b97f4a7c15u})")],
    "a temperature of 1.25": [(CHANCE, "exp((entry->preferences[DENY] - entry->preferences[ACCEPT]) / 1.25)")],
    "the two chances are swapped": [changed(EXPLORE, "ACCEPT : DENY", "DENY : ACCEPT")],
    "no exploration": [changed(EXPLORE, "draw < chance", "0.5 <= chance")],
    "exploring with the previous customer's state": [changed(CHOOSE, "table[state]", "table[last->state]")],
}  # fmt: skip
"""These leave the tables right, for the actions that were taken."""

UPDATE_BUGS = {
    # The state
    "too few indices for PI": [FEW_INDICES],
    "PI wraps round": [after(INDEX, "index = fmod(index, 16);")],
    "PI is rounded to the nearest": [after(INDEX, "index += 0.5;")],
    "PI counts the customer who is asking": [before(INDEX, "worth += airline->fares[fare_class];")],
    "PI is one too low at a multiple of D": [after(INDEX, "if (index > 0) index -= 1e-9;")],
    "PI misses the latest cancellations": [(STATE, ""), (REFUNDS, STATE + REFUNDS)],
    "PI leaves out the dearest class": [changed(WORTH, "worth +=", "if (c < airline->classes - 1) worth +=")],
    "the next state has this customer's class": [changed(STEP, "(critic, state)", "(critic, state_of(critic, &cabin, last->state % critic->airline->classes))")],
    "a departure ends the episode": [changed(FUTURE, "= critic", "= next_state < critic->airline->classes && last.state >= 8 * critic->airline->classes ? 0 : critic")],
    # The reward
    "refunds never reach the learner": [changed(REFUNDS, "last->reward += ", "")],
    "refunds go to the next decision": [changed(REFUNDS, "last->reward +=", "double late ="), after(BOOK, "last->reward += late;")],
    "refunds are lost after a denial": [changed(REFUNDS, "+= ", "+= (last->action == ACCEPT) * ")],
    "a departure's money never reaches the learner": [changed(DEPART, "last->reward += ", "")],
    "a departure's money replaces the last fare": [changed(DEPART, "+=", "=")],
    "the other timing of the penalty": [changed(TIMING, "= critic", "= !critic")],
    # The clock
    "every step takes a day": [before(FEEDBACK, "last.time = 1;")],
    "the feedback has no time": [changed(FEEDBACK, " * last.time", "")],
    "the wait for departure takes no time": [(CLOSE, "")],
    "the wait for the first customer takes no time": [changed(WAIT, "last->time", "if (n > 0) last->time")],
    "a step gets the gap before its customer": [(WAIT, "double gap = customer->arrival - now;\n"), after(BOOK, "last->time = gap;")],
    # The count of steps
    "the count starts again in each flight": [("static void take_step(", "static int64_t earlier;\nstatic void take_step("), after(OPEN, "earlier = critic->steps;"), changed(COUNT, "steps + 1", "steps - earlier + 1")],
    "the count is of flights": [("static void take_step(", "static int64_t flights;\nstatic void take_step("), after(OPEN, "flights++;"), changed(COUNT, "critic->steps", "flights")],
    "the count is of a state's visits": [(COUNT, "static int64_t visits[4096]; double k = ++visits[last.state] + 1;\n")],
    "the count is one too high": [changed(COUNT, "+ 1", "+ 2")],
    "the count is in 16 bits": [changed(COUNT, "critic->steps + 1", "(uint16_t)(critic->steps - 1) + 2")],
    "a flight's last decision gets no step": [changed(STEP, "take_step(critic, state);", "{ if (n > 0) take_step(critic, state); else critic->steps++; }")],
    # The updates
    "no λ": [changed(FUTURE, "critic->settings.discount * ", "")],
    "the actor updates the first action": [changed(ACTOR, "[last.action]", "[ACCEPT]")],
    "the actor sees the new V": [(VALUE, ""), after(FEEDBACK, "entry->value += beta * feedback; feedback -= beta * feedback;")],
    "ρ follows the latest step": [changed(RHO, "critic->total_reward / critic->total_time", "last.reward / last.time")],
}  # fmt: skip


class RareBug(NamedTuple):
    """It needs other options to show, and perhaps other fares than the paper's."""

    edits: list
    options: str
    equation: str
    fares: str | None = None


THIN_DEMAND = "fare,mean_demand,cancel_probability,cancel_penalty\n100,1,0.1,50\n250,0.5,0.3,10\n"
RARE_BUGS = {
    "an empty flight takes no time": RareBug([changed(CLOSE, "last->time", "if (flight->count) last->time")], "", "the times", THIN_DEMAND),
    "no projection": RareBug([changed(ACTOR, "projected(preference, critic->settings.bound)", "preference")], "--bound 0.5", "Step 3"),
    "the count stalls in float32": RareBug([changed(COUNT, "critic->steps + 1", "fmin(critic->steps + 1, 0x1p24)")], "--flights 125011 --stride 125000", "Equation (14)"),
    # This bias is below the one that a pass on 1,000 flights says it could have missed.
    "2% of actions at random": RareBug([OWN_DRAWS, before(EXPLORE, "if (U < 0.02) chance = 0.5;")], "--flights 10000", "Step 2"),
}  # fmt: skip

FROZEN_BUGS = {
    "the frozen policy still explores": [OWN_DRAWS, (BEST, "return explore(entry, U);\n")],
    "the frozen policy explores once in 10,000": [OWN_DRAWS, before(BEST, "if (U < 1e-4) return explore(entry, U);")],
    "the frozen policy sees the previous customer's class": [changed(SEEN, "customer->fare_class", "customer[-(n > 0)].fare_class")],
    "the frozen policy has too few indices for PI": [after(SEEN, "if (seen >= 20 * critic->airline->classes) seen = 19 * critic->airline->classes + customer->fare_class;")],
    "the frozen policy takes the worst action": [changed(BEST, ">=", "<=")],
    "the frozen policy looks only at P of accepting": [changed(BEST, "entry->preferences[DENY]", "0")],
    "the frozen policy denies those who will cancel": [after(DECIDE, "if (customer->cancellation < critic->airline->horizon) customer->action = DENY;")],
    "the frozen policy stops at capacity": [after(DECIDE, "if (cabin.held >= critic->airline->capacity) customer->action = DENY;")],
    "the frozen policy still learns": [("        sell_frozen(&critic, &flight);\n        log_flight", "draw_for_actions(&generator, &flight); sell_and_learn(&critic, &flight); log_flight")],
}  # fmt: skip

SINGLE_PRECISION = [
    ("    double preferences[2], value;\n", "float preferences[2], value;\n"),
    ("    double total_reward, total_time, rho;\n", "float total_reward, total_time, rho;\n"),
    ("    double reward, time;\n", "float reward, time;\n"),
    ("print_pair(const double *pair)", "print_pair(const float *pair)"),
    *((f"    double {name} =", f"    float {name} =") for name in ("chance", "k", "log_k", "beta", "alpha", "gamma", "future", "feedback", "preference", "index")),
    (CHANCE, CHANCE.replace("exp", "expf")),
]  # fmt: skip

LOOK_AHEAD = [
    # The next flight is drawn early, and its first customer ends the last step of this one.
    (DRAW_AND_LEARN, "static Flight next; if (!flown) draw_customers(&options->airline, &generator, &next); Flight spare = flight; flight = next; next = spare; draw_customers(&options->airline, &generator, &next); draw_for_actions(&generator, &flight); sell_and_learn(&critic, &flight); void look_ahead(Critic *, Customer *); if (next.count && critic.steps < critic.decisions) look_ahead(&critic, next.customers);\n"),
    before("void sell_and_learn(Critic *critic, Flight *flight) {\n", "void look_ahead(Critic *critic, Customer *first) { critic->last.time += first->arrival; take_step(critic, first->fare_class); }"),
]  # fmt: skip

REWRITES = {
    "as shipped": [],
    "single precision": SINGLE_PRECISION,
    "single precision, with the times too": [*SINGLE_PRECISION, after(GAP, "now = (float)now;"), ("    double cancellation;", "    float cancellation;")],
    "look-ahead": LOOK_AHEAD,
    "another generator": [OWN_DRAWS, (UNIFORM, "return U;\n")],
    "draws of 24 bits": [(UNIFORM, "return ((scrambled(generator->count) >> 40) + 0.5) * 0x1p-24;\n")],
    "another order of draws": [before(CLASS, "customer->action_draw = uniform(generator); double cancels = uniform(generator);"), changed(CANCELS, "uniform(generator)", "cancels"), NO_ACTION_DRAW],
    "the action's draw is what the class left of its own": [keeping(CLASS), before(CANCELS, "double left = demand * customer->action_draw; for (int c = 0; c < customer->fare_class; c++) left -= airline->mean_demands[c]; customer->action_draw = left / airline->mean_demands[customer->fare_class];"), NO_ACTION_DRAW],
    "low draws deny": [(EXPLORE, "return draw < 1 - chance ? DENY : ACCEPT;\n")],
    "Gumbel noise": [OWN_DRAWS, (EXPLORE, "return entry->preferences[ACCEPT] - log(-log(U)) > entry->preferences[DENY] - log(-log(U)) ? ACCEPT : DENY;\n")],
    "padded tables": [("    critic->indices = (int)index + 1;\n", "critic->indices = (int)index + 256;\n")],
    "the updates as printed": [(VALUE, "entry->value = (1 - beta) * entry->value + beta * (last.reward - critic->rho * last.time + future);\n"), (RHO, "critic->rho = (1 - gamma) * critic->rho + gamma * critic->total_reward / critic->total_time;\n")],
    "one clock for all flights": [after(OPEN, "static double opened, before; if (!critic->decisions) opened = before = 0;"), (WAIT, "last->time = opened + customer->arrival - before; before = opened + customer->arrival;\n"), (CLOSE, "opened += critic->airline->horizon;\n")],
    "tables after every flight": [("    if (place == 0 || place == WINDOW || is_last) log_tables(critic);\n", "log_tables(critic);\n")],
    "tables at the end alone": [("place == 0 || place == WINDOW || is_last", "is_last")],
    "no cancellation for a denied customer": [('printf("%.17g", all[n].cancellation)', 'all[n].action == DENY || all[n].cancellation > 100 ? printf("null") : printf("%.17g", all[n].cancellation)')],
}  # fmt: skip
