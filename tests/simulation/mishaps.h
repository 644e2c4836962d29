/* What goes wrong with a scenario's messages on their way to the monitor. Only mishaps that the
 * samples can reveal are drawn: docs/streams.md says which of them need `seq` or `run`. */
#ifndef SKORO_SIMULATION_MISHAPS_H
#define SKORO_SIMULATION_MISHAPS_H

#include "traffic.h"

typedef enum {
    MISHAP_LOSS,      /* consecutive messages never arrive */
    MISHAP_COPY,      /* a message arrives twice */
    MISHAP_STRAGGLER, /* a message arrives after later ones */
    MISHAP_STALL,     /* one side's messages are delayed, and then arrive at once */
    MISHAP_WILD,      /* a message has a timestamp that is far off, or is no number */
    MISHAP_DROPOUT,   /* a loss that only the period of the samples reveals */
    MISHAP_UNUSABLE,  /* one signal is sent as a text or an overload marker for a while */
    MISHAP_KINDS
} MishapKind;

extern const char *const MISHAP_NAMES[MISHAP_KINDS];

/* A mishap affects all from `span.from` in `runs[0]` to `span.until` in `runs[1]`. */
typedef struct {
    MishapKind kind;
    SkoroSide side;
    size_t runs[2];
    Span span;
    size_t signal; /* that is unusable */
    Packet first;  /* of those that it affects, as it was sent */
} Mishap;

enum { MAX_MISHAPS = 6 };

typedef struct {
    Mishap items[MAX_MISHAPS];
    size_t count;
} Mishaps;

/* Draws mishaps and applies them to the traffic. Call this before traffic_sort. */
void mishaps_draw(Mishaps *mishaps, Traffic *traffic, const Scenario *scenario, Random *random);

/* Whether a mishap affects this span of a run. A copy does not count, since it loses nothing. */
bool mishaps_touch(const Mishaps *mishaps, size_t run, Span span);

#endif
