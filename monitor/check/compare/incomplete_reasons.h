/* Finds the reasons why a run was not compared in full, each with a message for the user, and the
 * spans that were lost. It only reads the runs. run_verdict.h turns the result into a verdict and
 * alarms. */
#ifndef SKORO_COMPARE_INCOMPLETE_REASONS_H
#define SKORO_COMPARE_INCOMPLETE_REASONS_H

#include "extra_matches.h"
#include "monitor/check/edges/unmatched.h"
#include "run_rules.h"
#include "runs.h"

typedef enum {
    INCOMPLETE_LOSS,      /* a gap or bad data, which was reported when it came */
    INCOMPLETE_START,     /* the side starts late */
    INCOMPLETE_END,       /* the side ends early */
    INCOMPLETE_SIGNALS,   /* one of the side's signals starts late or ends early */
    INCOMPLETE_OUTSIDE,   /* a sample is unlike the other side, which has none at its time */
    INCOMPLETE_UNMATCHED, /* a sample near an edge is no continuation of the other side */
    INCOMPLETE_FILTER,    /* a filter is longer than the run */
    INCOMPLETE_SHIFT, /* the time tolerance is longer than the run, and much of that is needed */
    INCOMPLETE_ALL,   /* nothing was compared */
    INCOMPLETE_CONDITION, /* nothing was compared, since the conditions never held */
} IncompleteKind;

typedef struct {
    IncompleteKind kind;
    SkoroSide side;
    bool is_alarming;   /* it is more than the two sides' sample rates can explain */
    const char *signal; /* may be null */
    char text[640];
} IncompleteReason;

enum { MAX_INCOMPLETE_REASONS = 12 };

typedef struct {
    IncompleteReason items[MAX_INCOMPLETE_REASONS];
    size_t count;
    LostTime lost; /* with the epoch */
} IncompleteReasons;

typedef struct {
    const CheckConfig *config;
    const RunRules *rules;
    Run *runs[2];                     /* one is null if the other has no partner */
    bool has_compared;                /* some part of them has been compared */
    const UnmatchedSample *unmatched; /* the worst sample that is not accepted; may be null */
    LongShift long_shift;             /* set only if both runs are there */
} VerdictInput;

/* `why_unmatched` explains the input's unmatched sample, if it has one. */
void incomplete_reasons_find(IncompleteReasons *found, const VerdictInput *input,
                             const char *why_unmatched);

/* Whether the runs start and end within a time tolerance of each other, and lost nothing. */
bool runs_are_aligned(const VerdictInput *input);

/* Whether the side ends so long before the other that the pair cannot conform. */
bool run_ends_early(const VerdictInput *input, SkoroSide side);

#endif
