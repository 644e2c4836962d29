/* A config says where the two streams come from, what to check, and where events go. It is read and
 * validated once, at the start, and every stage in the path of a sample takes its settings from it.
 * docs/config.md describes every key, and most fields here are the keys of the same name. Durations
 * are in seconds, and a text that was not given is null. */
#ifndef SKORO_CONFIG_H
#define SKORO_CONFIG_H

#include "checks.h"
#include "cluster_config.h"

#define DEFAULT_EVENT_PREFIX "skoro"

enum { DEFAULT_EVIDENCE_LIMIT = 1 << 30 };

typedef struct {
    Endpoint socket, broker; /* either may have no transport */
    bool as_json;
    char *prefix, *name;
} PublishConfig;

typedef struct {
    size_t limit;
    double forget_after;
    Names names; /* if not empty, only these rigs are watched */
} RigsConfig;

typedef struct {
    StreamConfig streams[2]; /* by side */
    PublishConfig publish;
    CheckList checks;
    RigsConfig rigs;
    ClusterConfig cluster;
    double status_interval;
    bool run_events;
    char *http, *http_token_file;
    char *journal, *evidence;
    size_t evidence_limit; /* in bytes */
    Names warnings;        /* of keys that can have no effect; each names its file and line */
} Config;

/* Sets the defaults, with no check. */
void config_init(Config *config);
void config_free(Config *config);

/* These fill a config that is fresh from config_init. Call config_free even if they fail. A path in
 * the config is relative to the folder of its own file, which errors also name. config_load lays
 * each file over those before it, as config_tree.h describes. */
bool config_load(Config *config, const char *const *paths, size_t count, ConfigUse use,
                 Problem *problem);
bool config_read(Config *config, const YamlNode *root, ConfigUse use, Problem *problem);
bool config_parse(Config *config, const char *path, Text text, ConfigUse use, Problem *problem);

void config_log_warnings(const Config *config);

/* Returns the config with its defaults, in a form that reads back the same. `skoro validate` prints
 * this, and a cluster stores it. */
json_t *config_json(const Config *config);

/* Whether a topic has {rig}, so that the monitor watches many rigs. */
bool config_has_rigs(const Config *config);

/* Whether a dashboard may show this monitor: its own, or that of another member of its cluster. */
static inline bool config_may_have_dashboard(const Config *config)
{
    return config->http || config->cluster.name;
}

#endif
