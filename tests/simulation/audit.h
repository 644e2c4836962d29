/* The judge of the simulation. It checks each alarm, verdict and status that the monitor reports
 * against the truth that the generator knows. docs/architecture.md lists what it requires. */
#ifndef SKORO_SIMULATION_AUDIT_H
#define SKORO_SIMULATION_AUDIT_H

#include "mishaps.h"
#include "monitor/check/check.h"

/* Counts over many trials, which show that the trials reach the cases that they are meant to. */
typedef struct {
    uint64_t samples, runs, mishaps, faults, faults_alarmed, misblamed, oks;
} TrialTotals;

typedef struct Audit Audit;

/* The traffic must be sorted. */
Audit *audit_create(const Scenario *scenario, const Mishaps *mishaps, const Traffic *traffic,
                    TrialTotals *totals);
void audit_destroy(Audit *audit);

void audit_alarm(Audit *audit, const AlarmEvent *event);
void audit_run(Audit *audit, const RunReport *report);

/* Every packet up to `now` must have been delivered. */
void audit_status(Audit *audit, const CheckStatus *status, double now);

/* Call this after the monitor has stopped. Returns the first failure, or null. */
const char *audit_conclude(Audit *audit, const CheckStatus *status);

#endif
