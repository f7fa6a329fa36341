/* The operations `booking_run` and `flight` of docs/protocol.md, from the code that runs seeds. */
#include "../requests.h"

#include "airline.h"

static Airline read_airline(void) {
    Field fares = list("fares");
    if (fares.count > MAX_CLASSES) refuse("there are more than %d classes", MAX_CLASSES);
    Airline airline = {.classes = fares.count,
                       .capacity = (int)number("capacity"),
                       .bump_penalty = number("bump_penalty"),
                       .horizon = number("horizon")};
    size_t size = fares.count * sizeof(double);
    memcpy(airline.fares, fares.numbers, size);
    memcpy(airline.cancel_penalties, list("cancel_penalties").numbers, size);
    return airline;
}

/* The customers of all of the request's flights, in one array. */
static Customer *read_customers(Field arrivals) {
    const double *classes = list("classes").numbers;
    const double *cancellations = list("cancellations").numbers;
    Customer *customers = allocate(arrivals.count, sizeof(Customer));
    for (int n = 0; n < arrivals.count; n++) {
        customers[n].arrival = arrivals.numbers[n];
        customers[n].fare_class = (int)classes[n];
        customers[n].cancellation = cancellations[n];
    }
    return customers;
}

static void answer_flight(void) {
    Airline airline = read_airline();
    Field arrivals = list("arrivals");
    Flight flight = {.customers = read_customers(arrivals), .count = arrivals.count};
    sell_by_limits(&airline, list("booking_limits").numbers, &flight);
    printf("\"output\":{\"revenue\":%.17g,\"boarded\":%d,\"bumped\":%d}", flight.revenue,
           flight.boarded, flight.bumped);
}

static void answer_booking_run(void) {
    Airline airline = read_airline();
    Settings settings = {.divisor = number("divisor"),
                         .discount = number("discount"),
                         .bound = number("bound"),
                         .charges_at_booking = has_text("timing", "booking")};
    Critic critic = {.airline = &airline, .settings = settings};
    make_room(&critic, number("indices") - 1);

    Field arrivals = list("arrivals");
    Field draws = list("action_draws");
    Customer *customers = read_customers(arrivals);
    for (int n = 0; n < draws.count; n++) customers[n].action_draw = draws.numbers[n];

    /* One more customer must come, to end the last step. */
    int needed = draws.count + 1;
    for (const int *start = arrivals.starts; start[0] < needed; start++) {
        int end = start[1] < needed ? start[1] : needed;
        Flight flight = {.customers = customers + start[0], .count = end - start[0]};
        sell_and_learn(&critic, &flight);
    }

    int state = critic.last.state;
    printf("\"output\":{\"state\":[%d,%d],", state % airline.classes, state / airline.classes);
    print_tables(&critic);
    putchar('}');
    free(critic.table);
}

static void answer(void) {
    if (has_text("op", "hello")) {
        printf("\"output\":{\"protocol\":1,\"operations\":[\"flight\",\"booking_run\"]}");
    } else if (has_text("op", "flight")) {
        answer_flight();
    } else if (has_text("op", "booking_run")) {
        answer_booking_run();
    } else {
        printf("\"unsupported\":true");
    }
}

void serve_checks(void) { serve(answer); }
