/* Section 5.4.2: the seats and the money of one flight. */
#include "airline.h"

/* The bumping penalty of the last booking held, if it is charged before departure. */
static double early_penalty(const Cabin *cabin) {
    bool is_overbooked = cabin->held > cabin->airline->capacity;
    return cabin->charges_at_booking && is_overbooked ? cabin->airline->bump_penalty : 0;
}

/* Few customers cancel, so a sorted list is enough. */
static void await_cancellation(Cabin *cabin, Customer *customer) {
    Customer **link = &cabin->next_to_cancel;
    while (*link && (*link)->cancellation < customer->cancellation) link = &(*link)->next_to_cancel;
    customer->next_to_cancel = *link;
    *link = customer;
}

double cabin_book(Cabin *cabin, Customer *customer) {
    const Airline *airline = cabin->airline;
    cabin->sold[customer->fare_class]++;
    cabin->held++;
    if (customer->cancellation <= airline->horizon) await_cancellation(cabin, customer);
    double money = airline->fares[customer->fare_class] - early_penalty(cabin);
    cabin->revenue += money;
    return money;
}

double cabin_advance(Cabin *cabin, double time) {
    const Airline *airline = cabin->airline;
    double money = 0;
    while (cabin->next_to_cancel && cabin->next_to_cancel->cancellation <= time) {
        int c = cabin->next_to_cancel->fare_class;
        double refund = airline->fares[c] - airline->cancel_penalties[c];
        money += early_penalty(cabin) - refund;
        cabin->sold[c]--;
        cabin->held--;
        cabin->next_to_cancel = cabin->next_to_cancel->next_to_cancel;
    }
    cabin->revenue += money;
    return money;
}

double cabin_depart(Cabin *cabin, Flight *flight) {
    const Airline *airline = cabin->airline;
    double money = cabin_advance(cabin, airline->horizon);
    flight->boarded = cabin->held < airline->capacity ? cabin->held : airline->capacity;
    flight->bumped = cabin->held - flight->boarded;
    double penalty = cabin->charges_at_booking ? 0 : airline->bump_penalty * flight->bumped;
    flight->revenue = cabin->revenue - penalty;
    return money - penalty;
}

/* Section 5.3: a class is open while it and all cheaper classes hold fewer than its limit. */
void sell_by_limits(const Airline *airline, const double *limits, Flight *flight) {
    Cabin cabin = {.airline = airline};
    for (int n = 0; n < flight->count; n++) {
        Customer *customer = &flight->customers[n];
        cabin_advance(&cabin, customer->arrival);
        int nested = 0;
        for (int c = 0; c <= customer->fare_class; c++) nested += cabin.sold[c];
        customer->action = nested < limits[customer->fare_class] ? ACCEPT : DENY;
        if (customer->action == ACCEPT) cabin_book(&cabin, customer);
    }
    cabin_depart(&cabin, flight);
}
