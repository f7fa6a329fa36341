/* The lines of the adapter protocol, for both C adapters. Include it first, for `getline`.
 *
 * Keys are unique in a request and values are nested lists of numbers, so it needs no JSON library.
 */
#ifndef REQUESTS_H
#define REQUESTS_H

#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

static int has_text(const char *key, const char *text) {
    const char *found = after_key(key) + 1;
    return strncmp(found, text, strlen(text)) == 0 && found[strlen(text)] == '"';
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

/* Until the input ends, `answer` prints each reply but for its id and its braces. */
static void serve(void (*answer)(void)) {
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        printf("{\"id\":%.0f,", number("id"));
        answer();
        puts("}");
        fflush(stdout);
        while (block_count > 0) free(blocks[--block_count]);
    }
    free(line);
}

#endif
