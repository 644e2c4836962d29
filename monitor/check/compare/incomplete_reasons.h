/* What keeps a run that has ended from having been compared in full. */
#ifndef SKORO_COMPARE_INCOMPLETE_REASONS_H
#define SKORO_COMPARE_INCOMPLETE_REASONS_H

#include "run_rules.h"
#include "runs.h"

typedef enum {
    INCOMPLETE_LOSS,      /* a hole, or bad data, of which the side told as it came */
    INCOMPLETE_START,     /* the side starts late */
    INCOMPLETE_END,       /* it ends early */
    INCOMPLETE_SIGNALS,   /* it has values for all the signals only in a part of the run */
    INCOMPLETE_PART,      /* the ledger has lost a part that none of those explains */
    INCOMPLETE_ALL,       /* nothing was compared */
    INCOMPLETE_CONDITION, /* the same, since the check's conditions never held */
} IncompleteKind;

typedef struct {
    IncompleteKind kind;
    SkoroSide side;
    bool is_alarming;   /* more than the rates of the two sides can explain */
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
    Run *runs[2]; /* one may be null */
    bool has_compared;

} VerdictInput;

void incomplete_reasons_find(IncompleteReasons *found, const VerdictInput *input);

/* NaN if one is missing. */
double runs_shared_time(const VerdictInput *input);

/* Whether one was heard at a time that has no whole row. */
bool runs_have_partial_rows(const VerdictInput *input);

/* Whether the runs start and end within one slack of each other, with nothing lost between. */
bool runs_are_aligned(const VerdictInput *input);

#endif
