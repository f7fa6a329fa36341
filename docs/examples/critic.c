#include "critic.h"

#include <math.h>

/* The first index whose running sum passes `target`, or else the last with any weight. */
static int pick(const double *weights, int count, double target) {
    int last = 0;
    for (int index = 0; index < count; index++) {
        if (weights[index] > 0) last = index;
        if ((target -= weights[index]) < 0) break;
    }
    return last;
}

static int boltzmann(const double *preferences, int count, double draw) {
    double weights[count], largest = preferences[0], mass = 0;
    for (int a = 1; a < count; a++)
        if (preferences[a] > largest) largest = preferences[a];
    for (int a = 0; a < count; a++) mass += weights[a] = exp(preferences[a] - largest);
    return pick(weights, count, draw * mass);
}

StepSizes critic_step_sizes(double k) {
    double beta = 0.01 / (k + 1), logarithm = log(k + 1);
    return (StepSizes){beta * logarithm, beta, beta / logarithm};
}

int critic_step(const Model *model, double discount, double bound, StepSizes sizes,
                double action_draw, double transition_draw, Tables *tables) {
    int i = tables->state, first = model->first_row[i], actions = model->first_row[i + 1] - first;
    int row = first + boltzmann(tables->preferences + first, actions, action_draw);
    long start = (long)row * model->states;
    int j = pick(model->probabilities + start, model->states, transition_draw);
    double reward = model->rewards[start + j], time = model->times[start + j];

    double feedback = discount * tables->values[j] - tables->values[i] + reward - tables->rho * time;
    double preference = tables->preferences[row] + sizes.alpha * feedback;
    tables->preferences[row] = preference > bound ? bound : preference < -bound ? -bound : preference;
    tables->values[i] += sizes.beta * feedback;
    tables->total_reward += reward;
    tables->total_time += time;
    tables->rho += sizes.gamma * (tables->total_reward / tables->total_time - tables->rho);
    tables->state = j;
    return row - first;
}

void critic_run(const Model *model, double discount, double bound, long steps,
                const double *action_draws, const double *transition_draws, Tables *tables) {
    for (long k = 0; k < steps; k++)
        critic_step(model, discount, bound, critic_step_sizes(k + 1), action_draws[k],
                    transition_draws[k], tables);
}
