/* While an alarm is up, the match dies again and again for the signal that is to blame, and would
 * hide a second fault. This watches the signals that have not been blamed yet. */
#ifndef SKORO_ALARMS_SECONDARY_FAULTS_H
#define SKORO_ALARMS_SECONDARY_FAULTS_H

#include "skoro/analysis.h"

/* Past this many, the rig is simply broken, and more news of it helps nobody. */
enum { MAX_IGNORED = 16 };

/* The signals that have failed on one sample. The first is the most to blame. */
typedef struct {
    SkoroBlame items[MAX_IGNORED + 1];
    size_t count;
} Blames;

typedef struct SecondaryFaults SecondaryFaults;

/* Null without memory. `lean` is the check's. */
SecondaryFaults *secondary_faults_create(const SkoroOptions *options, double lean);
void secondary_faults_destroy(SecondaryFaults *faults);

/* Stops watching the last signal blamed, and starts afresh on what `history` holds since `from`.
 * Each that fails in that is added, and no longer watched either. */
void secondary_faults_ignore_blamed(SecondaryFaults *faults, Blames *blames,
                                    const SkoroMonitor *history, double from);

/* The same for a signal that was blamed long ago. What else fails in the history was too. */
void secondary_faults_ignore(SecondaryFaults *faults, size_t signal, const SkoroMonitor *history,
                             double from);

/* True, with the blame, if a signal fails. It must then be excluded. */
bool secondary_faults_push(SecondaryFaults *faults, SkoroSide side, double time,
                           const double *values, SkoroBlame *blame);

void secondary_faults_forget(SecondaryFaults *faults, SkoroSide side);

/* As skoro_monitor_work. Takes null. */
uint64_t secondary_faults_work(const SecondaryFaults *faults);

#endif
