#include "survivors.h"

#include <string.h>

#include "adapters/base/memory.h"
#include "trace.h"

enum { SLACKS_IN_HORIZON = 100 };

struct Survivors {
    SkoroMonitor *monitor;
    size_t signals, excluded[MOST_EXCLUDED], excluded_count;
    bool is_watching;
    double *row;
};

Survivors *survivors_create(const SkoroOptions *options, double lean)
{
    SkoroOptions own = *options;
    double slack = own.threshold * own.time_tolerance;
    own.horizon = fmin(own.horizon, slack > 0 ? SLACKS_IN_HORIZON * slack : 1);
    SkoroMonitor *monitor = NULL;
    if (skoro_monitor_create(&own, &monitor) != SKORO_OK)
        return NULL;
    skoro_monitor_set_lag(monitor, own.threshold * lean);
    Survivors *survivors = allocate(1, sizeof *survivors);
    *survivors =
        (Survivors){monitor, own.signal_count, .row = allocate(own.signal_count, sizeof(double))};
    return survivors;
}

void survivors_destroy(Survivors *survivors)
{
    if (!survivors)
        return;
    skoro_monitor_destroy(survivors->monitor);
    free(survivors->row);
    free(survivors);
}

void survivors_forget(Survivors *survivors, SkoroSide side)
{
    skoro_monitor_forget(survivors->monitor, side);
}

uint64_t survivors_work(const Survivors *survivors)
{
    return survivors ? skoro_monitor_work(survivors->monitor) : 0;
}

static void blank_excluded(const Survivors *survivors, double *row)
{
    for (size_t k = 0; k < survivors->excluded_count; k++)
        row[survivors->excluded[k]] = 0;
}

bool survivors_push(Survivors *survivors, SkoroSide side, double time, const double *values,
                    SkoroBlame *blame)
{
    if (!survivors->is_watching)
        return false;
    memcpy(survivors->row, values, survivors->signals * sizeof *values);
    blank_excluded(survivors, survivors->row);
    SkoroVerdict verdict = SKORO_WAITING;
    if (skoro_monitor_push(survivors->monitor, side, time, survivors->row, &verdict) != SKORO_OK)
        survivors_forget(survivors, side);
    return verdict == SKORO_VIOLATES && skoro_monitor_blame(survivors->monitor, blame) == SKORO_OK;
}

static bool catch_up(Survivors *survivors, const Trace traces[2], SkoroBlame *blame)
{
    SkoroTrace rest[2] = {trace_view(&traces[0]), trace_view(&traces[1])};
    SkoroVerdict verdict = SKORO_WAITING;
    if (skoro_monitor_feed(survivors->monitor, &rest[0], &rest[1], &verdict) == SKORO_OK)
        return verdict == SKORO_VIOLATES &&
               skoro_monitor_blame(survivors->monitor, blame) == SKORO_OK;
    survivors_forget(survivors, SKORO_REFERENCE);
    survivors_forget(survivors, SKORO_SYSTEM);
    return false;
}

/* True, with the blame, if another signal fails. */
static bool exclude(Survivors *survivors, size_t signal, const SkoroMonitor *history, double from,
                    SkoroBlame *blame)
{
    survivors->is_watching = survivors->excluded_count + 1 < survivors->signals &&
                             survivors->excluded_count < MOST_EXCLUDED;
    if (!survivors->is_watching)
        return false;
    survivors->excluded[survivors->excluded_count++] = signal;
    Trace traces[2] = {{.signals = survivors->signals}, {.signals = survivors->signals}};
    for (SkoroSide side = 0; side < 2; side++) {
        survivors_forget(survivors, side);
        trace_of_history(&traces[side], history, side, (Span){from, INFINITY});
        for (size_t row = 0; row < traces[side].count; row++)
            blank_excluded(survivors, trace_row(&traces[side], row));
    }
    bool has_failed = catch_up(survivors, traces, blame);
    trace_free(&traces[0]);
    trace_free(&traces[1]);
    return has_failed;
}

void survivors_exclude(Survivors *survivors, Blames *blames, const SkoroMonitor *history,
                       double from)
{
    SkoroBlame next;
    while (exclude(survivors, blames->items[blames->count - 1].signal, history, from, &next))
        blames->items[blames->count++] = next;
}

void survivors_pass_over(Survivors *survivors, size_t signal, const SkoroMonitor *history,
                         double from)
{
    exclude(survivors, signal, history, from, &(SkoroBlame){0});
}
