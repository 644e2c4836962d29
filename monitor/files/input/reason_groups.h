/* Groups the channels that a file leaves out by their reason, so that hundreds of empty channels
 * take one line. */
#ifndef SKORO_INPUT_REASON_GROUPS_H
#define SKORO_INPUT_REASON_GROUPS_H

#include "adapters/base/names.h"

/* Zero is a valid empty list. */
typedef struct {
    Names reasons;
    Names *names; /* for each reason */
} ReasonGroups;

void reason_groups_add(ReasonGroups *groups, const char *name, const char *reason);

/* Returns a text such as "left out: a, b and 7 more (it is empty)". */
Problem reason_groups_line(const ReasonGroups *groups, size_t index);

void reason_groups_free(ReasonGroups *groups);

#endif
