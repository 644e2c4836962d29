#include "golden.h"

#include "adapters/base/memory.h"

struct GoldenReader {
    SkoroTrace table;
    double epoch;
    const StreamPlan *plan;
    Timeline *reference;
    uint64_t run;
    size_t next_row;
};

static bool select_signals(Recording *recording, const Names *signals, Problem *problem)
{
    const Columns *all = recording_columns(recording);
    const Names *own = columns_signals(all);
    bool is_by_position = !columns_have_header(all) && own->count == signals->count;
    size_t *columns = allocate(signals->count, sizeof *columns);
    bool is_found = true;
    for (size_t k = 0; is_found && k < signals->count; k++) {
        columns[k] = columns_find(all, is_by_position ? own->items[k] : signals->items[k]);
        if (columns[k] == NO_NAME)
            is_found = FAIL(problem, "%s: it has no column \"%s\"; use `rename`. It has %s",
                            recording_name(recording), signals->items[k], names_listing(own).text);
    }
    if (is_found)
        recording_select(recording, columns, signals->count);
    free(columns);
    return is_found;
}

Recording *golden_load(const StreamPlan *plan, Problem *problem)
{
    Recording *recording = recording_open(plan->config->file, plan->config, (CsvTime){0}, problem);
    if (recording && select_signals(recording, &plan->signals, problem) &&
        recording_load(recording, NULL, problem) && recording_require_one_run(recording, problem))
        return recording;
    recording_close(recording);
    return NULL;
}

static void read_row(GoldenReader *reader)
{
    size_t row = reader->next_row++;
    timeline_add(reader->reference, reader->table.times[row],
                 reader->table.values + row * reader->plan->signals.count);
}

static void keep_pace(void *context, uint64_t run, double epoch, double time)
{
    GoldenReader *reader = context;
    const SkoroTrace *table = &reader->table;
    time += epoch - reader->epoch;
    if (reader->run != run) {
        /* A system that joins in mid-run needs nothing from long before. */
        SkoroTrace needed = trace_between(*table, reader->plan->signals.count,
                                          time - reader->plan->longest_horizon, time);
        reader->run = run;
        reader->next_row = (size_t)(needed.times - table->times);
        timeline_begin_run(reader->reference, &(RunStart){.epoch = reader->epoch,
                                                          .until = table->times[table->count - 1]});
        read_row(reader);
    }
    /* In time order, as `skoro check` reads; but no verdict waits for a row that is far off. */
    while (reader->next_row < table->count &&
           (table->times[reader->next_row] <= time ||
            table->times[reader->next_row - 1] < time - reader->plan->least_slack))
        read_row(reader);
}

GoldenReader *golden_reader_create(const Recording *recording, const StreamPlan *plan,
                                   Stream *const streams[2])
{
    GoldenReader *reader = allocate(1, sizeof *reader);
    *reader = (GoldenReader){recording_rows(recording, 1),
                             recording_epoch(recording, 1),
                             plan,
                             stream_timeline(streams[SKORO_REFERENCE]),
                             0,
                             0};
    stream_lead_with(streams[SKORO_SYSTEM], keep_pace, reader);
    return reader;
}

void golden_reader_destroy(GoldenReader *reader)
{
    free(reader);
}
