#include "gate.h"

#include <math.h>
#include <string.h>

enum { TIME, SEAM, EPOCH, VALUES };

/* Epochs this far apart cannot share a clock without losing precision. */
static const double FAR_APART = 1e6;

static const double PERIODS_IN_LEAP = 1000;

void gate_init(Gate *gate, size_t signals, double slack, const size_t limits[2],
               GateListener listener)
{
    *gate = (Gate){.listener = listener, .signals = signals, .slack = slack};
    for (size_t side = 0; side < 2; side++)
        gate->sides[side] = (GateSide){.held = {.width = VALUES + signals, .limit = limits[side]},
                                       .next_seam = SEAM_RUN,
                                       .first = NAN,
                                       .newest = NAN,
                                       .leap_end = NAN};
}

void gate_free(Gate *gate)
{
    queue_free(&gate->sides[0].held);
    queue_free(&gate->sides[1].held);
}

void gate_begin_run(Gate *gate, SkoroSide side, double epoch)
{
    gate->sides[side].next_seam = SEAM_RUN;
    gate->sides[side].next_epoch = epoch;
}

static Seam seam_ahead(const Gate *gate, SkoroSide side)
{
    const RowQueue *held = &gate->sides[side].held;
    return held->count > 0 ? (Seam)queue_at(held, 0)[SEAM] : SEAM_NONE;
}

static void pass(Gate *gate, SkoroSide side, double time, const double *values)
{
    GateSide *own = &gate->sides[side];
    time += own->epoch - gate->epoch;
    double span = own->newest - own->first;
    if (span > 0 && (time - own->newest) * (double)own->rows > PERIODS_IN_LEAP * span)
        own->leap_end = time;
    own->rows++;
    own->newest = time;
    if (isnan(own->first))
        own->first = own->newest;
    gate->listener.pass(gate->listener.context, side, own->newest, values);
}

void gate_forget(Gate *gate, SkoroSide side)
{
    gate->listener.forget(gate->listener.context, side);
    GateSide *own = &gate->sides[side];
    own->first = own->newest = own->leap_end = NAN;
    own->rows = 0;
}

static void cross_seam(Gate *gate, SkoroSide side)
{
    GateSide *own = &gate->sides[side], *other = &gate->sides[!side];
    double *row = queue_at(&own->held, 0);
    gate_forget(gate, side);
    row[SEAM] = SEAM_NONE;
    own->epoch = row[EPOCH];
    if (fabs(other->epoch - gate->epoch) > FAR_APART &&
        fabs(other->epoch - own->epoch) <= FAR_APART)
        gate_forget(gate, !side);
    if (isnan(other->newest))
        gate->epoch = own->epoch;
}

static bool may_cross_hole(const Gate *gate, SkoroSide side)
{
    const GateSide *own = &gate->sides[side], *other = &gate->sides[!side];
    Seam theirs = seam_ahead(gate, !side);
    return other->newest > own->newest + gate->slack || theirs == SEAM_RUN ||
           (theirs == SEAM_HOLE && !(own->newest > other->newest));
}

static bool may_cross(const Gate *gate, SkoroSide side)
{
    const GateSide *own = &gate->sides[side], *other = &gate->sides[!side];
    if (isnan(own->newest))
        return true;
    if (seam_ahead(gate, side) == SEAM_HOLE)
        return may_cross_hole(gate, side);
    /* A run that never came near the other side, such as one wild first stamp, is no loss. */
    return !(own->first <= other->newest + FAR_APART);
}

static bool move_side(Gate *gate, SkoroSide side)
{
    RowQueue *held = &gate->sides[side].held;
    size_t before = held->count;
    for (; held->count > 0; queue_pop(held)) {
        if (seam_ahead(gate, side) != SEAM_NONE) {
            if (!may_cross(gate, side))
                break;
            cross_seam(gate, side);
        }
        const double *row = queue_at(held, 0);
        pass(gate, side, row[TIME], row + VALUES);
    }
    return held->count < before;
}

static void release(Gate *gate)
{
    for (bool has_moved = true; has_moved && gate_is_holding(gate);) {
        if (seam_ahead(gate, 0) == SEAM_RUN && seam_ahead(gate, 1) == SEAM_RUN) {
            cross_seam(gate, 0);
            cross_seam(gate, 1);
            gate->epoch = gate->sides[0].epoch;
        }
        has_moved = move_side(gate, 0);
        has_moved |= move_side(gate, 1);
    }
}

/* A new run among the dropped rows must still be waited for. */
static void drop_held(GateSide *own)
{
    for (own->next_seam = own->next_seam == SEAM_RUN ? SEAM_RUN : SEAM_HOLE; own->held.count > 0;
         queue_pop(&own->held)) {
        if (queue_at(&own->held, 0)[SEAM] == SEAM_RUN)
            own->next_seam = SEAM_RUN;
    }
}

bool gate_add(Gate *gate, SkoroSide side, double time, const double *values, bool follows_hole)
{
    GateSide *own = &gate->sides[side];
    if (follows_hole && own->next_seam == SEAM_NONE)
        own->next_seam = SEAM_HOLE;
    if (own->next_seam == SEAM_NONE && own->held.count == 0) {
        pass(gate, side, time, values);
    } else {
        double *row = queue_push(&own->held);
        if (!row) {
            drop_held(own);
            return false;
        }
        row[TIME] = time;
        row[SEAM] = own->next_seam;
        row[EPOCH] = own->next_epoch;
        memcpy(row + VALUES, values, gate->signals * sizeof *values);
        own->next_seam = SEAM_NONE;
    }
    if (gate_is_holding(gate))
        release(gate);
    return true;
}

bool gate_awaits_run(const Gate *gate, SkoroSide side)
{
    return seam_ahead(gate, side) == SEAM_RUN;
}

double gate_latest(const Gate *gate, SkoroSide side)
{
    const GateSide *own = &gate->sides[side];
    if (own->held.count == 0)
        return own->newest;
    const double *row = queue_at(&own->held, own->held.count - 1);
    return row[TIME] + (row[EPOCH] - gate->epoch);
}

void gate_force(Gate *gate, SkoroSide side)
{
    cross_seam(gate, side);
    release(gate);
}

void gate_flush(Gate *gate)
{
    for (SkoroSide side = 0; side < 2; side++) {
        while (seam_ahead(gate, side) == SEAM_HOLE)
            gate_force(gate, side);
    }
}
