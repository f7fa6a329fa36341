/* The paper's airline critic, made fast, with all that it takes to show that it is right.
 *
 * In this folder:
 *
 *   cc -O2 *.c -lm -o airline
 *   smdp-ref check -- ./airline adapter
 *   ./airline learn 3-FS1a.csv | smdp-ref audit 3-FS1a.csv -
 *   ./airline frozen 3-FS1a.csv | smdp-ref audit 3-FS1a.csv -
 *   ./airline limits 3-FS1a.csv --limits 83,113,125 | smdp-ref audit 3-FS1a.csv -
 *   ./airline seeds 3-FS1a.csv --limits 83,113,125 --seeds 100
 *
 * `adapter` lets the check try the arithmetic on draws that it hands over. The next three draw for
 * themselves, and print a log: of the critic as it learns, of the policy that it ends with, and of
 * booking limits, here those of EMSR-b. `seeds` compares the last two on the same customers, and
 * prints a line of CSV for each seed.
 *
 * USAGE below lists the options. All of the commands run the same functions on the same draws, so
 * the three logs of a seed show the very flights that are behind its line of CSV.
 */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "airline.h"

static const char USAGE[] =
    "give `adapter`, or `learn|frozen|limits|seeds FARES.csv [OPTION VALUE ...]`.\n"
    "The options, with their defaults:\n"
    "  --capacity 100      the seats\n"
    "  --bump-penalty 300  the cost of a passenger who finds no seat\n"
    "  --horizon 100       the days for which a flight is on sale\n"
    "  --divisor 500       D of Equation (13)\n"
    "  --timing booking    when the learner pays for bumping: booking or departure\n"
    "  --discount 0.9      lambda\n"
    "  --bound 100         q_0\n"
    "  --flights 1000      the flights to learn from\n"
    "  --evaluate 1000     the flights that the frozen critic and the booking limits sell\n"
    "  --limits A,B,...    the booking limits, which `limits` and `seeds` need\n"
    "  --seed 0            the seed, or for `seeds` the first of them\n"
    "  --seeds 10          how many seeds `seeds` runs\n"
    "  --stride 10         `learn` logs a window of 10 flights once in this many";

/* A window's first step is the last decision of the flight before it, so that flight is logged. */
static void log_if_due(const Options *options, int64_t flown, const Flight *flight,
                       const Critic *critic) {
    int64_t place = flown % options->stride;
    bool is_last = flown == options->flights - 1;
    if (place <= WINDOW) log_flight(flight, critic);
    if (place == 0 || place == WINDOW || is_last) log_tables(critic);
}

static Critic learn(const Options *options, int64_t seed, bool is_logged) {
    Critic critic = {.airline = &options->airline, .settings = options->settings};
    Generator generator = new_generator(seed, FOR_LEARNING);
    Flight flight = {0};
    if (is_logged) {
        log_learning_header(&critic);
        log_tables(&critic);
    }
    for (int64_t flown = 0; flown < options->flights; flown++) {
        draw_customers(&options->airline, &generator, &flight);
        draw_for_actions(&generator, &flight);
        sell_and_learn(&critic, &flight);
        if (is_logged) log_if_due(options, flown, &flight, &critic);
    }
    free(flight.customers);
    return critic;
}

static void run_learn(const Options *options) {
    Critic critic = learn(options, options->seed, true);
    free(critic.table);
}

static void run_frozen(const Options *options) {
    Critic critic = learn(options, options->seed, false);
    Generator generator = new_generator(options->seed, FOR_EVALUATION);
    Flight flight = {0};
    log_frozen_header(&critic);
    for (int64_t flown = 0; flown < options->evaluation_flights; flown++) {
        draw_customers(&options->airline, &generator, &flight);
        sell_frozen(&critic, &flight);
        log_flight(&flight, NULL);
    }
    free(flight.customers);
    free(critic.table);
}

static void run_limits(const Options *options) {
    if (!options->has_limits) refuse("`limits` needs --limits");
    Generator generator = new_generator(options->seed, FOR_EVALUATION);
    Flight flight = {0};
    log_limits_header(&options->airline, options->limits);
    for (int64_t flown = 0; flown < options->evaluation_flights; flown++) {
        draw_customers(&options->airline, &generator, &flight);
        sell_by_limits(&options->airline, options->limits, &flight);
        log_flight(&flight, NULL);
    }
    free(flight.customers);
}

/* Prints the revenue a day of both sellers, and the standard error of their difference. */
static void compare(const Options *options, int64_t seed) {
    Critic critic = learn(options, seed, false);
    Generator generator = new_generator(seed, FOR_EVALUATION);
    Flight flight = {0};
    double frozen_sum = 0, limits_sum = 0, squared_leads = 0;
    for (int64_t flown = 0; flown < options->evaluation_flights; flown++) {
        draw_customers(&options->airline, &generator, &flight);
        sell_frozen(&critic, &flight);
        double frozen = flight.revenue / options->airline.horizon;
        sell_by_limits(&options->airline, options->limits, &flight);
        double limits = flight.revenue / options->airline.horizon;
        frozen_sum += frozen;
        limits_sum += limits;
        squared_leads += (frozen - limits) * (frozen - limits);
    }
    double count = options->evaluation_flights;
    double lead = (frozen_sum - limits_sum) / count;
    double variance = fmax(squared_leads - count * lead * lead, 0) / (count - 1);
    printf("%" PRId64 ",%" PRId64 ",%.17g,%.17g,%.17g\n", seed, critic.steps, frozen_sum / count,
           limits_sum / count, sqrt(variance / count));
    free(flight.customers);
    free(critic.table);
}

static void run_seeds(const Options *options) {
    if (!options->has_limits) refuse("`seeds` needs --limits");
    puts("seed,steps,critic,limits,lead_error");
    for (int64_t done = 0; done < options->seeds; done++) compare(options, options->seed + done);
}

typedef struct {
    const char *name;
    void (*run)(const Options *options);
    const char *idle[9]; /* The options that would have no effect. */
} Command;

static const Command COMMANDS[] = {
    {"learn", run_learn, {"--seeds", "--evaluate", "--limits"}},
    {"frozen", run_frozen, {"--seeds", "--stride", "--limits"}},
    {"limits", run_limits,
     {"--seeds", "--stride", "--flights", "--divisor", "--timing", "--discount", "--bound"}},
    {"seeds", run_seeds, {"--stride"}},
};

static const Command *command_named(const char *name) {
    for (size_t n = 0; n < sizeof COMMANDS / sizeof *COMMANDS; n++)
        if (strcmp(name, COMMANDS[n].name) == 0) return &COMMANDS[n];
    refuse("%s", USAGE);
}

int main(int count, char **words) {
    if (count == 2 && strcmp(words[1], "adapter") == 0) {
        serve_checks();
    } else {
        if (count < 3) refuse("%s", USAGE);
        const Command *command = command_named(words[1]);
        Options options = read_options(words[2], words + 3, command->idle);
        command->run(&options);
    }
    if (fflush(stdout) != 0 || ferror(stdout)) refuse("cannot write the output");
    return 0;
}
