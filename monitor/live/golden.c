#include "golden.h"

#include "adapters/base/memory.h"

struct GoldenReader {
    const Recording *recording;
    const StreamPlan *plan;
    Timeline *reference;
    uint64_t run;
    size_t next_row;
};

bool golden_load(Recording *recording, const StreamPlan *plan, Problem *problem)
{
    const StreamConfig *config = plan->config;
    const Names *signals = &plan->signals;
    if (!recording_open(recording, config->file, config, (CsvTime){0}, problem))
        return false;
    CsvReader *csv = &recording->csv;
    size_t *columns = allocate(signals->count, sizeof *columns);
    bool is_found = true;
    for (size_t k = 0; is_found && k < signals->count; k++) {
        bool is_by_position = !csv->dialect.has_header && csv->signals.count == signals->count;
        columns[k] =
            csv_find_column(csv, is_by_position ? csv->signals.items[k] : signals->items[k]);
        if (columns[k] == NO_NAME)
            is_found = FAIL(problem, "%s: it has no column \"%s\"; use `rename`. It has %s",
                            config->file, signals->items[k], names_listing(&csv->signals).text);
    }
    if (is_found)
        csv_select(csv, columns, signals->count);
    free(columns);
    return is_found && recording_load(recording, NULL, problem) &&
           recording_require_one_run(recording, problem);
}

static void read_row(GoldenReader *reader)
{
    const Trace *table = &reader->recording->table;
    const double *values = trace_row(table, reader->next_row);
    timeline_add(reader->reference, table->times[reader->next_row++], values);
}

static void keep_pace(void *context, uint64_t run, double epoch, double time)
{
    GoldenReader *reader = context;
    const Trace *table = &reader->recording->table;
    double own_epoch = reader->recording->run.epoch;
    time += epoch - own_epoch;
    if (reader->run != run) {
        /* A system that joins in mid-run needs nothing from long before. */
        SkoroTrace needed = trace_between(trace_view(table), table->signals,
                                          time - reader->plan->longest_horizon, time);
        reader->run = run;
        reader->next_row = (size_t)(needed.times - table->times);
        timeline_begin_run(reader->reference, &(RunStart){.epoch = own_epoch,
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
    *reader = (GoldenReader){recording, plan, stream_timeline(streams[SKORO_REFERENCE]), 0, 0};
    stream_lead_with(streams[SKORO_SYSTEM], keep_pace, reader);
    return reader;
}

void golden_reader_destroy(GoldenReader *reader)
{
    free(reader);
}
