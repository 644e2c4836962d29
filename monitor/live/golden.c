#include "golden.h"

#include "adapters/base/memory.h"

bool golden_load(Recording *recording, const StreamConfig *config, const Names *signals,
                 Problem *problem)
{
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
    return is_found && recording_load(recording, NULL, problem);
}

static void read_row(GoldenReader *reader)
{
    const Trace *table = &reader->recording->table;
    const double *values = trace_row(table, reader->next_row);
    bool is_complete = true;
    for (size_t k = 0; k < table->signals; k++)
        is_complete &= !is_absent(values[k]);
    stream_accept(reader->reference, table->times[reader->next_row++], values, is_complete);
}

void golden_keep_pace(void *context, const Stream *system, double time)
{
    GoldenReader *reader = context;
    const Trace *table = &reader->recording->table;
    Stream *reference = reader->reference;
    time += system->base.epoch - reader->recording->base.epoch;
    reference->now = system->now;
    if (reader->run != system->runs) {
        /* A system that joins in mid-run needs nothing from long before. */
        reader->run = system->runs;
        reader->next_row =
            (size_t)(trace_between(trace_view(table), table->signals, time - reader->horizon, time)
                         .times -
                     table->times);
        stream_begin_run(reference, reader->recording->base.epoch);
        read_row(reader);
    }
    /* In time order, as `skoro check` reads; but no verdict waits for a row that is far off. */
    while (reader->next_row < table->count &&
           (table->times[reader->next_row] <= time || reference->newest < time - reader->slack))
        read_row(reader);
    if (reader->next_row < table->count || time <= reference->newest + reader->slack)
        reference->advanced_at = reference->complete_at = system->now;
}
