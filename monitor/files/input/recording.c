#include "recording.h"

#include "adapters/base/memory.h"
#include "adapters/model/archive.h"
#include "monitor/timeline/trigger.h"
#include "renaming.h"
#include "seq_tracker.h"
#include "signal_selection.h"

enum { MAX_LOADED_ROWS = 20000000, MAX_LOADED_NUMBERS = 500000000, MAX_LOADED_RUNS = 1000000 };

/* At most this many rows before a trigger are kept. */
enum { MAX_LEAD_IN_ROWS = 1000000 };

struct Recording {
    FileReader *reader; /* null if the caller adds the rows */
    const StreamConfig *stream;
    TimeBase base;
    Trigger *trigger; /* may be null */
    RowBlock *filled; /* the block to which rows are being added */
    bool is_full;
    RecordedRun run; /* these three describe the last row that was read */
    double time;
    FileRow row;

    UnitConversion *conversions; /* for each column; null if none is converted */
    double *converted;           /* a row */

    size_t seq_channel; /* or NO_NAME */
    size_t seq_column;  /* in the reader's rows; past the recording's width unless it is a signal */
    SeqTracker seq_tracker;
    Gap loss;
    bool has_loss;     /* the loss comes just before the row that is being added */
    bool has_warned;   /* of a loss */
    double added_time; /* of the last row that was added; kept only if there is a seq */

    RowBlock whole; /* all rows, once the recording is loaded */
    BadRow bad_row;

    const Contents *contents; /* only if there is no reader */
    size_t logged;
};

static size_t find_seq(const Contents *contents, const char *name)
{
    size_t index = name ? contents_find(contents, name) : NO_NAME;
    return index != NO_NAME && channel_can_be_read(&contents->channels[index]) &&
                   contents->channels[index].holds == HOLDS_NUMBERS
               ? index
               : NO_NAME;
}

Recording *recording_open(const char *path, const ReadOptions *options, const StreamConfig *stream,
                          Problem *problem)
{
    FileReader *reader =
        archive_require_no_fmu(path, problem) ? file_reader_open(path, options, problem) : NULL;
    if (!reader)
        return NULL;
    Recording *recording = allocate(1, sizeof *recording);
    *recording = (Recording){
        reader, stream, .base = {.from_first = stream->from_first, .offset = stream->time_offset},
        .seq_channel = find_seq(file_reader_contents(reader), options->seq), .bad_row.time = NAN};
    return recording;
}

Recording *recording_create(const Contents *contents, const StreamConfig *stream)
{
    Recording *recording = allocate(1, sizeof *recording);
    *recording = (Recording){
        .stream = stream, .seq_channel = NO_NAME, .bad_row.time = NAN, .contents = contents};
    recording->filled = &recording->whole;
    return recording;
}

void recording_close(Recording *recording)
{
    if (!recording)
        return;
    file_reader_close(recording->reader);
    trigger_destroy(recording->trigger);
    row_block_free(&recording->whole);
    free(recording->conversions);
    free(recording->converted);
    free(recording);
}

const char *recording_name(const Recording *recording)
{
    return recording_contents(recording)->file;
}

const Contents *recording_contents(const Recording *recording)
{
    return recording->reader ? file_reader_contents(recording->reader) : recording->contents;
}

const StreamConfig *recording_stream(const Recording *recording)
{
    return recording->stream;
}

size_t recording_find_signal(const Recording *recording, const char *signal)
{
    const Contents *contents = recording_contents(recording);
    size_t channel = renaming_find(contents, recording->stream, signal);
    channel = channel == NO_NAME ? contents_find(contents, signal) : channel;
    return channel != NO_NAME && contents->channels[channel].use == USE_AXIS ? NO_NAME : channel;
}

void recording_explain_missing(const Recording *recording, const char *signal, Problem *problem)
{
    char *name = stream_name_for(recording->stream, signal);
    signal_selection_find(recording_contents(recording), name, &(size_t){0}, problem);
    free(name);
}

void recording_warn(Recording *recording, const char *warning)
{
    file_reader_warn(recording->reader, warning);
    file_reader_log_warnings(recording->reader);
}

void recording_log_warnings(Recording *recording)
{
    if (recording->reader)
        file_reader_log_warnings(recording->reader);
    else
        contents_log_warnings(recording->contents, &recording->logged);
}

bool recording_can_be_reopened(const Recording *recording)
{
    return recording->reader && file_reader_can_be_reopened(recording->reader);
}

static void note_conversions(Recording *recording, const ChannelPick *picks, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        if (picks[k].conversion.divisor == 0)
            continue;
        if (!recording->conversions) {
            recording->conversions = allocate(count, sizeof(UnitConversion));
            recording->converted = allocate(count, sizeof(double));
        }
        recording->conversions[k] = picks[k].conversion;
    }
}

static const double *convert_units(const Recording *recording, const double *values)
{
    for (size_t k = 0; k < recording_width(recording); k++) {
        const UnitConversion *conversion = &recording->conversions[k];
        recording->converted[k] =
            conversion->divisor == 0 ? values[k] : unit_conversion_apply(*conversion, values[k]);
    }
    return recording->converted;
}

bool recording_select(Recording *recording, const ChannelPick *picks, size_t count,
                      Problem *problem)
{
    recording->whole.table.signals = count;
    note_conversions(recording, picks, count);
    if (recording->seq_channel == NO_NAME)
        return !recording->reader || file_reader_select(recording->reader, picks, count, problem);
    ChannelPick *all = allocate(count + 1, sizeof *all);
    all[count] = (ChannelPick){.channel = recording->seq_channel};
    recording->seq_column = count;
    for (size_t k = 0; k < count; k++) {
        all[k] = picks[k];
        recording->seq_column =
            picks[k].channel == recording->seq_channel ? k : recording->seq_column;
    }
    bool is_selected = file_reader_select(recording->reader, all,
                                          count + (recording->seq_column == count), problem);
    free(all);
    return is_selected;
}

bool recording_rewind(Recording *recording, Problem *problem)
{
    recording->run = (RecordedRun){0};
    recording->has_warned &= recording_is_loaded(recording);
    if (recording->trigger)
        trigger_reset(recording->trigger);
    return recording_is_loaded(recording) || file_reader_rewind(recording->reader, problem);
}

size_t recording_width(const Recording *recording)
{
    return recording->whole.table.signals;
}

NumberText line_suffix(size_t line)
{
    NumberText suffix = {""};
    if (line > 0)
        snprintf(suffix.text, sizeof suffix.text, ":%zu", line);
    return suffix;
}

static void explain_limits(const Recording *recording, Problem *problem)
{
    problem_set(
        problem,
        "%s: it does not fit in memory, or is over the limit of %d rows, %d numbers or %d "
        "runs; cut it, pick --signals, or use `skoro check --quiet --horizon`, which has no limit",
        recording_name(recording), MAX_LOADED_ROWS, MAX_LOADED_NUMBERS, MAX_LOADED_RUNS);
}

static void note_bad_row(Recording *recording, double time, const double *values)
{
    for (size_t k = 0; k < recording_width(recording); k++) {
        if (!isfinite(values[k]) && !is_absent(values[k]) && !is_state(values[k]) &&
            isnan(recording->bad_row.time))
            recording->bad_row =
                (BadRow){recording->row.line, recording->run.start.epoch + time, values[k]};
    }
}

/* A trigger may have shifted the times since the loss was found, so they are taken from
 * the rows. */
static void add_any_loss(Recording *recording, double time)
{
    if (recording->has_loss && !isnan(recording->added_time)) {
        recording->loss.from = recording->added_time;
        recording->loss.until = time;
        recording->is_full |= !row_block_add_loss(recording->filled, &recording->loss);
    }
    recording->has_loss = false;
    recording->added_time = time;
}

/* A trigger may release many rows at once, so a block can outgrow its usual size. */
static inline void note_line(RowBlock *block, size_t line)
{
    if (block->table.count > block->line_capacity) {
        block->line_capacity = 2 * block->table.count;
        block->lines = reallocate(block->lines, block->line_capacity, sizeof *block->lines);
    }
    block->lines[block->table.count - 1] = line;
}

static inline void add_row(Recording *recording, double time, const double *values)
{
    RowBlock *block = recording->filled;
    if (recording->seq_channel != NO_NAME)
        add_any_loss(recording, time);
    if (!row_block_add(block, &recording->run, time, values))
        recording->is_full = true;
    else if (block->lines)
        note_line(block, recording->row.line);
    else
        note_bad_row(recording, time, values);
}

static void take_point(void *recording, const Point *point)
{
    add_row(recording, point->time, point->values);
}

static void take_lead_in(void *context, const Point *point)
{
    Recording *recording = context;
    Trace *rows = &recording->filled->lead_in;
    rows->signals = recording_width(recording);
    if (recording->run.lead_in_count++ == 0)
        recording->run.first_lead_in = rows->count;
    recording->is_full |= !trace_add(rows, point->time, point->values);
}

static void take_wait(void *recording, double seconds)
{
    ((Recording *)recording)->run.start.waited += seconds;
}

static void take_origin(void *recording, TriggerResult trigger_result)
{
    ((Recording *)recording)->run.start.trigger_result = trigger_result;
}

void recording_set_trigger(Recording *recording, const Derivation *condition, const bool *on_change,
                           double lead_in)
{
    recording->trigger = trigger_create(
        &(TriggerSetup){condition, recording_width(recording), on_change,
                        recording->stream->time_offset, 0, MAX_LEAD_IN_ROWS, lead_in, take_origin,
                        take_point, take_lead_in, .report_wait = take_wait, .context = recording});
}

static void begin_run(Recording *recording)
{
    const FileRow *row = &recording->row;
    Trigger *trigger = recording->trigger;
    if (trigger)
        trigger_end_run(trigger, TRIGGER_NEVER);
    timebase_start(&recording->base, row->timestamp);
    recording->run.start = (RunStart){.epoch = trigger ? 0 : recording->base.epoch, .until = NAN};
    if (row->run)
        recording->run.start.label = *row->run;
    recording->run.number++;
    recording->run.lead_in_count = 0;
    recording->time = -INFINITY;
    recording->seq_tracker = seq_tracker_start();
    recording->added_time = NAN;
    if (trigger)
        trigger_begin_run(trigger, &recording->run.start);
}

static void warn_of_loss(Recording *recording)
{
    Problem warning;
    problem_set(
        &warning,
        "its \"%s\" shows that samples are missing, first after t=%.14g; set `seq: none` if "
        "that column does not count samples",
        recording_contents(recording)->channels[recording->seq_channel].name,
        recording->base.epoch + recording->loss.from);
    file_reader_warn(recording->reader, warning.text);
    recording->has_warned = true;
}

static void follow_seq(Recording *recording, double time)
{
    const double *values = recording->row.values;
    bool is_complete = true;
    for (size_t k = 0; k < recording_width(recording); k++)
        is_complete &= !is_absent(values[k]);
    Gap *loss = &recording->loss;
    /* A step above `max_gap` is found later, whatever its cause. */
    recording->has_loss = seq_tracker_take(&recording->seq_tracker, values[recording->seq_column],
                                           time, is_complete, loss) &&
                          !stream_is_gap(recording->stream, loss->until - loss->from);
    if (!recording->has_loss)
        return;
    loss->is_allowed = !isnan(recording->stream->max_gap);
    if (!loss->is_allowed && !recording->has_warned)
        warn_of_loss(recording);
    if (recording->trigger)
        trigger_add_gap(recording->trigger, loss);
}

static bool take_row(Recording *recording, Problem *problem)
{
    const FileRow *row = &recording->row;
    if (row->begins_run)
        begin_run(recording);
    double before = recording->time, time = timebase_seconds(&recording->base, row->timestamp);
    if (!(fabs(time) < 1e300))
        return FAIL(problem, "%s%s: the time is too large to work with; correct the row",
                    recording_name(recording), line_suffix(row->line).text);
    /* The timestamps are in order, and converting them to seconds must not undo that. */
    recording->time = time = time > before ? time : before;
    if (recording->seq_channel != NO_NAME)
        follow_seq(recording, time);
    const double *values =
        recording->conversions ? convert_units(recording, row->values) : row->values;
    if (!recording->trigger) {
        add_row(recording, time, values);
        return true;
    }
    if (!row->begins_run && stream_is_gap(recording->stream, time - before))
        trigger_add_gap(recording->trigger, &(Gap){GAP_LONG_STEP, before, .until = time});
    trigger_add(recording->trigger, &(Point){time, values, {time, time}});
    return true;
}

/* Reads one row of the file. A trigger may hold it back, or release several rows at once. */
static ReadResult read_row(Recording *recording, RowBlock *block, Problem *problem)
{
    recording->filled = block;
    ReadResult result = file_reader_next(recording->reader, &recording->row, problem);
    if (result == READ_ROW && !take_row(recording, problem))
        return READ_ERROR;
    if (result == READ_END && recording->trigger)
        trigger_end_run(recording->trigger, TRIGGER_NEVER);
    if (!recording->is_full)
        return result;
    explain_limits(recording, problem);
    return READ_ERROR;
}

static size_t rows_per_block(const Recording *recording)
{
    /* A block is large enough to be worth a thread, and small enough to stay in the cache. */
    enum { NUMBERS_PER_BLOCK = 1 << 16 };
    return 1 + NUMBERS_PER_BLOCK / (2 + recording_width(recording));
}

void recording_read_block(Recording *recording, RowBlock *block, Problem *problem)
{
    size_t max_count = rows_per_block(recording);
    Trace *table = &block->table;
    table->signals = recording_width(recording);
    table->count = block->run_count = block->loss_count = 0;
    block->lead_in.count = 0;
    block->line_capacity = max_count;
    block->lines = reallocate(block->lines, max_count, sizeof *block->lines);
    block->next = NULL;
    bool is_pipe = !recording_can_be_reopened(recording);
    while ((block->after = read_row(recording, block, problem)) == READ_ROW) {
        if (table->count >= max_count ||
            (is_pipe && recording->row.next_may_block && table->count > 0))
            break;
    }
}

bool recording_can_hold(const Recording *recording, double rows)
{
    return rows <= MAX_LOADED_ROWS &&
           rows * (double)(recording_width(recording) + 1) <= MAX_LOADED_NUMBERS;
}

void recording_add_run(Recording *recording, const RunStart *run)
{
    recording->run.start = *run;
    recording->run.number++;
}

bool recording_add_row(Recording *recording, double time, const double *values)
{
    add_row(recording, time, recording->conversions ? convert_units(recording, values) : values);
    return !recording->is_full &&
           recording_can_hold(recording, (double)recording->whole.table.count);
}

void recording_complete(Recording *recording)
{
    recording->whole.after = READ_END;
}

static bool is_too_long(const Recording *recording)
{
    /* After this many rows, the file's size predicts the total, so a huge file is refused early. */
    enum { ROWS_TO_ESTIMATE = 1 << 18 };
    const Trace *table = &recording->whole.table;
    double rows = (double)table->count;
    if (table->count == ROWS_TO_ESTIMATE && recording_progress(recording) > 0)
        rows = fmax(rows, rows / recording_progress(recording) / 2);
    return recording->whole.run_count > MAX_LOADED_RUNS || !recording_can_hold(recording, rows);
}

static bool load_rows(Recording *recording, size_t rows, Progress *progress, Problem *problem)
{
    RowBlock *whole = &recording->whole;
    while (whole->after == READ_ROW && whole->table.count < rows &&
           (whole->after = read_row(recording, whole, problem)) == READ_ROW) {
        if (is_too_long(recording)) {
            explain_limits(recording, problem);
            return false;
        }
        if (whole->table.count % ROWS_PER_PROGRESS == 0 &&
            !progress_show(progress, recording_progress(recording)))
            return FAIL(problem, "%s: it was not read to its end", recording_name(recording));
    }
    return whole->after != READ_ERROR;
}

bool recording_load(Recording *recording, Progress *progress, Problem *problem)
{
    return load_rows(recording, SIZE_MAX, progress, problem);
}

bool recording_load_block(Recording *recording, RowBlock *block, Problem *problem)
{
    size_t first_row = recording->whole.table.count;
    if (!load_rows(recording, first_row + rows_per_block(recording), NULL, problem))
        return false;
    if (row_block_copy(block, &recording->whole, first_row))
        return true;
    explain_limits(recording, problem);
    return false;
}

bool recording_is_loaded(const Recording *recording)
{
    return recording->whole.after == READ_END;
}

const RowBlock *recording_block(const Recording *recording)
{
    return &recording->whole;
}

double recording_epoch(const Recording *recording, size_t run)
{
    return recording->whole.runs[run - 1].start.epoch;
}

BadRow recording_bad_row(const Recording *recording)
{
    return recording->bad_row;
}

SkoroTrace recording_rows(const Recording *recording, size_t run)
{
    const Trace *table = &recording->whole.table;
    size_t first = recording->whole.runs[run - 1].first_row;
    size_t end =
        run < recording->whole.run_count ? recording->whole.runs[run].first_row : table->count;
    return (SkoroTrace){table->times + first, trace_row(table, first), end - first};
}

SkoroTrace recording_lead_in(const Recording *recording, size_t run)
{
    return row_block_lead_in(&recording->whole, &recording->whole.runs[run - 1]);
}

void recording_shift(Recording *recording, double seconds)
{
    const Trace *table = &recording->whole.table;
    for (size_t row = 0; row < table->count; row++)
        table->times[row] = rounded_time_since(table->times[row], -seconds);
    const Trace *lead_in = &recording->whole.lead_in;
    for (size_t row = 0; row < lead_in->count; row++)
        lead_in->times[row] = rounded_time_since(lead_in->times[row], -seconds);
    for (size_t k = 0; k < recording->whole.loss_count; k++) {
        RecordedLoss *loss = &recording->whole.losses[k];
        loss->gap.from = table->times[loss->row - 1];
        loss->gap.until = table->times[loss->row];
    }
}

bool recording_require_one_run(const Recording *recording, Problem *problem)
{
    if (recording->whole.runs[0].start.trigger_result != TRIGGER_FOUND)
        return FAIL(problem,
                    "%s: it has no time 0, since \"%s\" never holds, or first holds after a gap; "
                    "check `time_origin`",
                    recording_name(recording), recording->stream->trigger);
    return recording->whole.run_count == 1 ||
           FAIL(problem,
                "%s: it holds %zu runs, and only `skoro check` takes more than one; split the file",
                recording_name(recording), recording->whole.run_count);
}

double recording_progress(const Recording *recording)
{
    return recording->reader ? file_reader_progress(recording->reader) : 1;
}
