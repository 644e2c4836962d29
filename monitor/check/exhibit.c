#include "exhibit.h"

#include "adapters/base/number.h"

/* Of a side's samples, so many are taken evenly, and so many more next to the violation. */
static const size_t SAMPLES_TAKEN[2] = {4096, 1536}, SAMPLES_NEAR = 64;

static void copy_side(Trace *trace, const SkoroMonitor *monitor, SkoroSide side, SkoroBlame blame,
                      Span span)
{
    SkoroRows rows = skoro_monitor_find_rows(monitor, side, span.from, span.until);
    uint64_t middle = skoro_monitor_find_rows(monitor, side, blame.time, blame.time).first;
    uint64_t stride = 1 + rows.count / SAMPLES_TAKEN[side];
    trace->signals = 1;
    trace->count = 0;
    for (uint64_t row = rows.first; row < rows.first + rows.count;) {
        double time = 0, value = skoro_monitor_read(monitor, side, row, blame.signal, &time);
        trace_add(trace, time, &value);
        bool is_near = row + stride + SAMPLES_NEAR / 2 > middle && row < middle + SAMPLES_NEAR / 2;
        row += is_near ? 1 : stride;
    }
}

void exhibit_copy(Exhibit *exhibit, const SkoroMonitor *monitor, SkoroBlame blame, Span span)
{
    for (SkoroSide side = 0; side < 2; side++)
        copy_side(&exhibit->traces[side], monitor, side, blame, span);
    if (exhibit->wrap > 0)
        trace_turn_towards(&exhibit->traces[SKORO_SYSTEM], &exhibit->traces[SKORO_REFERENCE],
                           exhibit->wrap);
}

void exhibit_free(Exhibit *exhibit)
{
    trace_free(&exhibit->traces[0]);
    trace_free(&exhibit->traces[1]);
}

Diagnosis exhibit_diagnose(const Exhibit *exhibit)
{
    static const FaultKind KINDS[] = {
        [SKORO_FAULT_OTHER] = FAULT_OTHER,    [SKORO_FAULT_LATE] = FAULT_LATE,
        [SKORO_FAULT_EARLY] = FAULT_EARLY,    [SKORO_FAULT_OFFSET] = FAULT_OFFSET,
        [SKORO_FAULT_GAIN] = FAULT_GAIN,      [SKORO_FAULT_STUCK] = FAULT_STUCK,
        [SKORO_FAULT_NOISE] = FAULT_NOISE,    [SKORO_FAULT_SPIKE] = FAULT_SPIKE,
        [SKORO_FAULT_MISSING] = FAULT_MISSING};
    SkoroViolation violation = exhibit->violation;
    for (size_t side = 0; side < 2; side++)
        violation.traces[side] = trace_view(&exhibit->traces[side]);
    SkoroDiagnosis found = skoro_diagnose(&violation);
    FaultKind kind = KINDS[found.kind];

    /* A level only stands for a state, and an angle has no size. */
    bool makes_sense = exhibit->has_states ? kind == FAULT_LATE || kind == FAULT_EARLY
                                           : kind != FAULT_GAIN || exhibit->wrap == 0;
    if (!makes_sense || !isfinite(found.amount))
        return (Diagnosis){FAULT_OTHER, NAN};
    if (kind == FAULT_STUCK && exhibit->wrap > 0)
        found.amount = fmod(found.amount, exhibit->wrap);
    return (Diagnosis){kind, number_rounded(found.amount, 6)};
}
