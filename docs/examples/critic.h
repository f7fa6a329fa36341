/* Steps 2 to 5 of the semi-Markov adaptive critic, on flat arrays. */
#ifndef CRITIC_H
#define CRITIC_H

/* State i owns rows first_row[i] to first_row[i + 1] - 1. A row has `states` entries. */
typedef struct {
    int states;
    const int *first_row;
    const double *probabilities, *rewards, *times;
} Model;

/* `preferences` has one entry a row, and `values` one a state. */
typedef struct {
    int state;
    double *preferences, *values;
    double total_reward, total_time, rho;
} Tables;

typedef struct {
    double alpha, beta, gamma;
} StepSizes;

StepSizes critic_step_sizes(double k);

/* Returns the action taken. */
int critic_step(const Model *model, double discount, double bound, StepSizes sizes,
                double action_draw, double transition_draw, Tables *tables);

void critic_run(const Model *model, double discount, double bound, long steps,
                const double *action_draws, const double *transition_draws, Tables *tables);

#endif
