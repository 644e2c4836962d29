/* What keeps a run that has ended from having been compared in full. */
#ifndef SKORO_SHORTFALL_H
#define SKORO_SHORTFALL_H

#include "runs.h"

typedef enum {
    SHORT_LOSS,      /* a hole, or bad data, of which the side told as it came */
    SHORT_START,     /* the side starts late */
    SHORT_END,       /* it ends early */
    SHORT_SIGNALS,   /* it has values for all the signals only in a part of the run */
    SHORT_PART,      /* the ledger has lost a part that none of those explains */
    SHORT_ALL,       /* nothing was compared */
    SHORT_CONDITION, /* the same, since the check's conditions never held */
} ShortfallKind;

typedef struct {
    ShortfallKind kind;
    SkoroSide side;
    bool is_grave;      /* more than the rates of the two sides can explain */
    const char *signal; /* may be null */
    char text[640];
} Shortfall;

enum { MOST_SHORTFALLS = 12 };

typedef struct {
    Shortfall items[MOST_SHORTFALLS];
    size_t count;
    LostTime lost; /* with the epoch */
} Shortfalls;

typedef struct {
    const CheckConfig *config;
    const char *const *names; /* of the two sides */
    const Run *runs[2];       /* one may be null */
    bool has_compared;
    bool is_modelled; /* the reference follows the system, and may pass its end by a step */
} Review;

void shortfalls_find(Shortfalls *found, const Review *review);

/* NaN if one is missing. */
double runs_shared_time(const Review *review);

/* Whether one was heard at a time that has no whole row. */
bool runs_have_partial_rows(const Review *review);

/* Whether the runs start and end within one slack of each other, with nothing lost between. */
bool runs_are_level(const Review *review);

#endif
