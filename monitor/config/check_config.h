/* The settings of a check, as plain data, and lists of them. checks.h reads them from a config, and
 * the commands that compare files also build them from options. Every later stage reads its
 * tolerances and limits from here.
 *
 * A check compares a set of signals under one retiming, and raises one alarm for them. */
#ifndef SKORO_CHECK_CONFIG_H
#define SKORO_CHECK_CONFIG_H

#include <math.h>

#include "adapters/base/names.h"
#include "derivation.h"
#include "skoro/skoro.h"

#define DEFAULT_CHECK_NAME "all"

enum { MAX_SIGNALS = 4096, MAX_CHECKS = 4096, MAX_NAME_LENGTH = 255, MAX_RIG_NAME_LENGTH = 64 };

typedef struct {
    bool on_change; /* the signal is sent only on change, and holds its value in between */
    bool is_state;  /* its values are states, which are equal or not, even if numeric */
    double smooth;  /* the duration of its running median in seconds, or 0 */
} SignalTraits;

/* Most fields are the config keys of the same name. Durations are in seconds, and a number that was
 * not given is NaN. */
typedef struct {
    char *name;
    Names names; /* of the signals; the next three arrays are in the same order */
    SkoroSignal *signals;
    double *tolerance_fractions; /* if above 0, a tolerance given as this fraction of a signal's
                                    range */
    SignalTraits *traits;
    /* The keys are the signals that the config gave this check with `on_change`; may be null. The
     * checks that are made from it share this, whichever signals they get. */
    json_t *declared_on_change;
    SkoroNorm norm;
    double threshold, warn;
    double time_tolerance; /* the larger of `early` and `late`, if those are given */
    double early, late;    /* both 0 unless they differ */
    size_t window;
    double horizon, clear_after;
    size_t clear_samples; /* SIZE_MAX until the default is filled in */
    bool clear_adapts;    /* a recurring alarm takes longer to clear, and a good run clears it */
    bool each;            /* every signal is to become a check of its own */
    bool hold;            /* `interpolation: hold` */
    bool pins_ends;       /* `ends: pinned` */
    double from, until;
    char *when[2]; /* each side's condition, or null */
    double settle;
} CheckConfig;

typedef struct {
    CheckConfig *items;
    size_t count;
} CheckList;

/* Adds a check with the defaults. The pointer is valid until the next check is added. */
CheckConfig *checks_add(CheckList *checks, const char *name);
void checks_free(CheckList *checks);

/* Returns the names of the signals of all checks. The caller frees them. */
Names checks_signals(const CheckList *checks);

/* How much of the time before a trigger any of the checks may need. */
double checks_lead_in(const CheckList *checks);

/* Replaces every check that has `each` by one check per signal. */
void checks_expand(CheckList *checks);

/* Returns the name of the check that has this signal after checks_expand. The caller frees it. */
char *check_config_expanded_name(const CheckConfig *check, size_t signal);

/* Adds a check with the settings of `original`, and no signals. */
CheckConfig *checks_add_like(CheckList *checks, const CheckConfig *original, const char *name);

/* Adds the signal, or replaces its tolerance and resets its traits. A `fraction` above 0 makes the
 * tolerance that fraction of the signal's range, which is filled in later. */
void check_config_put(CheckConfig *check, const char *name, SkoroSignal signal, double fraction);

/* Adds a signal of another check, with its tolerance and traits. */
void check_config_copy_signal(CheckConfig *check, const CheckConfig *from, size_t signal);

/* Whether the check's formula keeps the last value of this input, even if it is
 * sent periodically. */
static inline bool check_config_holds_input(const CheckConfig *check, const Derivation *formula,
                                            size_t input)
{
    return formula->is_formula &&
           (check->hold || formula->has_text || formula->inputs[input].is_discrete);
}

/* Whether the check says that the signal is sent on change. */
bool check_config_declares_on_change(const CheckConfig *check, const char *signal);

/* Whether any check says that the signal is sent on change. */
bool checks_declare_on_change(const CheckList *checks, const char *signal);

/* The smallest check_config_max_lag of any check, or infinity if there is no check. */
double checks_smallest_max_lag(const CheckList *checks);

/* Sets how far the system may be early and late, and `time_tolerance` to match. */
void check_config_set_lags(CheckConfig *check, double early, double late);

/* Returns the options for libskoro, which point into the check. Their time tolerance is the mean of
 * `early` and `late`, to be applied around check_config_centre_lag. */
SkoroOptions check_config_options(const CheckConfig *check);

static inline double check_config_early(const CheckConfig *check)
{
    return check->early == check->late ? check->time_tolerance : check->early;
}

static inline double check_config_late(const CheckConfig *check)
{
    return check->early == check->late ? check->time_tolerance : check->late;
}

/* The centre of the allowed lags, at a threshold of 1. It is positive if the system may be later
 * than it may be early. */
static inline double check_config_centre_lag(const CheckConfig *check)
{
    return (check->late - check->early) / 2;
}

static inline bool check_config_has_condition(const CheckConfig *check)
{
    return check->when[0] || check->when[1];
}

/* The largest lag, in either direction, that can conform. */
static inline double check_config_max_lag(const CheckConfig *check)
{
    return check->threshold * check->time_tolerance;
}

/* How long the check remembers a fault, as docs/runs.md defines it. */
static inline double check_config_memory_time(const CheckConfig *check)
{
    static const double MIN_MEMORY = 10, TOLERANCES_IN_MEMORY = 100;
    return fmin(check->horizon, fmax(MIN_MEMORY, TOLERANCES_IN_MEMORY * check->time_tolerance));
}

#endif
