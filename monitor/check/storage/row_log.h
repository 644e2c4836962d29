/* One side's rows in order of time, each with its kind. libskoro holds only the whole rows since
 * the last blank. A log also has what lies between those, so that the edges of a match can be
 * checked and a run's distance can be measured.
 *
 * Adding whole rows one by one would slow every check down, so a log pulls them from libskoro in
 * blocks. */
#ifndef SKORO_STORAGE_ROW_LOG_H
#define SKORO_STORAGE_ROW_LOG_H

#include "monitor/config/check_config.h"
#include "trace.h"

/* Only whole rows are matched. A signal that has no value in a row is NaN. */
typedef enum {
    ROW_WHOLE,    /* the check wants it, and it has every signal */
    ROW_PARTIAL,  /* the check wants it, and it has some of the signals */
    ROW_BLANK,    /* the check wants it, and it has none */
    ROW_UNSURE,   /* the condition is not known at its time, but holds at the nearest that is */
    ROW_CONTEXT,  /* it is excluded, but near enough to wanted time to be a sample's partner */
    ROW_UNWANTED, /* the condition is not known to hold; it ends a match, and is never logged */
} RowKind;

/* Receives a row. `values` is null if no signal has a value. */
typedef void RowHandler(void *context, double time, const double *values, RowKind kind);

static inline bool row_kind_is_wanted(RowKind kind)
{
    return kind <= ROW_BLANK;
}

/* The kind of a row after one of its signals has lost its value. */
static inline RowKind row_kind_after_erasing(RowKind kind)
{
    return kind == ROW_WHOLE ? ROW_PARTIAL : kind;
}

/* Angles are held unwrapped. A context row with no values stands for all the excluded time that is
 * far from any wanted row. */
typedef struct {
    const CheckConfig *config;
    Trace rows;
    uint8_t *kinds;      /* a RowKind for each row */
    double *angles;      /* each signal's last value; null if no signal is an angle */
    double began_at;     /* the time of its first row, even if that has left */
    uint64_t dropped;    /* how many rows have left the front */
    uint64_t whole_from; /* all rows from this one on are whole, counting those that have left */
    uint64_t pulled;     /* libskoro's number for the first row that has not been pulled */
    bool has_failed;     /* a row was left out for lack of memory */
} RowLog;

void row_log_init(RowLog *log, const CheckConfig *config);
void row_log_free(RowLog *log);

/* Removes all the rows, as for a new run. Rows that were pulled are not pulled again. */
void row_log_clear(RowLog *log);

/* Makes room for this many more rows. Returns false without memory. */
bool row_log_reserve(RowLog *log, size_t extra);

/* If the time is before the last row's, the clock was set back, and the log starts afresh. */
void row_log_add(RowLog *log, double time, const double *values, RowKind kind);

/* Makes sure that no line leads from the last row to the next. */
void row_log_break(RowLog *log);

/* Removes the signal's values from all the rows, so that none is whole. */
void row_log_erase(RowLog *log, size_t signal);

/* Adds the side's rows in `monitor` that cover the span, unless they were pulled before. */
void row_log_pull(RowLog *log, const SkoroMonitor *monitor, SkoroSide side, Span span);

/* With a relative tolerance, the monitor holds rows of its own between the samples. Pulling then
 * does nothing, and each whole row must be added. */
bool row_log_may_pull(const CheckConfig *config);

/* Fills an empty log with the rows of `source` that cover the span. */
void row_log_copy(RowLog *log, const RowLog *source, Span span);

/* May drop the rows before this time, except the last of them. It does so only when that frees
 * enough to be worth moving the rest. */
void row_log_drop_before(RowLog *log, double time);

/* The index of the first row at or after this time, or the number of rows. */
size_t row_log_find(const RowLog *log, double time);

/* The same for the first row after this time. */
static inline size_t row_log_find_after(const RowLog *log, double time)
{
    return row_log_find(log, nextafter(time, INFINITY));
}

/* The rows within the span and one more on each side, as a range of indices. */
typedef struct {
    size_t first, end;
} RowIndices;

RowIndices row_log_covering(const RowLog *log, Span span);

/* The time of the last row, or -INFINITY. */
static inline double row_log_last_time(const RowLog *log)
{
    return log->rows.count > 0 ? log->rows.times[log->rows.count - 1] : -INFINITY;
}

static inline size_t row_log_bytes(const RowLog *log)
{
    return log->rows.capacity * ((log->rows.signals + 1) * sizeof(double) + 1);
}

#endif
