/* The options and the file of fares. Whatever is not understood is refused. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "airline.h"

static const char HEADINGS[] = "fare,mean_demand,cancel_probability,cancel_penalty";
static const double MAX_DEMAND = 1e6, MAX_AMOUNT = 1e12;

/* Reads up to `most` numbers between commas, such as 90,10%. Returns how many, or 0 if it can't. */
static int read_numbers(const char *text, double *numbers, int most) {
    for (int count = 0; count < most; count++) {
        char *end;
        numbers[count] = strtod(text, &end);
        if (end == text || !(numbers[count] >= 0 && numbers[count] <= MAX_AMOUNT)) return 0;
        if (*end == '%') {
            numbers[count] /= 100;
            end++;
        }
        if (*end == '\0') return count + 1;
        if (*end != ',') return 0;
        text = end + 1;
    }
    return 0;
}

/* Returns what is wrong with the row, or NULL. */
static const char *add_class(Airline *airline, const char *row) {
    int c = airline->classes;
    double cells[4];
    if (c == MAX_CLASSES) return "there are too many classes";
    if (read_numbers(row, cells, 4) != 4) return "a row needs four numbers from 0 to 1e12";
    if (cells[0] <= (c > 0 ? airline->fares[c - 1] : 0)) return "fares must be above 0, and rise";
    if (cells[2] >= 1) return "cancel_probability must be below 1";
    airline->fares[c] = cells[0];
    airline->mean_demands[c] = cells[1];
    airline->cancel_probabilities[c] = cells[2];
    airline->cancel_penalties[c] = cells[3];
    airline->classes++;
    return NULL;
}

static void read_fares(const char *path, Airline *airline) {
    FILE *file = fopen(path, "r");
    if (!file) refuse("cannot read %s: %s", path, strerror(errno));
    char row[256];
    for (int line = 1; fgets(row, sizeof row, file); line++) {
        if (!strchr(row, '\n') && !feof(file)) refuse("%s, line %d: it is too long", path, line);
        row[strcspn(row, "\r\n")] = '\0';
        if (line == 1 && strcmp(row, HEADINGS) != 0)
            refuse("%s must start with %s", path, HEADINGS);
        if (line == 1 || row[0] == '\0') continue;
        const char *fault = add_class(airline, row);
        if (fault) refuse("%s, line %d: %s", path, line, fault);
    }
    if (ferror(file)) refuse("cannot read %s: %s", path, strerror(errno));
    fclose(file);

    double demand = 0;
    for (int c = 0; c < airline->classes; c++) demand += airline->mean_demands[c];
    if (demand == 0 || demand > MAX_DEMAND)
        refuse("%s: the total demand must be above 0, and at most %.0f", path, MAX_DEMAND);
}

static double amount(const char *name, const char *text) {
    double value;
    if (!read_numbers(text, &value, 1))
        refuse("%s needs a number from 0 to %g, not '%s'", name, MAX_AMOUNT, text);
    return value;
}

static double positive(const char *name, const char *text) {
    double value = amount(name, text);
    if (value < 1 / MAX_AMOUNT) refuse("%s must be at least %g", name, 1 / MAX_AMOUNT);
    return value;
}

static int64_t whole(const char *name, const char *text, double least, double most) {
    double value;
    if (!read_numbers(text, &value, 1) || value != floor(value) || value < least || value > most)
        refuse("%s needs a whole number from %.0f to %.0f, not '%s'", name, least, most, text);
    return (int64_t)value;
}

static double discount(const char *text) {
    double value = amount("--discount", text);
    if (value >= 1) refuse("--discount must be below 1");
    return value;
}

static bool is_at_booking(const char *timing) {
    if (strcmp(timing, "booking") == 0) return true;
    if (strcmp(timing, "departure") == 0) return false;
    refuse("--timing is booking or departure, not '%s'", timing);
}

static void read_limits(const char *text, Options *options) {
    int classes = options->airline.classes;
    bool is_valid = read_numbers(text, options->limits, classes) == classes;
    for (int c = 0; c < classes; c++) is_valid &= options->limits[c] == floor(options->limits[c]);
    if (!is_valid)
        refuse("--limits needs %d whole numbers between commas, not '%s'", classes, text);
    options->has_limits = true;
}

static void set_option(const char *name, const char *text, Options *options) {
    Airline *airline = &options->airline;
    Settings *settings = &options->settings;
    if (!strcmp(name, "--capacity")) airline->capacity = (int)whole(name, text, 1, 1e9);
    else if (!strcmp(name, "--bump-penalty")) airline->bump_penalty = amount(name, text);
    else if (!strcmp(name, "--horizon")) airline->horizon = positive(name, text);
    else if (!strcmp(name, "--divisor")) settings->divisor = positive(name, text);
    else if (!strcmp(name, "--timing")) settings->charges_at_booking = is_at_booking(text);
    else if (!strcmp(name, "--discount")) settings->discount = discount(text);
    else if (!strcmp(name, "--bound")) settings->bound = positive(name, text);
    else if (!strcmp(name, "--limits")) read_limits(text, options);
    else if (!strcmp(name, "--seed")) options->seed = whole(name, text, 0, 1e12);
    else if (!strcmp(name, "--seeds")) options->seeds = whole(name, text, 1, 1e12);
    else if (!strcmp(name, "--flights")) options->flights = whole(name, text, 1, 1e12);
    else if (!strcmp(name, "--evaluate")) options->evaluation_flights = whole(name, text, 2, 1e12);
    else if (!strcmp(name, "--stride")) options->stride = whole(name, text, WINDOW, 1e12);
    else refuse("there is no option '%s'", name);
}

Options read_options(const char *fares_path, char **words, const char *const *idle) {
    Options options = {
        .airline = {.capacity = 100, .bump_penalty = 300, .horizon = 100},
        .settings = {.divisor = 500, .discount = 0.9, .bound = 100, .charges_at_booking = true},
        .seeds = 10,
        .flights = 1000,
        .evaluation_flights = 1000,
        .stride = WINDOW,
    };
    read_fares(fares_path, &options.airline);
    for (; words[0]; words += 2) {
        for (int n = 0; idle[n]; n++)
            if (strcmp(words[0], idle[n]) == 0) refuse("%s has no effect on this command", idle[n]);
        /* No option takes an empty value, so a missing one is refused too. */
        set_option(words[0], words[1] ? words[1] : "", &options);
    }
    return options;
}
