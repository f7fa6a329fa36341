/* critic.c as an adapter: cc -O2 adapter.c critic.c -lm -o adapter */
#include "requests.h"

#include "critic.h"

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

static void answer(void) {
    if (has_text("op", "hello")) {
        printf("\"output\":{\"protocol\":1,\"operations\":[\"step_sizes\",\"step\",\"run\"]}");
    } else if (has_text("op", "step_sizes")) {
        StepSizes sizes = critic_step_sizes(number("k"));
        printf("\"output\":{\"alpha\":%.17g,\"beta\":%.17g,\"gamma\":%.17g}", sizes.alpha,
               sizes.beta, sizes.gamma);
    } else if (has_text("op", "step")) {
        answer_step();
    } else if (has_text("op", "run")) {
        answer_run();
    } else {
        printf("\"unsupported\":true");
    }
}

int main(void) {
    serve(answer);
    return 0;
}
