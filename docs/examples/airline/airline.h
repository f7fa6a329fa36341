/* The types and functions that the files of this program share. main.c says how to use it. */
#ifndef AIRLINE_H
#define AIRLINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_CLASSES = 100 };
enum { ACCEPT, DENY };

/* One flight, sold again and again. The classes run from the cheapest to the dearest. */
typedef struct {
    int classes, capacity;
    double bump_penalty, horizon;
    double fares[MAX_CLASSES], cancel_penalties[MAX_CLASSES];
    double mean_demands[MAX_CLASSES], cancel_probabilities[MAX_CLASSES];
} Airline;

typedef struct Customer {
    double arrival;
    double cancellation; /* Any time past the horizon means never. */
    int fare_class;
    int action;
    double action_draw;              /* What a learning critic decides with. */
    struct Customer *next_to_cancel; /* The cabin's list. */
} Customer;

/* The customers in order of arrival. Selling the flight fills in their actions, and the rest. */
typedef struct {
    Customer *customers;
    int count, room;
    double revenue;
    int boarded, bumped;
} Flight;

/* customers.c: the random numbers */

typedef struct {
    uint64_t count;
} Generator;

typedef enum { FOR_LEARNING, FOR_EVALUATION } Purpose;

Generator new_generator(uint64_t seed, Purpose purpose);
void draw_customers(const Airline *airline, Generator *generator, Flight *flight);
void draw_for_actions(Generator *generator, Flight *flight);

/* cabin.c: the seats and the money. Each function that returns a double returns what it earns. */

typedef struct {
    const Airline *airline;
    bool charges_at_booking;
    int held, sold[MAX_CLASSES];
    Customer *next_to_cancel;
    double revenue;
} Cabin;

double cabin_book(Cabin *cabin, Customer *customer);
double cabin_advance(Cabin *cabin, double time);
double cabin_depart(Cabin *cabin, Flight *flight);
void sell_by_limits(const Airline *airline, const double *limits, Flight *flight);

/* critic.c: the learner */

typedef struct {
    double divisor, discount, bound;
    bool charges_at_booking;
} Settings;

typedef struct {
    double preferences[2], value;
} Entry;

/* A decision, with the reward and the time that have followed it so far. */
typedef struct {
    int state, action;
    double reward, time;
} Decision;

/* A critic starts with its airline and its settings, and with all else 0. */
typedef struct {
    const Airline *airline;
    Settings settings;
    Entry *table; /* The state (c, PI) is at PI * classes + c. */
    int indices;  /* The table has room for each PI below this. */
    int64_t decisions, steps;
    double total_reward, total_time, rho;
    Decision last; /* Its step waits for the next customer, who shows the next state. */
} Critic;

void make_room(Critic *critic, double index);
void sell_and_learn(Critic *critic, Flight *flight);
void sell_frozen(Critic *critic, Flight *flight);

/* options.c: the command line */

typedef struct {
    Airline airline;
    Settings settings;
    bool has_limits;
    double limits[MAX_CLASSES];
    int64_t seed, seeds, flights, evaluation_flights, stride;
} Options;

enum { WINDOW = 10 }; /* The flights between two tables lines of a log. */

Options read_options(const char *fares_path, char **words, const char *const *idle);

/* logs.c: what the audit reads */

void log_learning_header(const Critic *critic);
void log_frozen_header(const Critic *critic);
void log_limits_header(const Airline *airline, const double *limits);
void log_tables(const Critic *critic);
void log_flight(const Flight *flight, const Critic *learner);
void print_tables(const Critic *critic);

/* adapter.c: what the check talks to */

void serve_checks(void);

/* errors.c */

_Noreturn void refuse(const char *format, ...);
void *resized(void *block, size_t count, size_t size);

#endif
