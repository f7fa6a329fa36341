/* Section 5.4.2: the customers of a flight, from a generator of our own. */
#include <math.h>

#include "airline.h"

/* The generator is SplitMix64, which scrambles a counter. */
static uint64_t scrambled(uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    return bits ^ bits >> 31;
}

static double uniform(Generator *generator) {
    generator->count += 0x9e3779b97f4a7c15u;
    return (scrambled(generator->count) >> 11) * 0x1p-53;
}

/* Each seed and purpose starts at a place of its own in the cycle of 2^64 draws. */
Generator new_generator(uint64_t seed, Purpose purpose) {
    return (Generator){scrambled(2 * seed + purpose)};
}

/* The class whose share of the total demand holds `target`. */
static int class_at(const Airline *airline, double target) {
    int fare_class = 0;
    double demand = 0;
    for (int c = 0; c < airline->classes - 1; c++) {
        demand += airline->mean_demands[c];
        fare_class += target >= demand;
    }
    return fare_class;
}

static Customer *add_customer(Flight *flight) {
    if (flight->count == flight->room) {
        flight->room = 2 * flight->room + 16;
        flight->customers = resized(flight->customers, flight->room, sizeof(Customer));
    }
    return &flight->customers[flight->count++];
}

void draw_customers(const Airline *airline, Generator *generator, Flight *flight) {
    double demand = 0;
    for (int c = 0; c < airline->classes; c++) demand += airline->mean_demands[c];
    double mean_gap = airline->horizon / demand;

    flight->count = 0;
    double now = 0;
    while (true) {
        now -= mean_gap * log(1 - uniform(generator));
        if (now >= airline->horizon) return;
        Customer *customer = add_customer(flight);
        customer->arrival = now;
        customer->fare_class = class_at(airline, demand * uniform(generator));
        customer->cancellation = 2 * airline->horizon;
        if (uniform(generator) < airline->cancel_probabilities[customer->fare_class])
            customer->cancellation = now + uniform(generator) * (airline->horizon - now);
    }
}

/* Step 2 needs a fresh draw for each decision: none that made a customer will do. */
void draw_for_actions(Generator *generator, Flight *flight) {
    for (int n = 0; n < flight->count; n++) flight->customers[n].action_draw = uniform(generator);
}
