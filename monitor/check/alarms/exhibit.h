/* A bounded copy of one signal round a violation. It can be diagnosed on any thread. */
#ifndef SKORO_ALARMS_EXHIBIT_H
#define SKORO_ALARMS_EXHIBIT_H

#include "adapters/event.h"
#include "monitor/check/storage/state_levels.h"
#include "monitor/check/storage/trace.h"
#include "skoro/analysis.h"

/* Zero is a valid empty one. */
typedef struct {
    int64_t seq; /* of the event that told of it */
    Trace traces[2];
    SkoroViolation violation; /* but for its traces */
    double wrap;
    bool has_states;
} DiagnosisInput;

/* Replaces the traces by what the monitor holds of a span. Without memory they are left short. */
void diagnosis_input_copy(DiagnosisInput *diagnosis_input, const SkoroMonitor *monitor,
                          SkoroBlame blame, Span span);
void diagnosis_input_free(DiagnosisInput *diagnosis_input);

Diagnosis diagnosis_input_diagnose(const DiagnosisInput *diagnosis_input);

#endif
