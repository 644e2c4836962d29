#include "exhibit.h"

#include "adapters/base/number.h"

/* Of a side's samples, so many are taken evenly, and so many more next to the violation. */
static const size_t SAMPLES_TAKEN[2] = {4096, 1536}, SAMPLES_NEAR = 64;

typedef struct {
    const SkoroMonitor *monitor;
    SkoroSide side;
    size_t signal;
    double tolerance;
    Trace *trace;
} Copy;

typedef struct {
    uint64_t row;
    double time, value;
} Reading;

static Reading read_row(const Copy *copy, uint64_t row)
{
    Reading reading = {row, 0, 0};
    reading.value = skoro_monitor_read(copy->monitor, copy->side, row, copy->signal, &reading.time);
    return reading;
}

/* If most of the change between two readings is one jump, that must stay where it is. */
static void keep_jump(const Copy *copy, Reading from, Reading to)
{
    Reading ends[2] = {from, to};
    double least = fmax(copy->tolerance, 0.75 * fabs(to.value - from.value));
    while (fabs(ends[1].value - ends[0].value) > least && ends[1].row - ends[0].row > 1) {
        Reading middle = read_row(copy, ends[0].row + (ends[1].row - ends[0].row) / 2);
        ends[fabs(middle.value - ends[0].value) > fabs(ends[1].value - middle.value)] = middle;
    }
    for (size_t k = 0; k < 2 && fabs(ends[1].value - ends[0].value) > least; k++) {
        if (ends[k].row != from.row && ends[k].row != to.row)
            trace_add(copy->trace, ends[k].time, &ends[k].value);
    }
}

static void copy_side(const Copy *copy, double time, Span span)
{
    SkoroRows rows = skoro_monitor_find_rows(copy->monitor, copy->side, span.from, span.until);
    uint64_t middle = skoro_monitor_find_rows(copy->monitor, copy->side, time, time).first;
    uint64_t stride = 1 + rows.count / SAMPLES_TAKEN[copy->side];
    copy->trace->signals = 1;
    copy->trace->count = 0;
    Reading last = {0};
    for (uint64_t row = rows.first; row < rows.first + rows.count;) {
        Reading next = read_row(copy, row);
        if (row > rows.first)
            keep_jump(copy, last, next);
        trace_add(copy->trace, next.time, &next.value);
        last = next;
        bool is_near = row + stride + SAMPLES_NEAR / 2 > middle && row < middle + SAMPLES_NEAR / 2;
        row += is_near ? 1 : stride;
    }
}

void diagnosis_input_copy(DiagnosisInput *diagnosis_input, const SkoroMonitor *monitor,
                          SkoroBlame blame, Span span)
{
    for (SkoroSide side = 0; side < 2; side++)
        copy_side(&(Copy){monitor, side, blame.signal, diagnosis_input->violation.tolerance,
                          &diagnosis_input->traces[side]},
                  blame.time, span);
    if (diagnosis_input->wrap > 0)
        trace_turn_towards(&diagnosis_input->traces[SKORO_SYSTEM],
                           &diagnosis_input->traces[SKORO_REFERENCE], diagnosis_input->wrap);
}

void diagnosis_input_free(DiagnosisInput *diagnosis_input)
{
    trace_free(&diagnosis_input->traces[0]);
    trace_free(&diagnosis_input->traces[1]);
}

Diagnosis diagnosis_input_diagnose(const DiagnosisInput *diagnosis_input)
{
    static const FaultKind KINDS[] = {
        [SKORO_FAULT_OTHER] = FAULT_OTHER,    [SKORO_FAULT_LATE] = FAULT_LATE,
        [SKORO_FAULT_EARLY] = FAULT_EARLY,    [SKORO_FAULT_OFFSET] = FAULT_OFFSET,
        [SKORO_FAULT_GAIN] = FAULT_GAIN,      [SKORO_FAULT_STUCK] = FAULT_STUCK,
        [SKORO_FAULT_NOISE] = FAULT_NOISE,    [SKORO_FAULT_SPIKE] = FAULT_SPIKE,
        [SKORO_FAULT_MISSING] = FAULT_MISSING};
    SkoroViolation violation = diagnosis_input->violation;
    for (size_t side = 0; side < 2; side++)
        violation.traces[side] = trace_view(&diagnosis_input->traces[side]);
    SkoroDiagnosis found = skoro_diagnose(&violation);
    FaultKind kind = KINDS[found.kind];

    /* A level only stands for a state, and an angle has no size. */
    bool makes_sense = diagnosis_input->has_states
                           ? kind == FAULT_LATE || kind == FAULT_EARLY
                           : kind != FAULT_GAIN || diagnosis_input->wrap == 0;
    if (!makes_sense || !isfinite(found.amount))
        return (Diagnosis){FAULT_OTHER, NAN};
    if (kind == FAULT_STUCK && diagnosis_input->wrap > 0)
        found.amount = fmod(found.amount, diagnosis_input->wrap);
    return (Diagnosis){kind, number_rounded(found.amount, 6)};
}
