#include "shares.h"

#include "adapters/base/memory.h"

static void widen(Range *ranges, const Trace *table)
{
    for (size_t row = 0; row < table->count; row++) {
        const double *values = trace_row(table, row);
        for (size_t k = 0; k < table->signals; k++) {
            if (isfinite(values[k]))
                ranges[k] =
                    (Range){fmin(ranges[k].least, values[k]), fmax(ranges[k].most, values[k])};
        }
    }
}

static bool scan(Recording *recording, Range *ranges, Problem *problem)
{
    if (!recording_can_be_reopened(recording)) {
        bool is_loaded = recording_load(recording, NULL, problem);
        widen(ranges, &recording_block(recording)->table);
        return is_loaded;
    }
    RowBlock block = {0};
    while (block.after == READ_ROW) {
        recording_read_block(recording, &block, problem);
        widen(ranges, &block.table);
    }
    row_block_free(&block);
    return block.after == READ_END && recording_rewind(recording, problem);
}

Range *shares_measure(Recording *reference, Problem *problem)
{
    Range *ranges = allocate(recording_width(reference), sizeof *ranges);
    for (size_t k = 0; k < recording_width(reference); k++)
        ranges[k] = (Range){INFINITY, -INFINITY};
    if (scan(reference, ranges, problem))
        return ranges;
    free(ranges);
    return NULL;
}

bool check_has_shares(const CheckConfig *check)
{
    for (size_t k = 0; k < check->names.count; k++) {
        if (check->shares[k] > 0)
            return true;
    }
    return false;
}

bool shares_resolve(CheckConfig *check, const Range *ranges, const size_t *places, double floor,
                    const char *file, Problem *problem)
{
    for (size_t k = 0; k < check->names.count; k++) {
        if (check->shares[k] == 0)
            continue;
        Range range = ranges[places[k]];
        double tolerance = fmax(check->shares[k] * (range.most - range.least), floor);
        if (!(tolerance > 0 && isnormal(1 / tolerance)))
            return FAIL(
                problem,
                "%s: \"%s\" is flat, so %g%% of its range is no tolerance; give the least with "
                "--floor, or an absolute one, such as --tolerance %s=0.1",
                file, check->names.items[k], 100 * check->shares[k], check->names.items[k]);
        check->signals[k].tolerance = tolerance;
        check->shares[k] = 0;
    }
    return true;
}
