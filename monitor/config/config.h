/* A monitor's configuration. docs/config.md describes every key. */
#ifndef SKORO_CONFIG_H
#define SKORO_CONFIG_H

#include "adapters/base/json.h"
#include "adapters/codec/encoding.h"
#include "adapters/transport/transport.h"
#include "skoro/skoro.h"

enum { MOST_SIGNALS = 4096, MOST_CHECKS = 4096, LONGEST_NAME = 255, LONGEST_RIG_NAME = 64 };

/* Durations are in seconds. One that is NaN was not given. */
typedef struct {
    char *name;
    Names names;
    SkoroSignal *signals;
    double *shares; /* where above 0, the tolerance is still to be this share of a range */
    SkoroNorm norm;
    double threshold, warn;
    double time_tolerance;
    size_t window;
    double horizon, clear_after;
    size_t clear_samples;
    bool each, hold;
    double from, until;
} CheckConfig;

typedef struct {
    CheckConfig *items;
    size_t count;
} CheckList;

typedef struct {
    Endpoint endpoint; /* with no transport if there is a file, or nothing */
    char *file;
    Names topics;
    Encoding encoding;
    bool from_first;
    double time_offset;
    json_t *rename;
    double stale_after, max_gap;
    size_t buffer, max_message;
} StreamConfig;

typedef struct {
    Endpoint socket, broker; /* either may have no transport */
    bool as_json;
    char *prefix, *name;
} PublishConfig;

typedef struct {
    size_t limit;
    double forget_after;
    Names names;
} RigsConfig;

typedef struct {
    StreamConfig streams[2];
    PublishConfig publish;
    CheckList checks;
    RigsConfig rigs;
    double status_interval;
    char *http, *http_token_file;
    char *journal, *evidence;
    size_t evidence_limit;
} Config;

typedef enum {
    CONFIG_LIVE,  /* both streams are required, and every default is filled in */
    CONFIG_FILES, /* only the checks are required */
} ConfigUse;

/* The defaults, with no check. */
void config_init(Config *config);
void config_free(Config *config);

/* Into a config fresh from config_init. Paths in it are relative to the file. */
bool config_load(Config *config, const char *path, ConfigUse use, Problem *problem);
bool config_parse(Config *config, const char *path, Text text, ConfigUse use, Problem *problem);

json_t *config_json(const Config *config);
bool config_has_rigs(const Config *config);

bool stream_has_placeholder(const StreamConfig *stream, const char *placeholder);

/* A step of exactly `max_gap` is none, whatever the rounding of its stamps. */
static inline bool stream_is_gap(const StreamConfig *stream, double step)
{
    return step > stream->max_gap * (1 + 1e-6);
}

/* What the stream calls a signal. */
const char *stream_name_for(const StreamConfig *stream, const char *signal);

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
CheckConfig *checks_add_like(CheckList *checks, const CheckConfig *model, const char *name);

/* Adds the signal, or replaces its tolerance. */
void check_config_put(CheckConfig *check, const char *name, SkoroSignal signal, double share);

/* These two read a command-line option as the config would read a key. */
bool check_config_set(CheckConfig *check, const char *key, const char *option, const char *text,
                      Problem *problem);
bool tolerance_parse(const char *option, const char *text, double *tolerance, double *share,
                     Problem *problem);

void check_config_fill_defaults(CheckConfig *check, ConfigUse use);
json_t *check_config_json(const CheckConfig *check);
SkoroOptions check_config_options(const CheckConfig *check);

static inline double check_config_slack(const CheckConfig *check)
{
    return check->threshold * check->time_tolerance;
}

#endif
