/* What the user's flags and config say about how to read a recording. A field that is zero or null
 * is detected from the file instead. */
#ifndef SKORO_RECORDING_READ_OPTIONS_H
#define SKORO_RECORDING_READ_OPTIONS_H

#include "adapters/sample/calendar.h"
#include "units.h"

#define NO_HEADER SIZE_MAX

/* The layout of a CSV file. */
typedef struct {
    char separator, decimal;
    size_t header_row, data_row; /* line numbers, from 1; `header_row` may be NO_HEADER */
    DateOrder date_order;
    char *name_column, *value_column; /* of a long table; the first may be a list, or "none" */
} TextLayout;

/* How the stream that a file may have recorded sends its time. This applies if the file has the
 * fields as columns, since one config serves both a live rig and files from other sources. */
typedef struct {
    const char *field;       /* holds a timestamp, whole seconds or a count; may be null */
    const char *nanoseconds; /* goes with whole seconds; otherwise null */
    TimeUnit unit;           /* of a timestamp; also used for a time with no unit, if it fits */
    double period;           /* seconds for each count, or with no field, for each row; or 0 */
    uint64_t counter_mask;   /* the bits of a count that wraps round; or 0 */
} StreamTime;

typedef struct {
    const char *time;         /* the name of the time channel */
    TimeUnit unit;            /* of the time channel */
    char preferred_time[128]; /* a time channel to prefer, if the file has it */
    StreamTime stream_time;   /* `time` and `period` take precedence */
    double period;            /* seconds between rows, if the file has no time channel */
    const char *run;          /* the column that names each row's run, if the file has it */
    const char *seq;          /* the column with each row's sequence number, if the file has it */
    bool is_for_file; /* the stream has no live source, so the file should have its fields */
    bool skips_nan;   /* a NaN means "not sampled" */
    TextLayout text;
} ReadOptions;

/* The unit of the stream's time field. Only that of a plain timestamp can be overridden. */
static inline TimeUnit read_options_field_unit(const ReadOptions *options)
{
    const StreamTime *stream = &options->stream_time;
    if (stream->period > 0 || stream->nanoseconds)
        return (TimeUnit){1, stream->nanoseconds ? 1 : stream->period};
    return options->unit.per_second != 0 ? options->unit : stream->unit;
}

#endif
