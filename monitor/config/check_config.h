/* What a config says of one check, and lists of those. */
#ifndef SKORO_CHECK_CONFIG_H
#define SKORO_CHECK_CONFIG_H

#include "adapters/base/names.h"
#include "skoro/skoro.h"

enum { MAX_SIGNALS = 4096, MAX_CHECKS = 4096, MAX_NAME_LENGTH = 255, MAX_RIG_NAME_LENGTH = 64 };

typedef struct {
    bool on_change; /* it holds its value until its next sample */
    bool is_state;  /* its values are equal or not, even those that are numbers */
    double smooth;  /* the length of its running median, or 0 */
} SignalTraits;

/* Durations are in seconds. One that is NaN was not given. */
typedef struct {
    char *name;
    Names names;
    SkoroSignal *signals;
    double *shares; /* where above 0, the tolerance is still to be this share of a range */
    SignalTraits *traits;
    SkoroNorm norm;
    double threshold, warn;
    double time_tolerance; /* the larger of the next two, if they are given */
    double early, late;    /* both 0 unless they differ */
    size_t window;
    double horizon, clear_after;
    size_t clear_samples;
    bool clear_adapts; /* an alarm that keeps coming back waits longer, and a good run clears it */
    bool each, hold;
    double from, until;
    char *when[2]; /* each side's condition, or null */
    double settle;
} CheckConfig;

typedef struct {
    CheckConfig *items;
    size_t count;
} CheckList;

/* Adds a check with the defaults. The pointer lasts until the next is added. */
CheckConfig *checks_add(CheckList *checks, const char *name);
void checks_free(CheckList *checks);

/* Every signal that any check has. */
Names checks_signals(const CheckList *checks);

/* Replaces each check that has `each` by one for each of its signals. */
void checks_expand(CheckList *checks);
/* The name of the check that watches a signal once expanded. The caller frees it. */
char *check_config_expanded_name(const CheckConfig *check, size_t signal);

/* Adds a check that is like `model`, but has no signal yet. */
CheckConfig *checks_add_like(CheckList *checks, const CheckConfig *original, const char *name);

/* Adds the signal, or replaces its tolerance. */
void check_config_put(CheckConfig *check, const char *name, SkoroSignal signal, double fraction);

/* Adds a signal of another check, as it is there. */
void check_config_copy_signal(CheckConfig *check, const CheckConfig *from, size_t signal);

void check_config_set_lags(CheckConfig *check, double early, double late);

/* Its time tolerance is half of what lies between `early` and `late`. */
SkoroOptions check_config_options(const CheckConfig *check);

static inline double check_config_early(const CheckConfig *check)
{
    return check->early == check->late ? check->time_tolerance : check->early;
}

static inline double check_config_late(const CheckConfig *check)
{
    return check->early == check->late ? check->time_tolerance : check->late;
}

/* The lag in the middle of those that are allowed, at a threshold of 1. */
static inline double check_config_lean(const CheckConfig *check)
{
    return (check->late - check->early) / 2;
}

static inline bool check_config_has_condition(const CheckConfig *check)
{
    return check->when[0] || check->when[1];
}

static inline double check_config_max_lag(const CheckConfig *check)
{
    return check->threshold * check->time_tolerance;
}

#endif
