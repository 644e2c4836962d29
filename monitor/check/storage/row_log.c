#include "row_log.h"

#include "adapters/base/memory.h"
#include "skoro/analysis.h"

void row_log_init(RowLog *log, const CheckConfig *config)
{
    *log = (RowLog){config, .rows.signals = config->names.count};
    for (size_t k = 0; k < config->names.count && !log->angles; k++) {
        if (config->signals[k].wrap > 0)
            log->angles = allocate(config->names.count, sizeof *log->angles);
    }
}

void row_log_free(RowLog *log)
{
    trace_free(&log->rows);
    free(log->kinds);
    free(log->angles);
    *log = (RowLog){0};
}

void row_log_clear(RowLog *log)
{
    log->rows.count = 0;
    log->dropped = log->whole_from = 0;
    log->has_failed = false;
}

bool row_log_reserve(RowLog *log, size_t extra)
{
    size_t capacity = log->rows.capacity;
    if (log->rows.count + extra <= capacity)
        return true;
    uint8_t *kinds = trace_reserve(&log->rows, log->rows.count + extra)
                         ? realloc(log->kinds, log->rows.capacity)
                         : NULL;
    if (kinds)
        log->kinds = kinds;
    else
        log->rows.capacity = capacity;
    log->has_failed |= !kinds;
    return kinds != NULL;
}

static void unwrap_angles(RowLog *log, size_t first)
{
    for (size_t k = 0; k < log->rows.signals; k++) {
        double wrap = log->config->signals[k].wrap;
        for (size_t row = first; wrap > 0 && row < log->rows.count; row++) {
            double *value = &trace_row(&log->rows, row)[k];
            if (!isnan(*value))
                log->angles[k] = *value += wrap * rint((log->angles[k] - *value) / wrap);
        }
    }
}

static void drop_first(RowLog *log, size_t count)
{
    Trace *rows = &log->rows;
    rows->count -= count;
    log->dropped += count;
    memmove(rows->times, rows->times + count, rows->count * sizeof(double));
    memmove(rows->values, trace_row(rows, count), rows->count * rows->signals * sizeof(double));
    memmove(log->kinds, log->kinds + count, rows->count);
}

/* Takes in the rows that have been written after the last. */
static void commit(RowLog *log, size_t count)
{
    size_t first = log->rows.count;
    double last = row_log_last_time(log), *times = log->rows.times;
    log->rows.count += count;
    log->began_at = first == 0 && log->dropped == 0 ? times[0] : log->began_at;
    if (log->angles)
        unwrap_angles(log, first);
    if (times[first] < last - time_rounding_at(last)) {
        drop_first(log, first);
        return;
    }
    /* libskoro shifts the system's times there and back, which can round one down. */
    for (size_t row = first; row < log->rows.count && times[row] < last; row++)
        times[row] = last;
}

void row_log_add(RowLog *log, double time, const double *values, RowKind kind)
{
    Trace *rows = &log->rows;
    if (kind == ROW_UNWANTED || !row_log_reserve(log, 1))
        return;
    /* Of many blank rows, the first and the last say all. */
    if (kind == ROW_BLANK && rows->count > 1 && log->kinds[rows->count - 1] == ROW_BLANK &&
        log->kinds[rows->count - 2] == ROW_BLANK)
        rows->count--;
    rows->times[rows->count] = time;
    log->kinds[rows->count] = (uint8_t)kind;
    log->whole_from = kind == ROW_WHOLE ? log->whole_from : log->dropped + rows->count + 1;
    for (size_t k = 0; k < rows->signals; k++)
        trace_row(rows, rows->count)[k] = values ? values[k] : NAN;
    commit(log, 1);
}

void row_log_break(RowLog *log)
{
    if (log->rows.count > 0 && log->kinds[log->rows.count - 1] == ROW_WHOLE)
        row_log_add(log, row_log_last_time(log), NULL, ROW_BLANK);
}

void row_log_erase(RowLog *log, size_t signal)
{
    log->whole_from = log->dropped + log->rows.count;
    for (size_t row = 0; row < log->rows.count; row++) {
        trace_row(&log->rows, row)[signal] = NAN;
        log->kinds[row] = (uint8_t)row_kind_after_erasing(log->kinds[row]);
    }
}

bool row_log_may_pull(const CheckConfig *config)
{
    for (size_t k = 0; k < config->names.count; k++) {
        if (config->signals[k].relative > 0)
            return false;
    }
    return true;
}

void row_log_pull(RowLog *log, const SkoroMonitor *monitor, SkoroSide side, Span span)
{
    if (!row_log_may_pull(log->config))
        return;
    SkoroRowRange held = skoro_monitor_find_rows(monitor, side, span.from, span.until);
    uint64_t first = held.first > log->pulled ? held.first : log->pulled,
             end = held.first + held.count;
    if (first >= end)
        return;
    size_t count = (size_t)(end - first);
    log->pulled = end;
    if (!row_log_reserve(log, count))
        return;
    skoro_monitor_copy_rows(monitor, side, (SkoroRowRange){first, count},
                            log->rows.times + log->rows.count,
                            trace_row(&log->rows, log->rows.count));
    memset(log->kinds + log->rows.count, ROW_WHOLE, count);
    commit(log, count);
}

void row_log_copy(RowLog *log, const RowLog *source, Span span)
{
    RowIndices part = row_log_covering(source, span);
    size_t count = part.end - part.first;
    log->pulled = source->pulled;
    log->has_failed = source->has_failed;
    if (count == 0 || !row_log_reserve(log, count))
        return;
    memcpy(log->rows.times, source->rows.times + part.first, count * sizeof(double));
    memcpy(log->rows.values, trace_row(&source->rows, part.first),
           count * log->rows.signals * sizeof(double));
    memcpy(log->kinds, source->kinds + part.first, count);
    log->whole_from = log->dropped + count;
    commit(log, count);
}

void row_log_drop_before(RowLog *log, double time)
{
    size_t count = row_log_covering(log, (Span){time, time}).first;
    if (count > 0 && count >= log->rows.count / 4)
        drop_first(log, count);
}

size_t row_log_find(const RowLog *log, double time)
{
    size_t low = 0;
    for (size_t high = log->rows.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (log->rows.times[middle] < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

RowIndices row_log_covering(const RowLog *log, Span span)
{
    size_t first = row_log_find(log, span.from), end = row_log_find_after(log, span.until);
    return (RowIndices){first - (first > 0), end + (end < log->rows.count)};
}
