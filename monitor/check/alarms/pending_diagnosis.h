/* The diagnoses of one alarm's violations. An inquest opens when a signal is blamed, and closes
 * once it has seen enough of what follows, or no more will. So its answer depends on the samples
 * alone, and no work is done for it on the way to an alarm. */
#ifndef SKORO_ALARMS_PENDING_DIAGNOSIS_H
#define SKORO_ALARMS_PENDING_DIAGNOSIS_H

#include "adapters/event.h"
#include "adapters/saved_state.h"
#include "monitor/check/storage/state_levels.h"
#include "monitor/check/storage/trace.h"
#include "reporter.h"
#include "skoro/analysis.h"

/* A bounded copy of one signal round a violation. It can be diagnosed on any thread. */

/* Zero is a valid empty one. */
typedef struct {
    int64_t seq; /* of the event that told of it */
    Trace traces[2];
    SkoroViolation violation; /* but for its traces */
    double wrap;
    bool has_states;
} DiagnosisInput;

void diagnosis_input_free(DiagnosisInput *input);

Diagnosis diagnosis_input_diagnose(const DiagnosisInput *input);

typedef struct PendingDiagnoses PendingDiagnoses;

/* All that it points to must outlive the inquests. */
typedef struct {
    const CheckConfig *config;
    const StateLevels *state_levels;
    double threshold;
    const SkoroMonitor *monitor;
    const Reporter *reporter;
} PendingDiagnosesSetup;

PendingDiagnoses *pending_diagnoses_create(const PendingDiagnosesSetup *setup);

/* Takes null. */
void pending_diagnoses_destroy(PendingDiagnoses *diagnoses);

/* The match has died for this signal. `is_first` says that this raised the alarm. */
void pending_diagnoses_open(PendingDiagnoses *diagnoses, int64_t seq, SkoroBlame blame,
                            bool is_first);

/* After each row while the alarm is up. */
void pending_diagnoses_follow(PendingDiagnoses *diagnoses, bool has_violated);

/* The monitor is about to forget its samples, or the alarm to clear. */
void pending_diagnoses_close(PendingDiagnoses *diagnoses);

/* While the inquest into what raised the alarm is open: copies what it has so far. */
bool pending_diagnoses_copy_input(const PendingDiagnoses *diagnoses, DiagnosisInput *input);

/* What the exhibit for event `seq` came to. It stands until that inquest closes. */
void pending_diagnoses_set_early(PendingDiagnoses *diagnoses, int64_t seq, Diagnosis diagnosis);

/* Of what raised the alarm; of no kind if there is none yet. */
Diagnosis pending_diagnoses_result(const PendingDiagnoses *diagnoses);

/* Reading gives event `seq` the inquest that is open, if the memo has no last word either. */
void pending_diagnoses_serialize(PendingDiagnoses *diagnoses, int64_t seq, SavedState *saved);

#endif
