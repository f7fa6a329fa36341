/* How the program stops when it can't go on. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "airline.h"

_Noreturn void refuse(const char *format, ...) {
    va_list values;
    va_start(values, format);
    fputs("airline: ", stderr);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    exit(2);
}

void *resized(void *block, size_t count, size_t size) {
    block = realloc(block, count * size);
    if (!block) refuse("out of memory");
    return block;
}
