/* The `checks` section. */
#ifndef SKORO_CHECKS_H
#define SKORO_CHECKS_H

#include "check_config.h"
#include "keys.h"

extern const ValueType AS_CHECKS;

/* These two read a command-line option as the config would read a key. */
bool check_config_set(CheckConfig *check, const char *key, const char *option, const char *text,
                      Problem *problem);
bool tolerance_parse(const char *option, const char *text, double *tolerance, double *fraction,
                     Problem *problem);

/* Whether its keys go together. */
bool check_config_is_coherent(const CheckConfig *check, Problem *problem);

void check_config_fill_defaults(CheckConfig *check, ConfigUse use);
json_t *check_config_json(const CheckConfig *check);

#endif
