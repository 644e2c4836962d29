/* Finds further signals that fail while a `distance` alarm is up. The check's own match then fails
 * again and again for the signal that was blamed, and would hide a second fault. So this runs a
 * second libskoro monitor on the same rows, with the blamed signals set to 0. */
#ifndef SKORO_ALARMS_SECONDARY_FAULTS_H
#define SKORO_ALARMS_SECONDARY_FAULTS_H

#include "reporter.h"
#include "skoro/analysis.h"

/* Past this many failed signals the rig is simply broken, and more events would help nobody. */
enum { MAX_IGNORED = 16 };

/* The signals that have failed on one sample. The first is the most to blame. */
typedef struct {
    SkoroBlame items[MAX_IGNORED + 1];
    size_t count;
    ViolationPlace place; /* of the first */
} Blames;

typedef struct SecondaryFaults SecondaryFaults;

/* Returns null without memory. The second argument comes from check_config_centre_lag. */
SecondaryFaults *secondary_faults_create(const SkoroOptions *options, double centre_lag);
void secondary_faults_destroy(SecondaryFaults *faults);

/* Ignores the last signal of `blames` from now on, and compares again what `history` holds since
 * `from`. Each signal that fails there is added to `blames`, and ignored too. */
void secondary_faults_ignore_blamed(SecondaryFaults *faults, Blames *blames,
                                    const SkoroMonitor *history, double from);

/* The same if no other signal can fail there. The alarm need not wait for the comparison, so that
 * is left to the next secondary_faults_push. `history` must by then have taken that row too. */
void secondary_faults_ignore_later(SecondaryFaults *faults, size_t signal,
                                   const SkoroMonitor *history, double from);

/* As secondary_faults_ignore_blamed, for a signal that was blamed before a takeover. Other failures
 * in the history are not returned, since they were blamed then too. */
void secondary_faults_ignore(SecondaryFaults *faults, size_t signal, const SkoroMonitor *history,
                             double from);

bool secondary_faults_is_ignored(const SecondaryFaults *faults, size_t signal);

/* Takes a row. Returns true, with the blame, if a signal fails. The caller must then have that
 * signal ignored. */
bool secondary_faults_push(SecondaryFaults *faults, SkoroSide side, double time,
                           const double *values, SkoroBlame *blame);

void secondary_faults_forget(SecondaryFaults *faults, SkoroSide side);

/* As skoro_monitor_work. Returns 0 if `faults` is null. */
uint64_t secondary_faults_work(const SecondaryFaults *faults);

#endif
