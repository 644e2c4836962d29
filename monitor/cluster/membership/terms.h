/* The part of a config on which a cluster's members must agree: all that decides an alarm. */
#ifndef SKORO_MEMBERSHIP_TERMS_H
#define SKORO_MEMBERSHIP_TERMS_H

#include "monitor/config/config.h"

/* Call it before the checks are expanded. Null if a recorded reference cannot be read. */
json_t *terms_of(const Config *config, Problem *problem);

/* Terms that any version has written, with this version's defaults filled in; or null. */
json_t *terms_renew(json_t *terms, Problem *problem);

/* If not, it names the first key that differs. */
bool terms_agree(json_t *own, json_t *clusters, Problem *difference);

size_t terms_partitions(const json_t *terms);

#endif
