/* A list of a running monitor's network links, for samples and for events. Statuses, metrics and
 * the dashboard use it to report which links are down. It does not own the links. */
#ifndef SKORO_LINKS_H
#define SKORO_LINKS_H

#include "adapters/transport/link.h"

enum { MAX_LINKS = 5 };

/* Two streams that share a link each have an entry for it. */
typedef struct {
    struct {
        const char *role, *address; /* a role is "system" or "events", for example */
        Link *link;
    } items[MAX_LINKS];
    size_t count;
} Links;

void links_add(Links *links, const char *role, const char *address, Link *link);

/* Null if no link has that role. */
const char *links_address(const Links *links, const char *role);

/* A count that rises whenever any of the links changes. */
uint64_t links_changes(const Links *links);

#endif
