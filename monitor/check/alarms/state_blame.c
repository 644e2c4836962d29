#include "state_blame.h"

#include "monitor/check/storage/state_levels.h"
#include "monitor/check/storage/trace.h"

static bool has_level(const Trace *trace, size_t signal, Span span, double level)
{
    SkoroTrace near = trace_between(trace_view(trace), trace->signals, span.from, span.until);
    for (size_t row = 0; row < near.count && near.times[row] <= span.until; row++) {
        if (near.values[row * trace->signals + signal] == level)
            return true;
    }
    return false;
}

static double first_lone_state(const Trace *own, const Trace *other, size_t signal, double from,
                               double max_lag)
{
    double found = LEVEL_OF_CHANGE;
    for (size_t row = 0; row < own->count; row++) {
        double level = trace_row(own, row)[signal], time = own->times[row];
        if (time < from || level == LEVEL_OF_CHANGE || level == found)
            continue;
        if (!has_level(other, signal, span_widened((Span){time, time}, max_lag), level))
            return time;
        found = level;
    }
    return NAN;
}

double state_blame_time(const CheckConfig *config, const SkoroMonitor *monitor, SkoroBlame blame)
{
    double max_lag = check_config_max_lag(config), now = skoro_monitor_span(monitor).until,
           from = blame.time, time = NAN;
    Trace traces[2] = {{.signals = config->names.count}, {.signals = config->names.count}};
    /* One long step can end far beyond the time at which the match became impossible. */
    for (SkoroSide side = 0; side < 2; side++) {
        trace_of_history(&traces[side], monitor, side,
                         (Span){nextafter(now - max_lag, -INFINITY), now});
        from = traces[side].count > 0 ? fmin(from, traces[side].times[0]) : from;
    }
    for (SkoroSide side = 0; side < 2; side++)
        trace_of_history(&traces[side], monitor, side, (Span){from - max_lag, now});
    for (SkoroSide side = 0; side < 2; side++)
        time = fmin(time,
                    first_lone_state(&traces[side], &traces[!side], blame.signal, from, max_lag));
    trace_free(&traces[0]);
    trace_free(&traces[1]);
    return time <= now ? time : blame.time;
}

void state_blame_take_levels(const CheckConfig *config, const SkoroMonitor *monitor,
                             SkoroBlame *blame)
{
    Trace trace = {.signals = config->names.count};
    for (SkoroSide side = 0; side < 2; side++) {
        double *level = side == SKORO_REFERENCE ? &blame->reference : &blame->system;
        trace_of_history(&trace, monitor, side, (Span){blame->time, blame->time});
        for (size_t row = 0; row < trace.count && trace.times[row] <= blame->time; row++)
            *level = trace_row(&trace, row)[blame->signal];
    }
    trace_free(&trace);
}
