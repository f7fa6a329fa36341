/* The log of flights, as docs/audit.md describes it. Each float has all of its 17 digits. */
#include <inttypes.h>
#include <stdio.h>

#include "airline.h"

/* Prints `key` and then a JSON list, whose entry `n` the statement `item` prints. */
#define PRINT_LIST(key, n, count, item)     \
    do {                                    \
        printf("%s[", key);                 \
        for (int n = 0; n < (count); n++) { \
            if (n > 0) putchar(',');        \
            item;                           \
        }                                   \
        putchar(']');                       \
    } while (0)

static void print_pair(const double *pair) { printf("[%.17g,%.17g]", pair[ACCEPT], pair[DENY]); }

static void print_preferences(const Critic *critic) {
    int classes = critic->airline->classes;
    PRINT_LIST("\"preferences\":", c, classes,
        PRINT_LIST("", i, critic->indices, print_pair(critic->table[i * classes + c].preferences)));
}

void print_tables(const Critic *critic) {
    int classes = critic->airline->classes;
    print_preferences(critic);
    PRINT_LIST(",\"values\":", c, classes,
        PRINT_LIST("", i, critic->indices, printf("%.17g", critic->table[i * classes + c].value)));
    printf(",\"total_reward\":%.17g,\"total_time\":%.17g,\"rho\":%.17g", critic->total_reward,
           critic->total_time, critic->rho);
}

void log_tables(const Critic *critic) {
    printf("{\"k\":%" PRId64 ",", critic->steps);
    print_tables(critic);
    puts("}");
}

/* `learner` has just sold the flight. It is NULL for a seller who does not learn. */
void log_flight(const Flight *flight, const Critic *learner) {
    const Customer *all = flight->customers;
    int count = flight->count;
    putchar('{');
    if (learner) printf("\"k\":%" PRId64 ",", learner->decisions - count);
    PRINT_LIST("\"arrivals\":", n, count, printf("%.17g", all[n].arrival));
    PRINT_LIST(",\"classes\":", n, count, printf("%d", all[n].fare_class));
    PRINT_LIST(",\"cancellations\":", n, count, printf("%.17g", all[n].cancellation));
    PRINT_LIST(",\"actions\":", n, count, printf("%d", all[n].action));
    printf(",\"revenue\":%.17g}\n", flight->revenue);
}

static void start_header(int version, const Airline *airline) {
    printf("{\"format_version\":%d,\"kind\":\"flights\",\"capacity\":%d,", version,
           airline->capacity);
    printf("\"bump_penalty\":%.17g,\"horizon\":%.17g,", airline->bump_penalty, airline->horizon);
}

void log_learning_header(const Critic *critic) {
    Settings settings = critic->settings;
    start_header(2, critic->airline);
    printf("\"divisor\":%.17g,\"timing\":\"%s\",", settings.divisor,
           settings.charges_at_booking ? "booking" : "departure");
    printf("\"discount\":%.17g,\"bound\":%.17g,\"schedule\":\"paper\"}\n", settings.discount,
           settings.bound);
}

void log_frozen_header(const Critic *critic) {
    start_header(2, critic->airline);
    printf("\"divisor\":%.17g,", critic->settings.divisor);
    print_preferences(critic);
    puts("}");
}

void log_limits_header(const Airline *airline, const double *limits) {
    start_header(1, airline);
    PRINT_LIST("\"booking_limits\":", c, airline->classes, printf("%.0f", limits[c]));
    puts("}");
}
