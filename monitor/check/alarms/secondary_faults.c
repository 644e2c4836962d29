#include "secondary_faults.h"

#include <string.h>

#include "adapters/base/memory.h"
#include "monitor/check/storage/trace.h"

enum { HORIZON_IN_MAX_LAGS = 100 };

struct SecondaryFaults {
    SkoroMonitor *monitor;
    size_t signals, ignored[MAX_IGNORED], ignored_count;
    bool is_watching; /* false if no signal is left, or too many have failed */
    double *row;
    /* What has yet to be compared again; the history is null if nothing has. */
    const SkoroMonitor *history;
    double from;
};

SecondaryFaults *secondary_faults_create(const SkoroOptions *options, double centre_lag)
{
    SkoroOptions own = *options;
    double max_lag = own.threshold * own.time_tolerance;
    own.horizon = fmin(own.horizon, max_lag > 0 ? HORIZON_IN_MAX_LAGS * max_lag : 1);
    SkoroMonitor *monitor = NULL;
    if (skoro_monitor_create(&own, &monitor) != SKORO_OK)
        return NULL;
    skoro_monitor_set_centre_lag(monitor, own.threshold * centre_lag);
    SecondaryFaults *faults = allocate(1, sizeof *faults);
    *faults = (SecondaryFaults){monitor, own.signal_count,
                                .row = allocate(own.signal_count, sizeof(double))};
    return faults;
}

void secondary_faults_destroy(SecondaryFaults *faults)
{
    if (!faults)
        return;
    skoro_monitor_destroy(faults->monitor);
    free(faults->row);
    free(faults);
}

void secondary_faults_forget(SecondaryFaults *faults, SkoroSide side)
{
    skoro_monitor_forget(faults->monitor, side);
}

uint64_t secondary_faults_work(const SecondaryFaults *faults)
{
    return faults ? skoro_monitor_work(faults->monitor) : 0;
}

bool secondary_faults_is_ignored(const SecondaryFaults *faults, size_t signal)
{
    for (size_t k = 0; k < faults->ignored_count; k++) {
        if (faults->ignored[k] == signal)
            return true;
    }
    return false;
}

static void zero_ignored(const SecondaryFaults *faults, double *row)
{
    for (size_t k = 0; k < faults->ignored_count; k++)
        row[faults->ignored[k]] = 0;
}

static bool feed(SecondaryFaults *faults, const Trace traces[2], SkoroBlame *blame)
{
    SkoroTrace rest[2] = {trace_view(&traces[0]), trace_view(&traces[1])};
    SkoroVerdict verdict = SKORO_WAITING;
    if (skoro_monitor_feed(faults->monitor, &rest[0], &rest[1], &verdict) == SKORO_OK)
        return verdict == SKORO_VIOLATES && skoro_monitor_blame(faults->monitor, blame) == SKORO_OK;
    secondary_faults_forget(faults, SKORO_REFERENCE);
    secondary_faults_forget(faults, SKORO_SYSTEM);
    return false;
}

/* Returns true, with the blame, if another signal fails in the history. */
static bool catch_up(SecondaryFaults *faults, SkoroBlame *blame)
{
    if (!faults->is_watching)
        return false;
    Trace traces[2] = {{.signals = faults->signals}, {.signals = faults->signals}};
    for (SkoroSide side = 0; side < 2; side++) {
        secondary_faults_forget(faults, side);
        trace_of_history(&traces[side], faults->history, side, (Span){faults->from, INFINITY});
        for (size_t row = 0; row < traces[side].count; row++)
            zero_ignored(faults, trace_row(&traces[side], row));
    }
    faults->history = NULL;
    bool has_failed = feed(faults, traces, blame);
    trace_free(&traces[0]);
    trace_free(&traces[1]);
    return has_failed;
}

bool secondary_faults_push(SecondaryFaults *faults, SkoroSide side, double time,
                           const double *values, SkoroBlame *blame)
{
    if (!faults->is_watching)
        return false;
    if (faults->history)
        return catch_up(faults, blame);
    memcpy(faults->row, values, faults->signals * sizeof *values);
    zero_ignored(faults, faults->row);
    SkoroVerdict verdict = SKORO_WAITING;
    if (skoro_monitor_push(faults->monitor, side, time, faults->row, &verdict) != SKORO_OK)
        secondary_faults_forget(faults, side);
    return verdict == SKORO_VIOLATES && skoro_monitor_blame(faults->monitor, blame) == SKORO_OK;
}

void secondary_faults_ignore_later(SecondaryFaults *faults, size_t signal,
                                   const SkoroMonitor *history, double from)
{
    faults->is_watching =
        faults->ignored_count + 1 < faults->signals && faults->ignored_count < MAX_IGNORED;
    if (faults->is_watching)
        faults->ignored[faults->ignored_count++] = signal;
    faults->history = history;
    faults->from = from;
}

/* Returns true, with the blame, if another signal fails in the history. */
static bool ignore(SecondaryFaults *faults, size_t signal, const SkoroMonitor *history, double from,
                   SkoroBlame *blame)
{
    secondary_faults_ignore_later(faults, signal, history, from);
    return catch_up(faults, blame);
}

void secondary_faults_ignore_blamed(SecondaryFaults *faults, Blames *blames,
                                    const SkoroMonitor *history, double from)
{
    SkoroBlame next;
    while (ignore(faults, blames->items[blames->count - 1].signal, history, from, &next))
        blames->items[blames->count++] = next;
}

void secondary_faults_ignore(SecondaryFaults *faults, size_t signal, const SkoroMonitor *history,
                             double from)
{
    ignore(faults, signal, history, from, &(SkoroBlame){0});
}
