#include "console.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <poll.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/base/text.h"
#include "clock.h"

enum { MAX_BUFFERED_BYTES = 4 << 20, BURST_LINES = 5, SECONDS_PER_LINE = 5 };

static bool is_writable(int descriptor, int timeout_ms)
{
    return poll(&(struct pollfd){descriptor, POLLOUT, 0}, 1, timeout_ms) == 1;
}

PRINTF_LIKE(2, 0) static void write_line(uint64_t withheld, const char *format, va_list arguments)
{
    Buffer line = {0};
    buffer_add_text(&line, "skoro: ");
    buffer_vprint(&line, format, arguments);
    if (withheld > 0)
        buffer_print(&line, " (%" PRIu64 " more like it were not logged)", withheld);
    text_make_printable(line.data);
    line.size = line.size < PIPE_BUF ? line.size : PIPE_BUF - 1;
    buffer_add_text(&line, "\n");
    if (is_writable(STDERR_FILENO, 0))
        fwrite(line.data, 1, line.size, stderr);
    buffer_free(&line);
}

void log_line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line(0, format, arguments);
    va_end(arguments);
}

void log_limited(LogLimit *limit, double now, const char *format, ...)
{
    if (limit->busy_until > now + (BURST_LINES - 1) * SECONDS_PER_LINE) {
        limit->withheld++;
        return;
    }
    limit->busy_until = fmax(limit->busy_until, now) + SECONDS_PER_LINE;
    va_list arguments;
    va_start(arguments, format);
    write_line(limit->withheld, format, arguments);
    va_end(arguments);
    limit->withheld = 0;
}

struct Console {
    Buffer buffered;
    LogLimit loss_log;
};

Console *console_create(void)
{
    return allocate(1, sizeof(Console));
}

void console_add_line(Console *console, const char *line)
{
    if (console->buffered.size > MAX_BUFFERED_BYTES)
        log_limited(&console->loss_log, clock_now(),
                    "standard output is not being read, so an event was not printed");
    else
        buffer_print(&console->buffered, "%s\n", line);
}

void console_flush(Console *console, int timeout_ms)
{
    Buffer *buffered = &console->buffered;
    size_t done = 0;
    while (done < buffered->size && is_writable(STDOUT_FILENO, timeout_ms)) {
        /* A writable pipe takes PIPE_BUF bytes without blocking. */
        size_t left = buffered->size - done;
        ssize_t written =
            write(STDOUT_FILENO, buffered->data + done, left < PIPE_BUF ? left : PIPE_BUF);
        if (written >= 0)
            done += (size_t)written;
        else if (errno == EAGAIN || errno == EINTR)
            break;
        else
            done = buffered->size;
    }
    buffer_drop_front(buffered, done);
}

void console_destroy(Console *console)
{
    if (!console)
        return;
    buffer_free(&console->buffered);
    free(console);
}
