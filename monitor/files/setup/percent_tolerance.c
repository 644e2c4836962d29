#include "percent_tolerance.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"

/* The range of one signal whose tolerance is a percentage. */
typedef struct {
    CheckConfig *check;
    size_t signal;
    const Derivation *derivation;
    double *latest;
    double min, max;
} Range;

typedef struct {
    Range *items;
    size_t count;
} Ranges;

static void widen(const Ranges *ranges, const Trace *table)
{
    for (size_t row = 0; row < table->count; row++) {
        for (size_t k = 0; k < ranges->count; k++) {
            Range *range = &ranges->items[k];
            double value =
                derivation_value_at_row(range->derivation, range->latest, trace_row(table, row));
            if (isfinite(value)) {
                range->min = fmin(range->min, value);
                range->max = fmax(range->max, value);
            }
        }
    }
}

static bool scan(Recording *recording, const Ranges *ranges, Problem *problem)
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

static void add_range(Ranges *ranges, CheckConfig *check, size_t signal, const CheckInputs *inputs)
{
    const Derivation *derivation = &inputs->items[signal];
    double *latest = allocate(derivation->count, sizeof *latest);
    for (size_t k = 0; k < derivation->count; k++)
        latest[k] = NAN;
    ranges->items = grow(ranges->items, ranges->count, sizeof *ranges->items);
    ranges->items[ranges->count++] =
        (Range){check, signal, derivation, latest, INFINITY, -INFINITY};
}

/* A constant has no range, so its percentage is of its size. For a constant 0, that leaves only
 * room for rounding errors. */
static bool resolve(const Range *range, double floor, Names *constants, Problem *problem)
{
    static const double ROUNDING = 1e-12;
    const char *name = range->check->names.items[range->signal];
    double *fraction = &range->check->tolerance_fractions[range->signal];
    double size = range->min <= range->max ? fmax(range->max, -range->min) : 0;
    double tolerance = fmax(*fraction * (range->max - range->min), floor);
    if (floor == 0 && !(range->max - range->min > size * DBL_EPSILON * 4)) {
        tolerance = size > 0 ? *fraction * size : ROUNDING;
        names_add(constants, text_of(name));
    }
    if (!isnormal(1 / tolerance))
        return FAIL(problem,
                    "%g%% of the range of \"%s\" is no usable tolerance; give an absolute one, "
                    "such as --tolerance %s=0.1",
                    100 * *fraction, name, name);
    range->check->signals[range->signal].tolerance = tolerance;
    *fraction = 0;
    return true;
}

bool percent_tolerances_resolve(const CheckList *checks, const FileBinding *binding,
                                Recording *reference, double floor, Problem *problem)
{
    Ranges ranges = {0};
    for (size_t index = 0; index < checks->count; index++) {
        CheckConfig *check = &checks->items[index];
        for (size_t k = 0; k < check->names.count; k++) {
            if (check->tolerance_fractions[k] > 0)
                add_range(&ranges, check, k,
                          &file_binding_check(binding, index)->inputs[SKORO_REFERENCE]);
        }
    }
    Names constants = {0};
    bool is_resolved = ranges.count == 0 || scan(reference, &ranges, problem);
    for (size_t k = 0; k < ranges.count; k++) {
        is_resolved = is_resolved && resolve(&ranges.items[k], floor, &constants, problem);
        free(ranges.items[k].latest);
    }
    if (is_resolved && constants.count > 0)
        log_line("warning: %s: these are constant, so a percentage is of their value, and a 0 must "
                 "stay 0: %s; --floor gives them a tolerance instead",
                 recording_name(reference), names_listing(&constants).text);
    names_free(&constants);
    free(ranges.items);
    return is_resolved;
}
