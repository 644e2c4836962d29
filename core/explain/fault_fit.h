/* How well each lasting kind of fault explains an episode. */
#ifndef SKORO_EXPLAIN_FAULT_FIT_H
#define SKORO_EXPLAIN_FAULT_FIT_H

#include "anomaly.h"

/* What it costs a fit that its fault must begin or end, where another's need not. */
static const double COST_OF_CHANGE = 8;

typedef struct {
    SkoroDiagnosis diagnosis;
    double cost; /* as a negative log-likelihood; infinite unless little is left unexplained */
} FaultFit;

/* For an offset, a gain or a value that is stuck, at any lag that is allowed. */
FaultFit fault_fit_in_value(Anomaly *anomaly, SkoroFault kind);

/* For one that fits the episode, whatever that is, and has nothing to do with the margins. */
double fault_fit_baseline_cost(Anomaly *anomaly);

/* For a lag beyond those. */
FaultFit fault_fit_in_time(Anomaly *anomaly);

/* The picks can miss an edge by some samples. This looks at all, near the lag that they gave. */
double fault_fit_refine_lag(Anomaly *anomaly, double lag);

#endif
