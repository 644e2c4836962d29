/* Output that never waits: a pipe that nobody reads must not hold up a decision. */
#ifndef SKORO_OS_CONSOLE_H
#define SKORO_OS_CONSOLE_H

#include <stdint.h>

#include "adapters/base/buffer.h"

/* One printable line on standard error, from any thread. It is dropped if it would have to wait. */
PRINTF_LIKE(1, 2) void log_line(const char *format, ...);

/* Lets a few lines through at once, and then one every few seconds. Zero is a valid new one. */
typedef struct {
    double busy_until;
    uint64_t withheld;
} LogLimit;

PRINTF_LIKE(3, 4) void log_limited(LogLimit *limit, double now, const char *format, ...);

/* Lines for standard output, kept up to a bound while its reader is behind. */
typedef struct Console Console;

Console *console_create(void);
void console_destroy(Console *console);

void console_add_line(Console *console, const char *line);
void console_flush(Console *console, int timeout_ms);

#endif
