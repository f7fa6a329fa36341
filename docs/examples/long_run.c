/* critic.c on its own generator, with a log for the audit.
 *
 *   cc -O2 long_run.c critic.c -lm -o long_run
 *   ./long_run MODEL.csv STEPS [SEED [FIRST]] > run.jsonl
 *
 * MODEL.csv has the columns state, action, next_state, probability, reward and time, in that order,
 * with indices from 0 as labels and plain decimals. FIRST starts the count of steps late, for a test.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "critic.h"

enum { WINDOW = 5000, WINDOWS = 100 };
static const double DISCOUNT = 0.99, BOUND = 2;
static uint64_t generator;

/* The high bits of Knuth's 64-bit congruential generator, stirred once. */
static double uniform(void) {
    generator = generator * 6364136223846793005u + 1442695040888963407u;
    uint64_t stirred = (generator ^ generator >> 32) * 6364136223846793005u;
    return (stirred >> 11) * 0x1p-53;
}

static void refuse(const char *cause) {
    fprintf(stderr, "long_run: %s\n", cause);
    exit(2);
}

static void *checked(void *pointer, const char *what) {
    if (pointer) return pointer;
    perror(what);
    exit(2);
}

static void *zeros(size_t count, size_t size) { return checked(calloc(count + 1, size), "memory"); }

static void skip_header(FILE *file) {
    rewind(file);
    for (int c = 0; c != '\n' && c != EOF;) c = getc(file);
}

static int read_row(FILE *file, int *i, int *a, int *j, double *x) {
    int fields = fscanf(file, "%d,%d,%d,%lf,%lf,%lf", i, a, j, x, x + 1, x + 2);
    if (fields != EOF && (fields < 6 || *i < 0 || *a < 0 || *j < 0))
        refuse("a row needs three indices and three decimals");
    return fields == 6;
}

static Model read_model(const char *path) {
    FILE *file = checked(fopen(path, "r"), path);
    int states = 1, i, a, j;
    double x[3];
    for (skip_header(file); read_row(file, &i, &a, &j, x);)
        if (i >= states || j >= states) states = (i > j ? i : j) + 1;
    int *first_row = zeros(states, sizeof(int));
    for (skip_header(file); read_row(file, &i, &a, &j, x);)
        if (a >= first_row[i + 1]) first_row[i + 1] = a + 1;
    for (i = 0; i < states; i++) {
        if (first_row[i + 1] == 0) refuse("a state has no action");
        first_row[i + 1] += first_row[i];
    }
    size_t entries = (size_t)first_row[states] * states;
    double *all = zeros(3 * entries, sizeof(double));
    for (skip_header(file); read_row(file, &i, &a, &j, x);)
        for (int part = 0; part < 3; part++)
            all[part * entries + (size_t)(first_row[i] + a) * states + j] = x[part];
    fclose(file);
    return (Model){states, first_row, all, all + entries, all + 2 * entries};
}

static void log_tables(int64_t k, const Model *model, const Tables *tables) {
    printf("{\"k\":%" PRId64 ",\"preferences\":[", k);
    for (int i = 0; i < model->states; i++) {
        for (int row = model->first_row[i]; row < model->first_row[i + 1]; row++)
            printf("%s%.17g", row > model->first_row[i] ? "," : i ? ",[" : "[", tables->preferences[row]);
        putchar(']');
    }
    printf("],\"values\":[");
    for (int i = 0; i < model->states; i++) printf("%s%.17g", i ? "," : "", tables->values[i]);
    printf("],\"total_reward\":%.17g,\"total_time\":%.17g,\"rho\":%.17g}\n", tables->total_reward,
           tables->total_time, tables->rho);
}

int main(int count, char **words) {
    if (count < 3) refuse("give MODEL.csv STEPS [SEED [FIRST]]");
    Model model = read_model(words[1]);
    int64_t steps = atof(words[2]), first = count > 4 ? atof(words[4]) : 0;
    int64_t stride = steps > WINDOW * WINDOWS ? (steps - WINDOW) / (WINDOWS - 1) : WINDOW, place = 0;
    generator = count > 3 ? strtoull(words[3], NULL, 10) : 0;
    Tables tables = {.preferences = zeros(model.first_row[model.states], sizeof(double)),
                     .values = zeros(model.states, sizeof(double))};

    printf("{\"format_version\":1,\"discount\":%g,\"bound\":%g,\"schedule\":\"paper\"}\n", DISCOUNT, BOUND);
    log_tables(first, &model, &tables);
    for (int64_t k = first + 1; k <= first + steps; k++) {
        int state = tables.state;
        double action_draw = uniform(), transition_draw = uniform();
        int action = critic_step(&model, DISCOUNT, BOUND, critic_step_sizes(k), action_draw,
                                 transition_draw, &tables);
        if (++place <= WINDOW)
            printf("{\"k\":%" PRId64 ",\"state\":%d,\"action\":%d,\"next_state\":%d}\n", k, state,
                   action, tables.state);
        if (place == WINDOW || place == stride || k == first + steps) log_tables(k, &model, &tables);
        if (place == stride) place = 0;
    }
    return 0;
}
