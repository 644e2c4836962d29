/* A monitor's configuration. docs/config.md describes every key. */
#ifndef SKORO_CONFIG_H
#define SKORO_CONFIG_H

#include "checks.h"
#include "cluster_config.h"

#define DEFAULT_EVENT_PREFIX "skoro"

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
    ClusterConfig cluster;
    double status_interval;
    bool run_events;
    char *http, *http_token_file;
    char *journal, *evidence;
    size_t evidence_limit;
} Config;

/* The defaults, with no check. */
void config_init(Config *config);
void config_free(Config *config);

/* Into a config fresh from config_init. Paths in it are relative to the file. */
bool config_load(Config *config, const char *path, ConfigUse use, Problem *problem);
bool config_parse(Config *config, const char *path, Text text, ConfigUse use, Problem *problem);

json_t *config_json(const Config *config);
bool config_has_rigs(const Config *config);

/* Whether a dashboard may show the monitor: its own, or another member's. */
static inline bool config_is_viewed(const Config *config)
{
    return config->http || config->cluster.name;
}

#endif
