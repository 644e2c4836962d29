/* Fits each lasting kind of fault to an anomaly: its amount, and a cost that says how well it
 * explains the samples. diagnosis.c compares the costs. */
#ifndef SKORO_EXPLAIN_FAULT_FIT_H
#define SKORO_EXPLAIN_FAULT_FIT_H

#include "anomaly.h"

/* The penalty for a fault that must begin or end within the kept samples. */
static const double COST_OF_CHANGE = 8;

typedef struct {
    SkoroDiagnosis diagnosis;
    double cost; /* a negative log-likelihood; infinite if too much is left unexplained */
} FaultFit;

/* Fits SKORO_FAULT_OFFSET, SKORO_FAULT_GAIN or SKORO_FAULT_STUCK, at any allowed lag. */
FaultFit fault_fit_in_value(Anomaly *anomaly, SkoroFault kind);

/* The cost of an arbitrary fault that fits the anomaly perfectly and does not reach into the
 * margins. */
double fault_fit_baseline_cost(Anomaly *anomaly);

/* Fits a lag beyond the allowed ones, which is SKORO_FAULT_LATE or SKORO_FAULT_EARLY. */
FaultFit fault_fit_in_time(Anomaly *anomaly);

/* Refines a fitted lag with all of the anomaly's samples, since the kept ones can miss an edge by a
 * few samples. */
double fault_fit_refine_lag(Anomaly *anomaly, double lag);

#endif
