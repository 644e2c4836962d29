/* Writes log lines to standard error and events to standard output without blocking, since a pipe
 * that nobody reads must not delay an alarm. Log lines are dropped when the reader is behind;
 * events are buffered up to a limit. */
#ifndef SKORO_OS_CONSOLE_H
#define SKORO_OS_CONSOLE_H

#include <stdint.h>

#include "adapters/base/buffer.h"

/* Logs one line, made printable and cut to PIPE_BUF bytes. Any thread may call this. */
PRINTF_LIKE(1, 2) void log_line(const char *format, ...);

/* A rate limit for one kind of log line: it allows a burst of a few lines, and then one every few
 * seconds. A zeroed LogLimit is valid. It has no lock. */
typedef struct {
    double busy_until; /* each logged line moves this time further ahead */
    uint64_t withheld; /* lines dropped since the last one that was logged */
} LogLimit;

PRINTF_LIKE(3, 4) void log_limited(LogLimit *limit, double now, const char *format, ...);

/* The buffer for standard output. It belongs to one thread at a time. */
typedef struct Console Console;

Console *console_create(void);
void console_destroy(Console *console);

/* Buffers a line, to which it adds the newline. If the buffer is full, it logs the loss instead. */
void console_add_line(Console *console, const char *line);

/* Writes buffered lines until none is left, or the reader has taken nothing for `timeout_ms`. */
void console_flush(Console *console, int timeout_ms);

#endif
