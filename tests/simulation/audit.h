/* The judge of the simulation. It checks each alarm, verdict and status that the monitor reports
 * against the truth that the generator knows. docs/architecture.md lists what it requires. */
#ifndef SKORO_SIMULATION_AUDIT_H
#define SKORO_SIMULATION_AUDIT_H

#include "monitor/check/check.h"
#include "true_rig.h"

/* Counts over many trials, which show that the trials reach the cases that they are meant to. */
typedef struct {
    uint64_t samples, runs, mishaps, faults, faults_alarmed, misblamed, oks, probes, compared_twice;
} TrialTotals;

typedef struct Audit Audit;

Audit *audit_create(const TrueRig *rig, TrialTotals *totals);
void audit_destroy(Audit *audit);

void audit_alarm(Audit *audit, const AlarmEvent *event);
void audit_run(Audit *audit, const RunReport *report);

/* Every packet up to `now` must have been delivered. */
void audit_status(Audit *audit, const CheckStatus *status, double now);

/* Call this after the monitor has stopped. Returns the first failure, or null. */
const char *audit_conclude(Audit *audit, const CheckStatus *status);

#endif
