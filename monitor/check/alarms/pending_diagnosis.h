/* Says what kind of fault lies behind a `distance` event: a delay, an offset, a stuck value and so
 * on. That takes the samples after the violation too. So a diagnosis opens when a signal is blamed,
 * and closes once enough has followed, or no more will.
 *
 * The result thus depends on the samples alone, and no work is done for it on the way to an
 * alarm. */
#ifndef SKORO_ALARMS_PENDING_DIAGNOSIS_H
#define SKORO_ALARMS_PENDING_DIAGNOSIS_H

#include "adapters/event.h"
#include "adapters/saved_state.h"
#include "monitor/check/storage/state_levels.h"
#include "monitor/check/storage/trace.h"
#include "reporter.h"
#include "skoro/analysis.h"

/* A copy, of bounded size, of one signal round a violation. It can be diagnosed on any thread. Zero
 * is a valid empty input. */
typedef struct {
    int64_t seq; /* of the event that reported the violation */
    Trace traces[2];
    SkoroViolation violation; /* its own traces are not set */
    double wrap;              /* an angle's full turn, or 0 */
    bool has_states;
} DiagnosisInput;

void diagnosis_input_free(DiagnosisInput *input);

Diagnosis diagnosis_input_diagnose(const DiagnosisInput *input);

/* The open diagnoses of one alarm. */
typedef struct PendingDiagnoses PendingDiagnoses;

/* All that this points to must outlive the diagnoses. */
typedef struct {
    const CheckConfig *config;
    const StateLevels *state_levels;
    double threshold;
    const SkoroMonitor *monitor;
    const Reporter *reporter;
} PendingDiagnosesSetup;

PendingDiagnoses *pending_diagnoses_create(const PendingDiagnosesSetup *setup);

void pending_diagnoses_destroy(PendingDiagnoses *diagnoses);

/* Opens a diagnosis for event `seq`. `is_first` says that this event raised the alarm. */
void pending_diagnoses_open(PendingDiagnoses *diagnoses, int64_t seq, SkoroBlame blame,
                            bool is_first);

/* Call this after each row while the alarm is up. It closes the diagnoses that have seen enough. */
void pending_diagnoses_follow(PendingDiagnoses *diagnoses, bool has_violated);

/* Closes them all, before libskoro forgets the rows or the alarm clears. */
void pending_diagnoses_close(PendingDiagnoses *diagnoses);

/* Copies what there is so far for the event that raised the alarm. Returns false unless that
 * diagnosis is open. */
bool pending_diagnoses_copy_input(const PendingDiagnoses *diagnoses, DiagnosisInput *input);

/* Sets the result of diagnosing such a copy. It stands until the diagnosis for `seq` closes. */
void pending_diagnoses_set_early(PendingDiagnoses *diagnoses, int64_t seq, Diagnosis diagnosis);

/* The diagnosis of the event that raised the alarm; FAULT_NONE if there is none yet. */
Diagnosis pending_diagnoses_result(const PendingDiagnoses *diagnoses);

/* After restoring, the diagnosis that the replay opened belongs to event `seq`. It is dropped if
 * the saved state already has the final result. */
void pending_diagnoses_serialize(PendingDiagnoses *diagnoses, int64_t seq, SavedState *saved);

#endif
