/* critic.c as an adapter: cc -O2 adapter.c critic.c -lm -o adapter
 *
 * Keys are unique in a request and values are nested lists of numbers, so it needs no JSON library.
 */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "critic.h"

/* A field's numbers in order, and how many of them come before each of its top-level items. */
typedef struct {
    double *numbers;
    int *starts;
    int count, items;
} Field;

static char *line;
static void *blocks[64]; /* What this request has allocated. */
static int block_count;

static void *allocate(size_t count, size_t size) {
    void *block = calloc(count + 1, size);
    if (!block) {
        perror("adapter");
        exit(1);
    }
    return blocks[block_count++] = block;
}

static const char *after_key(const char *key) {
    char quoted[64];
    snprintf(quoted, sizeof quoted, "\"%s\"", key);
    for (const char *at = line; (at = strstr(at, quoted));) {
        at += strlen(quoted);
        at += strspn(at, " ");
        if (*at == ':') return at + 1 + strspn(at + 1, " ");
    }
    fprintf(stderr, "adapter: the request has no %s\n", quoted);
    exit(1);
}

static double number(const char *key) { return strtod(after_key(key), NULL); }

static int is_operation(const char *name) {
    const char *op = after_key("op") + 1;
    return strncmp(op, name, strlen(name)) == 0 && op[strlen(name)] == '"';
}

static Field list(const char *key) {
    const char *at = after_key(key);
    Field field = {allocate(strlen(at), sizeof(double)), allocate(strlen(at), sizeof(int)), 0, 0};
    int depth = 0;
    do {
        char *end;
        double value = strtod(at, &end);
        if (end > at) {
            field.numbers[field.count++] = value;
            at = end;
            continue;
        }
        if (*at == '[' && ++depth == 2) field.starts[field.items++] = field.count;
        if (*at++ == ']') depth--;
    } while (depth > 0 && *at);
    field.starts[field.items] = field.count;
    return field;
}

static Model read_model(void) {
    Field probabilities = list("probabilities");
    int states = probabilities.items;
    for (int i = 0; i <= states; i++) probabilities.starts[i] /= states;
    return (Model){states, probabilities.starts, probabilities.numbers, list("rewards").numbers,
                   list("times").numbers};
}

static void print_list(const double *numbers, int count) {
    putchar('[');
    for (int index = 0; index < count; index++) printf("%s%.17g", index ? "," : "", numbers[index]);
    putchar(']');
}

static void print_tables(const Model *model, const Tables *tables) {
    printf("\"output\":{\"state\":%d,\"preferences\":[", tables->state);
    for (int i = 0; i < model->states; i++) {
        int first = model->first_row[i];
        if (i) putchar(',');
        print_list(tables->preferences + first, model->first_row[i + 1] - first);
    }
    printf("],\"values\":");
    print_list(tables->values, model->states);
    printf(",\"total_reward\":%.17g,\"total_time\":%.17g,\"rho\":%.17g}", tables->total_reward,
           tables->total_time, tables->rho);
}

static void answer_step(void) {
    Model model = read_model();
    Tables tables = {(int)number("state"),   list("preferences").numbers, list("values").numbers,
                     number("total_reward"), number("total_time"),        number("rho")};
    StepSizes sizes = {number("alpha"), number("beta"), number("gamma")};
    critic_step(&model, number("discount"), number("bound"), sizes, number("action_draw"),
                number("transition_draw"), &tables);
    print_tables(&model, &tables);
}

static void answer_run(void) {
    Model model = read_model();
    Tables tables = {.preferences = allocate(model.first_row[model.states], sizeof(double)),
                     .values = allocate(model.states, sizeof(double))};
    Field draws = list("action_draws");
    critic_run(&model, number("discount"), number("bound"), draws.count, draws.numbers,
               list("transition_draws").numbers, &tables);
    print_tables(&model, &tables);
}

int main(void) {
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        printf("{\"id\":%.0f,", number("id"));
        if (is_operation("hello")) {
            printf("\"output\":{\"protocol\":1,\"operations\":[\"step_sizes\",\"step\",\"run\"]}");
        } else if (is_operation("step_sizes")) {
            StepSizes sizes = critic_step_sizes(number("k"));
            printf("\"output\":{\"alpha\":%.17g,\"beta\":%.17g,\"gamma\":%.17g}", sizes.alpha,
                   sizes.beta, sizes.gamma);
        } else if (is_operation("step")) {
            answer_step();
        } else if (is_operation("run")) {
            answer_run();
        } else {
            printf("\"unsupported\":true");
        }
        puts("}");
        fflush(stdout);
        while (block_count > 0) free(blocks[--block_count]);
    }
    free(line);
    return 0;
}
