/* Implements skoro_monitor_feed, which appends samples in blocks and decides once for each block. A
 * match that conforms at the end of a block conformed throughout it, so the witness can cover many
 * samples at once with vector instructions. */
#include "horizon.h"

/* Blocks start small with each match, so that little is wasted if it fails again soon. They then
 * double up to a size that fits in the cache. The fewest samples are quicker to push. */
enum { MIN_BLOCK = 4, FIRST_BLOCK = 16, DOUBLES_PER_BLOCK = 1 << 13, MIN_FULL_BLOCK = 128 };

static void skip(SkoroTrace *trace, size_t samples, size_t signals)
{
    if (samples == 0)
        return;
    trace->times += samples;
    trace->values += samples * signals;
    trace->count -= samples;
}

static SkoroError push_earliest(SkoroMonitor *monitor, SkoroTrace *traces[2], SkoroVerdict *verdict)
{
    bool is_reference = traces[1]->count == 0 ||
                        (traces[0]->count > 0 && !(traces[1]->times[0] < traces[0]->times[0]));
    SkoroSide side = is_reference ? SKORO_REFERENCE : SKORO_SYSTEM;
    SkoroError error =
        skoro_monitor_push(monitor, side, traces[side]->times[0], traces[side]->values, verdict);
    if (error == SKORO_OK)
        skip(traces[side], 1, monitor->options.signal_count);
    return error;
}

/* Takes up to `max_samples` of each side, so that no remaining sample is earlier than a taken
 * one. */
static void cut_blocks(SkoroTrace *traces[2], size_t max_samples, SkoroTrace blocks[2])
{
    for (SkoroSide side = 0; side < 2; side++) {
        blocks[side] = *traces[side];
        blocks[side].count = (size_t)index_min(max_samples, blocks[side].count);
    }
    for (SkoroSide side = 0; side < 2; side++) {
        if (traces[side]->count <= max_samples)
            continue;
        SkoroTrace *other = &blocks[other_side(side)];
        Curve curve = {.times = other->times, .mask = SIZE_MAX};
        double next = traces[side]->times[max_samples];
        other->count =
            (size_t)(side == SKORO_SYSTEM ? curve_first_after(&curve, 0, other->count, next)
                                          : curve_first_at(&curve, 0, other->count, next));
    }
}

/* Returns false if it took nothing. The caller then pushes a single sample, which reports any
 * error. */
static bool feed_block(SkoroMonitor *monitor, SkoroTrace *traces[2], SkoroVerdict *verdict)
{
    Decider *decider = monitor->decider;
    size_t signals = monitor->options.signal_count;
    monitor->block_size = (size_t)index_min(index_max(2 * monitor->block_size, FIRST_BLOCK),
                                            MIN_FULL_BLOCK + DOUBLES_PER_BLOCK / (signals + 1));
    SkoroTrace blocks[2];
    const size_t *buffers = monitor->options.buffers;
    cut_blocks(traces,
               (size_t)index_min(monitor->block_size, index_min(buffers[0], buffers[1]) / 8),
               blocks);

    Corner before = decider_decision(decider).decided;
    bool is_taken = blocks[0].count + blocks[1].count > 0 &&
                    horizon_make_room(monitor, 0, blocks[0].count) == SKORO_OK &&
                    horizon_make_room(monitor, 1, blocks[1].count) == SKORO_OK &&
                    curve_store_append_all(&monitor->stores[0], blocks[0]) &&
                    curve_store_append_all(&monitor->stores[1], blocks[1]);
    if (is_taken)
        *verdict = decider_advance(decider, diagram_last_corner(&monitor->diagram));
    else
        monitor->block_size = 0;

    /* Samples after a violation are removed again, and stay in the caller's traces. */
    Decision decision = decider_decision(decider);
    for (SkoroSide side = 0; side < 2; side++) {
        monitor->diagram.curves[side].end = decision.decided.at[side] + 1;
        skip(traces[side],
             (size_t)((decision.decided.at[side] - before.at[side]) / monitor->vertices_per_sample),
             signals);
    }
    if (decision.verdict == SKORO_VIOLATES)
        *verdict = match_fail(monitor, false);
    monitor_allow_quick_pushes(monitor);
    return is_taken;
}

SkoroError skoro_monitor_feed(SkoroMonitor *monitor, SkoroTrace *reference, SkoroTrace *system,
                              SkoroVerdict *verdict)
{
    SkoroTrace *traces[2] = {reference, system};
    *verdict = monitor->match_state == MATCH_RUNNING ? decider_decision(monitor->decider).verdict
                                                     : SKORO_WAITING;
    while (*verdict != SKORO_VIOLATES && reference->count + system->count > 0) {
        if (reference->count + system->count >= MIN_BLOCK &&
            monitor->match_state == MATCH_RUNNING && !monitor->stores[0].subdivides &&
            monitor->time_shifts[SKORO_SYSTEM] == 0 && feed_block(monitor, traces, verdict))
            continue;
        SkoroError error = push_earliest(monitor, traces, verdict);
        if (error != SKORO_OK)
            return error;
    }
    return SKORO_OK;
}
