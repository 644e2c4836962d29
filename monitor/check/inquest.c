#include "inquest.h"

#include "adapters/base/memory.h"

/* The least that it looks back, and the most that it waits for: in slacks, and in steps. */
static const double LEAST_SLACKS = 25, LEAST_STEPS = 150, MOST_SLACKS = 100, MOST_STEPS = 4000;

typedef struct {
    int64_t seq;
    SkoroBlame blame;
    bool is_first;
    double time, step; /* where the match died, and the system's step there */
    double closes_at;
} Inquest;

struct Inquests {
    InquestsSetup setup;
    Inquest *items; /* those that are open */
    size_t count;
    double now, violated_at;
    Diagnosis diagnosis;
};

Inquests *inquests_create(const InquestsSetup *setup)
{
    return duplicate(&(Inquests){.setup = *setup}, 1, sizeof(Inquests));
}

void inquests_destroy(Inquests *inquests)
{
    if (inquests)
        free(inquests->items);
    free(inquests);
}

static double slack_of(const Inquests *inquests)
{
    return inquests->setup.threshold * inquests->setup.config->time_tolerance;
}

static double step_before(const SkoroMonitor *monitor, double time)
{
    enum { STEPS = 16 };
    SkoroRows rows = skoro_monitor_find_rows(monitor, SKORO_SYSTEM, -INFINITY, time);
    size_t steps = rows.count > STEPS ? STEPS : rows.count - 1;
    double last = 0, first = 0;
    skoro_monitor_read(monitor, SKORO_SYSTEM, rows.first + rows.count - 1, 0, &last);
    skoro_monitor_read(monitor, SKORO_SYSTEM, rows.first + rows.count - 1 - steps, 0, &first);
    return steps > 0 ? (last - first) / (double)steps : 0;
}

void inquests_open(Inquests *inquests, int64_t seq, SkoroBlame blame, bool is_first)
{
    double time = skoro_monitor_span(inquests->setup.monitor).until;
    double step = step_before(inquests->setup.monitor, time);
    double patience = fmin(fmax(MOST_SLACKS * slack_of(inquests), MOST_STEPS * step),
                           inquests->setup.config->horizon / 2);
    /* Nobody would hear of it. */
    if (!is_first && !inquests->setup.diagnosed)
        return;
    inquests->items = reallocate(inquests->items, inquests->count + 1, sizeof(Inquest));
    inquests->items[inquests->count++] =
        (Inquest){seq, blame, is_first, time, step, time + patience};
    inquests->now = inquests->violated_at = time;
    if (is_first)
        inquests->diagnosis = (Diagnosis){FAULT_NONE, NAN};
}

static void gather(const Inquests *inquests, const Inquest *inquest, Exhibit *exhibit)
{
    const InquestsSetup *setup = &inquests->setup;
    const CheckConfig *config = setup->config;
    const SkoroSignal *signal = &config->signals[inquest->blame.signal];
    double tolerance = fmax(signal->tolerance, signal->relative * fabs(inquest->blame.reference));
    exhibit->seq = inquest->seq;
    exhibit->wrap = signal->wrap;
    exhibit->has_states = codebook_holds_states(setup->book, inquest->blame.signal);
    exhibit->violation = (SkoroViolation){.hold = config->hold,
                                          .time = inquest->time,
                                          .step = inquest->step,
                                          .tolerance = tolerance * setup->threshold,
                                          .early = check_config_early(config) * setup->threshold,
                                          .late = check_config_late(config) * setup->threshold};

    double margin = fmax(LEAST_SLACKS * slack_of(inquests), LEAST_STEPS * inquest->step);
    double lasted = fmin(inquests->violated_at, inquest->closes_at) - inquest->time;
    Span span = {inquest->time - fmin(fmax(margin, lasted), config->horizon / 2),
                 fmin(inquest->time + lasted + margin, fmin(inquest->closes_at, inquests->now))};
    /* The system's sample that decided may lie a slack beyond the reference's last. */
    span.until = fmax(span.until, inquest->time + slack_of(inquests));
    exhibit_copy(exhibit, setup->monitor, inquest->blame, span);
}

static void close_until(Inquests *inquests, double time)
{
    const InquestsSetup *setup = &inquests->setup;
    size_t kept = 0;
    for (size_t k = 0; k < inquests->count; k++) {
        Inquest inquest = inquests->items[k];
        if (inquest.closes_at > time) {
            inquests->items[kept++] = inquest;
            continue;
        }
        Exhibit exhibit = {0};
        gather(inquests, &inquest, &exhibit);
        Diagnosis diagnosis = exhibit_diagnose(&exhibit);
        exhibit_free(&exhibit);
        inquests->diagnosis = inquest.is_first ? diagnosis : inquests->diagnosis;
        if (setup->diagnosed)
            setup->diagnosed(setup->context, inquest.seq, diagnosis);
    }
    inquests->count = kept;
}

void inquests_follow(Inquests *inquests, bool has_violated)
{
    if (inquests->count == 0)
        return;
    inquests->now = fmax(inquests->now, skoro_monitor_span(inquests->setup.monitor).until);
    inquests->violated_at = has_violated ? inquests->now : inquests->violated_at;
    close_until(inquests, inquests->now);
}

void inquests_close(Inquests *inquests)
{
    close_until(inquests, INFINITY);
}

static bool is_first_open(const Inquests *inquests)
{
    return inquests->count > 0 && inquests->items[0].is_first;
}

bool inquests_exhibit(const Inquests *inquests, Exhibit *exhibit)
{
    if (is_first_open(inquests))
        gather(inquests, &inquests->items[0], exhibit);
    return is_first_open(inquests);
}

void inquests_suggest(Inquests *inquests, int64_t seq, Diagnosis diagnosis)
{
    if (is_first_open(inquests) && inquests->items[0].seq == seq)
        inquests->diagnosis = diagnosis;
}

Diagnosis inquests_diagnosis(const Inquests *inquests)
{
    return inquests->diagnosis;
}

void inquests_memo(Inquests *inquests, int64_t seq, Memo *memo)
{
    bool is_open = is_first_open(inquests);
    Diagnosis *diagnosis = &inquests->diagnosis;
    memo_flag(memo, &is_open);
    diagnosis->kind = (FaultKind)memo_index(memo, diagnosis->kind, FAULT_KINDS);
    memo_real(memo, &diagnosis->amount);
    if (!memo_is_read(memo))
        return;
    inquests->count = is_open && is_first_open(inquests);
    if (inquests->count > 0)
        inquests->items[0].seq = seq;
}
