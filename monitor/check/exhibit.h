/* A bounded copy of one signal round a violation. It can be diagnosed on any thread. */
#ifndef SKORO_EXHIBIT_H
#define SKORO_EXHIBIT_H

#include "adapters/event.h"
#include "codebook.h"
#include "skoro/analysis.h"
#include "trace.h"

/* Zero is a valid empty one. */
typedef struct {
    int64_t seq; /* of the event that told of it */
    Trace traces[2];
    SkoroViolation violation; /* but for its traces */
    double wrap;
    bool has_states;
} Exhibit;

/* Replaces the traces by what the monitor holds of a span. Without memory they are left short. */
void exhibit_copy(Exhibit *exhibit, const SkoroMonitor *monitor, SkoroBlame blame, Span span);
void exhibit_free(Exhibit *exhibit);

Diagnosis exhibit_diagnose(const Exhibit *exhibit);

#endif
