#include "snapshot.h"

#include "skoro/analysis.h"

static bool make_room(Trace *trace, size_t signals, size_t count)
{
    if (trace->signals != signals)
        trace_free(trace);
    trace->signals = signals;
    trace->count = trace_reserve(trace, count) ? count : 0;
    return trace->count > 0;
}

void snapshot_take(Snapshot *snapshot, const Check *check, double from, double until)
{
    const SkoroMonitor *monitor = check->judges[JUDGE_ALARM].monitor;
    snapshot->config = check->config;
    snapshot->epoch = check->gate.epoch;
    snprintf(snapshot->rig, sizeof snapshot->rig, "%s", check->rig ? check->rig : "");
    for (SkoroSide side = 0; side < 2; side++) {
        Trace *trace = &snapshot->traces[side];
        if (make_room(trace, check->config->names.count,
                      skoro_monitor_history(monitor, side, from, until, NULL, NULL)))
            skoro_monitor_history(monitor, side, from, until, trace->times, trace->values);
    }
}

void snapshot_copy(Snapshot *snapshot, const Snapshot *original, double from, double until)
{
    size_t signals = original->config->names.count;
    snapshot->config = original->config;
    snapshot->epoch = original->epoch;
    memcpy(snapshot->rig, original->rig, sizeof snapshot->rig);
    for (size_t side = 0; side < 2; side++) {
        SkoroTrace part = trace_between(trace_view(&original->traces[side]), signals, from, until);
        Trace *trace = &snapshot->traces[side];
        if (make_room(trace, signals, part.count)) {
            memcpy(trace->times, part.times, part.count * sizeof *part.times);
            memcpy(trace->values, part.values, part.count * signals * sizeof *part.values);
        }
    }
}

void snapshot_free(Snapshot *snapshot)
{
    trace_free(&snapshot->traces[0]);
    trace_free(&snapshot->traces[1]);
}

size_t snapshot_bytes(const Snapshot *snapshot)
{
    const Trace *traces = snapshot->traces;
    return (traces[0].capacity + traces[1].capacity) * (traces[0].signals + 1) * sizeof(double);
}
