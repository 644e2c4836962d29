/* Holds what the monitor says against what the generator knows. */
#ifndef SKORO_SIMULATION_AUDIT_H
#define SKORO_SIMULATION_AUDIT_H

#include "mishaps.h"
#include "monitor/check/check.h"

/* What many trials have come to, to show that they reach what they are meant to. */
typedef struct {
    uint64_t samples, runs, mishaps, faults, faults_alarmed, misblamed, oks;
} TrialTotals;

typedef struct Audit Audit;

/* The traffic is sorted. */
Audit *audit_create(const Scenario *scenario, const Mishaps *mishaps, const Traffic *traffic,
                    TrialTotals *totals);
void audit_destroy(Audit *audit);

void audit_alarm(Audit *audit, const AlarmEvent *event);
void audit_run(Audit *audit, const RunReport *report);

/* Every packet up to `now` has been delivered. */
void audit_status(Audit *audit, const CheckStatus *status, double now);

/* After the monitor has stopped. Returns the first thing that was wrong, or null. */
const char *audit_conclude(Audit *audit, const CheckStatus *status);

#endif
