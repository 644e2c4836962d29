/* What befalls messages on their way. Only what the samples can reveal is drawn: docs/streams.md
 * says which combinations need `seq` or `run`. */
#ifndef SKORO_SIMULATION_MISHAPS_H
#define SKORO_SIMULATION_MISHAPS_H

#include "traffic.h"

typedef enum {
    MISHAP_LOSS,
    MISHAP_COPY,
    MISHAP_STRAGGLER,
    MISHAP_STALL,
    MISHAP_WILD,
    MISHAP_KINDS
} MishapKind;

extern const char *const MISHAP_NAMES[MISHAP_KINDS];

/* It touches what lies between two places, which need not be in one run. */
typedef struct {
    MishapKind kind;
    SkoroSide side;
    size_t runs[2];
    Span span;
} Mishap;

enum { MAX_MISHAPS = 6 };

typedef struct {
    Mishap items[MAX_MISHAPS];
    size_t count;
} Mishaps;

/* Before traffic_sort. */
void mishaps_draw(Mishaps *mishaps, Traffic *traffic, const Scenario *scenario, Random *random);

/* Whether any but a copy, which takes nothing away, touches this span of a run. */
bool mishaps_touch(const Mishaps *mishaps, size_t run, Span span);

#endif
