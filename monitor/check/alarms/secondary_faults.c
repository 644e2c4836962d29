#include "secondary_faults.h"

#include <string.h>

#include "adapters/base/memory.h"
#include "monitor/check/storage/trace.h"

enum { MAX_LAGS_IN_HORIZON = 100 };

struct SecondaryFaults {
    SkoroMonitor *monitor;
    size_t signals, excluded[MAX_EXCLUDED], excluded_count;
    bool is_watching;
    double *row;
};

SecondaryFaults *secondary_faults_create(const SkoroOptions *options, double lean)
{
    SkoroOptions own = *options;
    double max_lag = own.threshold * own.time_tolerance;
    own.horizon = fmin(own.horizon, max_lag > 0 ? MAX_LAGS_IN_HORIZON * max_lag : 1);
    SkoroMonitor *monitor = NULL;
    if (skoro_monitor_create(&own, &monitor) != SKORO_OK)
        return NULL;
    skoro_monitor_set_lag(monitor, own.threshold * lean);
    SecondaryFaults *secondary_faults = allocate(1, sizeof *secondary_faults);
    *secondary_faults = (SecondaryFaults){monitor, own.signal_count,
                                          .row = allocate(own.signal_count, sizeof(double))};
    return secondary_faults;
}

void secondary_faults_destroy(SecondaryFaults *secondary_faults)
{
    if (!secondary_faults)
        return;
    skoro_monitor_destroy(secondary_faults->monitor);
    free(secondary_faults->row);
    free(secondary_faults);
}

void secondary_faults_forget(SecondaryFaults *secondary_faults, SkoroSide side)
{
    skoro_monitor_forget(secondary_faults->monitor, side);
}

uint64_t secondary_faults_work(const SecondaryFaults *secondary_faults)
{
    return secondary_faults ? skoro_monitor_work(secondary_faults->monitor) : 0;
}

static void blank_excluded(const SecondaryFaults *secondary_faults, double *row)
{
    for (size_t k = 0; k < secondary_faults->excluded_count; k++)
        row[secondary_faults->excluded[k]] = 0;
}

bool secondary_faults_push(SecondaryFaults *secondary_faults, SkoroSide side, double time,
                           const double *values, SkoroBlame *blame)
{
    if (!secondary_faults->is_watching)
        return false;
    memcpy(secondary_faults->row, values, secondary_faults->signals * sizeof *values);
    blank_excluded(secondary_faults, secondary_faults->row);
    SkoroVerdict verdict = SKORO_WAITING;
    if (skoro_monitor_push(secondary_faults->monitor, side, time, secondary_faults->row,
                           &verdict) != SKORO_OK)
        secondary_faults_forget(secondary_faults, side);
    return verdict == SKORO_VIOLATES &&
           skoro_monitor_blame(secondary_faults->monitor, blame) == SKORO_OK;
}

static bool catch_up(SecondaryFaults *secondary_faults, const Trace traces[2], SkoroBlame *blame)
{
    SkoroTrace rest[2] = {trace_view(&traces[0]), trace_view(&traces[1])};
    SkoroVerdict verdict = SKORO_WAITING;
    if (skoro_monitor_feed(secondary_faults->monitor, &rest[0], &rest[1], &verdict) == SKORO_OK)
        return verdict == SKORO_VIOLATES &&
               skoro_monitor_blame(secondary_faults->monitor, blame) == SKORO_OK;
    secondary_faults_forget(secondary_faults, SKORO_REFERENCE);
    secondary_faults_forget(secondary_faults, SKORO_SYSTEM);
    return false;
}

/* True, with the blame, if another signal fails. */
static bool exclude(SecondaryFaults *secondary_faults, size_t signal, const SkoroMonitor *history,
                    double from, SkoroBlame *blame)
{
    secondary_faults->is_watching =
        secondary_faults->excluded_count + 1 < secondary_faults->signals &&
        secondary_faults->excluded_count < MAX_EXCLUDED;
    if (!secondary_faults->is_watching)
        return false;
    secondary_faults->excluded[secondary_faults->excluded_count++] = signal;
    Trace traces[2] = {{.signals = secondary_faults->signals},
                       {.signals = secondary_faults->signals}};
    for (SkoroSide side = 0; side < 2; side++) {
        secondary_faults_forget(secondary_faults, side);
        trace_of_history(&traces[side], history, side, (Span){from, INFINITY});
        for (size_t row = 0; row < traces[side].count; row++)
            blank_excluded(secondary_faults, trace_row(&traces[side], row));
    }
    bool has_failed = catch_up(secondary_faults, traces, blame);
    trace_free(&traces[0]);
    trace_free(&traces[1]);
    return has_failed;
}

void secondary_faults_exclude(SecondaryFaults *secondary_faults, Blames *blames,
                              const SkoroMonitor *history, double from)
{
    SkoroBlame next;
    while (exclude(secondary_faults, blames->items[blames->count - 1].signal, history, from, &next))
        blames->items[blames->count++] = next;
}

void secondary_faults_pass_over(SecondaryFaults *secondary_faults, size_t signal,
                                const SkoroMonitor *history, double from)
{
    exclude(secondary_faults, signal, history, from, &(SkoroBlame){0});
}
