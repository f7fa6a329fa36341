/* Sections 3.2 and 5.2: the adaptive critic on the state (c, PI). It draws nothing itself. */
#include <math.h>
#include <string.h>

#include "airline.h"

enum { MAX_INDICES = 100000 };

/* Nothing caps the bookings, so nothing caps PI: the table grows to hold whatever comes. */
void make_room(Critic *critic, double index) {
    if (index < critic->indices) return;
    if (index >= MAX_INDICES) refuse("PI has passed %d; give a larger divisor", MAX_INDICES - 1);
    size_t old_size = (size_t)critic->indices * critic->airline->classes;
    critic->indices = (int)index + 1;
    size_t size = (size_t)critic->indices * critic->airline->classes;
    critic->table = resized(critic->table, size, sizeof(Entry));
    memset(critic->table + old_size, 0, (size - old_size) * sizeof(Entry));
}

/* Equation (13), rounded down. */
static int state_of(Critic *critic, const Cabin *cabin, int fare_class) {
    const Airline *airline = critic->airline;
    double worth = 0;
    for (int c = 0; c < airline->classes; c++) worth += airline->fares[c] * cabin->sold[c];
    double index = worth / critic->settings.divisor;
    make_room(critic, index);
    return (int)index * airline->classes + fare_class;
}

/* Step 2. If exp overflows, the chance is 0, as it should be. */
static int explore(const Entry *entry, double draw) {
    double chance = 1 / (1 + exp(entry->preferences[DENY] - entry->preferences[ACCEPT]));
    return draw < chance ? ACCEPT : DENY;
}

static double projected(double preference, double bound) {
    if (preference > bound) return bound;
    if (preference < -bound) return -bound;
    return preference;
}

/* Steps 3 to 5 for the last decision. */
static void take_step(Critic *critic, int next_state) {
    Decision last = critic->last;
    Entry *entry = &critic->table[last.state];
    critic->steps++;

    /* Equation (14), at k + 1 because log 1 is 0 */
    double k = critic->steps + 1;
    double log_k = log(k);
    double beta = 0.01 / k;
    double alpha = beta * log_k;
    double gamma = beta / log_k;

    /* Equation (4) */
    double future = critic->settings.discount * critic->table[next_state].value;
    double feedback = last.reward - critic->rho * last.time + future - entry->value;

    /* Equations (5) and (6) */
    double preference = entry->preferences[last.action] + alpha * feedback;
    entry->preferences[last.action] = projected(preference, critic->settings.bound);
    entry->value += beta * feedback;

    /* Equation (7) */
    critic->total_reward += last.reward;
    critic->total_time += last.time;
    critic->rho += gamma * (critic->total_reward / critic->total_time - critic->rho);
}

void sell_and_learn(Critic *critic, Flight *flight) {
    Cabin cabin = {.airline = critic->airline};
    cabin.charges_at_booking = critic->settings.charges_at_booking;
    Decision *last = &critic->last;
    double now = 0;
    for (int n = 0; n < flight->count; n++) {
        Customer *customer = &flight->customers[n];
        last->reward += cabin_advance(&cabin, customer->arrival);
        last->time += customer->arrival - now;
        now = customer->arrival;
        int state = state_of(critic, &cabin, customer->fare_class);
        if (critic->steps < critic->decisions) take_step(critic, state);

        customer->action = explore(&critic->table[state], customer->action_draw);
        critic->decisions++;
        *last = (Decision){.state = state, .action = customer->action};
        if (customer->action == ACCEPT) last->reward = cabin_book(&cabin, customer);
    }
    last->reward += cabin_depart(&cabin, flight);
    last->time += critic->airline->horizon - now;
}

/* Step 7. A tie goes to the first action, so a state that learning never saw accepts. */
static int best_action(const Entry *entry) {
    return entry->preferences[ACCEPT] >= entry->preferences[DENY] ? ACCEPT : DENY;
}

void sell_frozen(Critic *critic, Flight *flight) {
    Cabin cabin = {.airline = critic->airline};
    for (int n = 0; n < flight->count; n++) {
        Customer *customer = &flight->customers[n];
        cabin_advance(&cabin, customer->arrival);
        int seen = state_of(critic, &cabin, customer->fare_class);
        customer->action = best_action(&critic->table[seen]);
        if (customer->action == ACCEPT) cabin_book(&cabin, customer);
    }
    cabin_depart(&cabin, flight);
}
