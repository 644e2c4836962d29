#include "pending_diagnosis.h"

#include "adapters/base/memory.h"
#include "adapters/base/number.h"

/* A copy has up to SAMPLES_TAKEN of a side's samples, evenly spaced, and SAMPLES_NEAR more next to
 * the violation. */
static const size_t SAMPLES_TAKEN[2] = {4096, 1536}, SAMPLES_NEAR = 64;

typedef struct {
    const SkoroMonitor *monitor;
    SkoroSide side;
    size_t signal;
    double tolerance;
    Trace *trace;
} SignalCopy;

typedef struct {
    uint64_t row;
    double time, value;
} Reading;

static Reading read_row(const SignalCopy *copy, uint64_t row)
{
    Reading reading = {row, 0, 0};
    reading.value =
        skoro_monitor_read_value(copy->monitor, copy->side, row, copy->signal, &reading.time);
    return reading;
}

/* If most of the change between two readings is one jump, this adds the samples at the jump, so
 * that thinning does not move it. */
static void keep_jump(const SignalCopy *copy, Reading from, Reading to)
{
    Reading ends[2] = {from, to};
    double min_jump = fmax(copy->tolerance, 0.75 * fabs(to.value - from.value));
    while (fabs(ends[1].value - ends[0].value) > min_jump && ends[1].row - ends[0].row > 1) {
        Reading middle = read_row(copy, ends[0].row + (ends[1].row - ends[0].row) / 2);
        ends[fabs(middle.value - ends[0].value) > fabs(ends[1].value - middle.value)] = middle;
    }
    for (size_t k = 0; k < 2 && fabs(ends[1].value - ends[0].value) > min_jump; k++) {
        if (ends[k].row != from.row && ends[k].row != to.row)
            trace_add(copy->trace, ends[k].time, &ends[k].value);
    }
}

static void copy_side(const SignalCopy *copy, double time, Span span)
{
    SkoroRowRange rows = skoro_monitor_find_rows(copy->monitor, copy->side, span.from, span.until);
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

/* Replaces the traces by what libskoro holds of a span. Without memory they are left short. */
static void copy_traces(DiagnosisInput *input, const SkoroMonitor *monitor, SkoroBlame blame,
                        Span span)
{
    for (SkoroSide side = 0; side < 2; side++)
        copy_side(&(SignalCopy){monitor, side, blame.signal, input->violation.tolerance,
                                &input->traces[side]},
                  blame.time, span);
    if (input->wrap > 0)
        trace_align_angles(&input->traces[SKORO_SYSTEM], &input->traces[SKORO_REFERENCE],
                           input->wrap);
}

void diagnosis_input_free(DiagnosisInput *input)
{
    trace_free(&input->traces[0]);
    trace_free(&input->traces[1]);
}

Diagnosis diagnosis_input_diagnose(const DiagnosisInput *input)
{
    static const FaultKind KINDS[] = {
        [SKORO_FAULT_OTHER] = FAULT_OTHER,    [SKORO_FAULT_LATE] = FAULT_LATE,
        [SKORO_FAULT_EARLY] = FAULT_EARLY,    [SKORO_FAULT_OFFSET] = FAULT_OFFSET,
        [SKORO_FAULT_GAIN] = FAULT_GAIN,      [SKORO_FAULT_STUCK] = FAULT_STUCK,
        [SKORO_FAULT_NOISE] = FAULT_NOISE,    [SKORO_FAULT_SPIKE] = FAULT_SPIKE,
        [SKORO_FAULT_MISSING] = FAULT_MISSING};
    SkoroViolation violation = input->violation;
    for (size_t side = 0; side < 2; side++)
        violation.traces[side] = trace_view(&input->traces[side]);
    SkoroDiagnosis found = skoro_diagnose(&violation);
    FaultKind kind = KINDS[found.kind];

    /* A level only stands for a state, so only timing can be diagnosed. An angle has no gain. */
    bool makes_sense = input->has_states ? kind == FAULT_LATE || kind == FAULT_EARLY
                                         : kind != FAULT_GAIN || input->wrap == 0;
    if (!makes_sense || !isfinite(found.amount))
        return (Diagnosis){FAULT_OTHER, NAN};
    if (kind == FAULT_STUCK && input->wrap > 0)
        found.amount = fmod(found.amount, input->wrap);
    return (Diagnosis){kind, number_rounded(found.amount, 6)};
}

/* A diagnosis looks back for at least the margin, and waits at most for the timeout. Each is the
 * longer of a multiple of `max_lag` and a number of the system's steps. */
static const double MARGIN_IN_MAX_LAGS = 25, MARGIN_IN_STEPS = 150, TIMEOUT_IN_MAX_LAGS = 100,
                    TIMEOUT_IN_STEPS = 4000;

typedef struct {
    int64_t seq;
    SkoroBlame blame;
    bool is_first;
    double time, step; /* where the match failed, and the system's step there */
    double closes_at;
} PendingDiagnosis;

struct PendingDiagnoses {
    PendingDiagnosesSetup setup;
    PendingDiagnosis *items; /* the open ones */
    size_t count;
    double now, violated_at; /* how far the match has got, and where it last failed */
    Diagnosis diagnosis;
};

PendingDiagnoses *pending_diagnoses_create(const PendingDiagnosesSetup *setup)
{
    return duplicate(&(PendingDiagnoses){.setup = *setup}, 1, sizeof(PendingDiagnoses));
}

void pending_diagnoses_destroy(PendingDiagnoses *diagnoses)
{
    if (diagnoses)
        free(diagnoses->items);
    free(diagnoses);
}

static double max_lag_of(const PendingDiagnoses *diagnoses)
{
    return diagnoses->setup.threshold * diagnoses->setup.config->time_tolerance;
}

static double step_before(const SkoroMonitor *monitor, double time)
{
    enum { STEPS = 16 };
    SkoroRowRange rows = skoro_monitor_find_rows(monitor, SKORO_SYSTEM, -INFINITY, time);
    size_t steps = rows.count > STEPS ? STEPS : rows.count - 1;
    double last = 0, first = 0;
    skoro_monitor_read_value(monitor, SKORO_SYSTEM, rows.first + rows.count - 1, 0, &last);
    skoro_monitor_read_value(monitor, SKORO_SYSTEM, rows.first + rows.count - 1 - steps, 0, &first);
    return steps > 0 ? (last - first) / (double)steps : 0;
}

void pending_diagnoses_open(PendingDiagnoses *diagnoses, int64_t seq, SkoroBlame blame,
                            bool is_first)
{
    SkoroSpan match = skoro_monitor_span(diagnoses->setup.monitor);
    /* The edge check may blame a sample that libskoro does not hold. */
    if (!(match.until >= match.since - max_lag_of(diagnoses)) ||
        span_clip(span_widened((Span){match.since, match.until}, 2 * max_lag_of(diagnoses)),
                  blame.time) != blame.time) {
        Diagnosis unknown = {FAULT_OTHER, NAN};
        diagnoses->diagnosis = is_first ? unknown : diagnoses->diagnosis;
        reporter_diagnosis(diagnoses->setup.reporter, seq, unknown);
        return;
    }
    double time = match.until;
    double step = step_before(diagnoses->setup.monitor, time);
    double timeout =
        fmin(fmax(TIMEOUT_IN_MAX_LAGS * max_lag_of(diagnoses), TIMEOUT_IN_STEPS * step),
             diagnoses->setup.config->horizon / 2);
    /* Only the listener would receive the diagnosis of a further signal. */
    if (!is_first && !diagnoses->setup.reporter->listener->diagnosed)
        return;
    diagnoses->items = reallocate(diagnoses->items, diagnoses->count + 1, sizeof(PendingDiagnosis));
    diagnoses->items[diagnoses->count++] =
        (PendingDiagnosis){seq, blame, is_first, time, step, time + timeout};
    diagnoses->now = diagnoses->violated_at = time;
    if (is_first)
        diagnoses->diagnosis = (Diagnosis){FAULT_NONE, NAN};
}

static void gather(const PendingDiagnoses *diagnoses, const PendingDiagnosis *pending,
                   DiagnosisInput *input)
{
    const PendingDiagnosesSetup *setup = &diagnoses->setup;
    const CheckConfig *config = setup->config;
    const SkoroSignal *signal = &config->signals[pending->blame.signal];
    double tolerance = fmax(signal->tolerance, signal->relative * fabs(pending->blame.reference));
    input->seq = pending->seq;
    input->wrap = signal->wrap;
    input->has_states = state_levels_holds_states(setup->state_levels, pending->blame.signal);
    input->violation = (SkoroViolation){.hold = config->hold,
                                        .time = pending->time,
                                        .step = pending->step,
                                        .tolerance = tolerance * setup->threshold,
                                        .early = check_config_early(config) * setup->threshold,
                                        .late = check_config_late(config) * setup->threshold};

    double margin =
        fmax(MARGIN_IN_MAX_LAGS * max_lag_of(diagnoses), MARGIN_IN_STEPS * pending->step);
    double lasted = fmin(diagnoses->violated_at, pending->closes_at) - pending->time;
    Span span = {pending->time - fmin(fmax(margin, lasted), config->horizon / 2),
                 fmin(pending->time + lasted + margin, fmin(pending->closes_at, diagnoses->now))};
    /* The system's sample that decided may lie a time tolerance beyond the reference's last. */
    span.until = fmax(span.until, pending->time + max_lag_of(diagnoses));
    copy_traces(input, setup->monitor, pending->blame, span);
}

static void close_until(PendingDiagnoses *diagnoses, double time)
{
    size_t kept = 0;
    for (size_t k = 0; k < diagnoses->count; k++) {
        PendingDiagnosis pending = diagnoses->items[k];
        if (pending.closes_at > time) {
            diagnoses->items[kept++] = pending;
            continue;
        }
        DiagnosisInput input = {0};
        gather(diagnoses, &pending, &input);
        Diagnosis diagnosis = diagnosis_input_diagnose(&input);
        diagnosis_input_free(&input);
        diagnoses->diagnosis = pending.is_first ? diagnosis : diagnoses->diagnosis;
        reporter_diagnosis(diagnoses->setup.reporter, pending.seq, diagnosis);
    }
    diagnoses->count = kept;
}

void pending_diagnoses_follow(PendingDiagnoses *diagnoses, bool has_violated)
{
    if (diagnoses->count == 0)
        return;
    diagnoses->now = fmax(diagnoses->now, skoro_monitor_span(diagnoses->setup.monitor).until);
    diagnoses->violated_at = has_violated ? diagnoses->now : diagnoses->violated_at;
    close_until(diagnoses, diagnoses->now);
}

void pending_diagnoses_close(PendingDiagnoses *diagnoses)
{
    close_until(diagnoses, INFINITY);
}

static bool is_first_open(const PendingDiagnoses *diagnoses)
{
    return diagnoses->count > 0 && diagnoses->items[0].is_first;
}

bool pending_diagnoses_copy_input(const PendingDiagnoses *diagnoses, DiagnosisInput *input)
{
    if (is_first_open(diagnoses))
        gather(diagnoses, &diagnoses->items[0], input);
    return is_first_open(diagnoses);
}

void pending_diagnoses_set_early(PendingDiagnoses *diagnoses, int64_t seq, Diagnosis diagnosis)
{
    if (is_first_open(diagnoses) && diagnoses->items[0].seq == seq)
        diagnoses->diagnosis = diagnosis;
}

Diagnosis pending_diagnoses_result(const PendingDiagnoses *diagnoses)
{
    return diagnoses->diagnosis;
}

typedef struct {
    bool is_open;
    Diagnosis diagnosis;
} SavedDiagnosis;

static const SavedField DIAGNOSIS_FIELDS[] = {
    SAVED(SavedDiagnosis, is_open),
    SAVED_INDEX(SavedDiagnosis, diagnosis.kind, FAULT_KINDS),
    SAVED(SavedDiagnosis, diagnosis.amount),
    {0},
};

static void restore(PendingDiagnoses *diagnoses, int64_t seq, const SavedDiagnosis *plain)
{
    diagnoses->diagnosis = plain->diagnosis;
    diagnoses->count = plain->is_open && is_first_open(diagnoses);
    if (diagnoses->count > 0)
        diagnoses->items[0].seq = seq;
}

void pending_diagnoses_serialize(PendingDiagnoses *diagnoses, int64_t seq, SavedState *saved)
{
    SavedDiagnosis plain = {is_first_open(diagnoses), diagnoses->diagnosis};
    if (saved_state_fields(saved, DIAGNOSIS_FIELDS, &plain))
        restore(diagnoses, seq, &plain);
}
