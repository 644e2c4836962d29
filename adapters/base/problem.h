/* The error convention of everything outside the core. A function that can fail returns false or
 * null, and fills in the caller's Problem with a message for the user. The message names the place,
 * the cause and the remedy, and is cut off if it is too long. */
#ifndef SKORO_PROBLEM_H
#define SKORO_PROBLEM_H

#include <stdbool.h>
#include <stdio.h>

#define PRINTF_LIKE(format_at, arguments_at)                                                       \
    __attribute__((format(printf, format_at, arguments_at)))

typedef struct {
    char text[1024];
} Problem;

/* Sets the message and evaluates to false, so that a function can `return FAIL(...)`. */
#define FAIL(problem, ...) (problem_set(problem, __VA_ARGS__), false)

/* The arguments may include the problem's own text, so that a caller can add context to it. */
PRINTF_LIKE(2, 3) void problem_set(Problem *problem, const char *format, ...);

#endif
