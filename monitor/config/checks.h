/* Reads, validates and prints the `checks` section of a config. The commands that compare files set
 * the same keys from their options, so both accept the same values. */
#ifndef SKORO_CHECKS_H
#define SKORO_CHECKS_H

#include "check_config.h"
#include "keys.h"

extern const ValueType AS_CHECKS; /* a CheckList */

/* These parse the text of a command-line option as a config would parse the key, and name `option`
 * in any error. tolerance_parse sets `fraction` for a percentage, and otherwise `tolerance`. */
bool check_config_set(CheckConfig *check, const char *key, const char *option, const char *text,
                      Problem *problem);
bool tolerance_parse(const char *option, const char *text, double *tolerance, double *fraction,
                     Problem *problem);

/* Fails if the check has keys that contradict each other. */
bool check_config_is_coherent(const CheckConfig *check, Problem *problem);

/* Fills in the defaults that depend on other keys: the horizon, and when an alarm clears. */
void check_config_fill_defaults(CheckConfig *check, ConfigUse use);
json_t *check_config_json(const CheckConfig *check);

#endif
