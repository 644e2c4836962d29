#ifndef SKORO_PROBLEM_H
#define SKORO_PROBLEM_H

#include <stdbool.h>
#include <stdio.h>

#define PRINTF_LIKE(format_at, arguments_at)                                                       \
    __attribute__((format(printf, format_at, arguments_at)))

/* An error for a person: the place, the cause and the remedy. */
typedef struct {
    char text[1024];
} Problem;

/* Writes the text, and is false, so that a function can `return FAIL(...)`. */
#define FAIL(problem, ...) (problem_set(problem, __VA_ARGS__), false)

/* The arguments may include the problem's own text. */
PRINTF_LIKE(2, 3) void problem_set(Problem *problem, const char *format, ...);

#endif
