/* Holds a side's rows back at a hole or a new run, until the other side has got there too. Without
 * it, whichever side arrives first would discard samples that the other has yet to be compared
 * with. */
#ifndef SKORO_GATE_H
#define SKORO_GATE_H

#include "adapters/base/row_queue.h"
#include "trace.h"

/* What lies between a row and the one before. */
typedef enum { SEAM_NONE, SEAM_HOLE, SEAM_RUN } Seam;

typedef struct {
    void (*pass)(void *context, SkoroSide side, double time, const double *values);
    void (*forget)(void *context, SkoroSide side);
    void *context;
} GateListener;

typedef struct {
    RowQueue held;
    Seam next_seam;
    double next_epoch;
    double epoch;         /* of the rows that pass */
    double first, newest; /* on the gate's own clock, since the last seam; NaN if there are none */
    uint64_t rows;        /* since the last seam */
    double leap_end;      /* of the last step that dwarfs all before it, or NaN */
} GateSide;

/* Both sides pass with times that count from one epoch. */
typedef struct {
    GateListener listener;
    size_t signals;
    double slack;
    double epoch;
    GateSide sides[2];
} Gate;

void gate_init(Gate *gate, size_t signals, double slack, const size_t limits[2],
               GateListener listener);
void gate_free(Gate *gate);

void gate_begin_run(Gate *gate, SkoroSide side, double epoch);

/* False if too many rows were held. They are dropped, and leave a hole. */
bool gate_add(Gate *gate, SkoroSide side, double time, const double *values, bool follows_hole);

/* Whether this side has begun a new run, and waits for the other to do so. */
bool gate_awaits_run(const Gate *gate, SkoroSide side);

/* The time of the side's latest row, held or not, on the gate's clock. */
double gate_latest(const Gate *gate, SkoroSide side);

/* Lets a side cross the seam that holds it back, without waiting for the other. */
void gate_force(Gate *gate, SkoroSide side);

/* Drops what has passed of a side, as at a seam. */
void gate_forget(Gate *gate, SkoroSide side);

/* At the end of the input: lets everything through that holes hold back. */
void gate_flush(Gate *gate);

static inline bool gate_is_holding(const Gate *gate)
{
    return gate->sides[0].held.count + gate->sides[1].held.count > 0;
}

#endif
