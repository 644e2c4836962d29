/* The links of a running monitor, in and out. */
#ifndef SKORO_LINKS_H
#define SKORO_LINKS_H

#include "adapters/transport/link.h"

enum { MAX_LINKS = 5 };

/* Streams that share a link each have an entry for it. */
typedef struct {
    struct {
        const char *role, *address; /* such as "system" or "events" */
        Link *link;
    } items[MAX_LINKS];
    size_t count;
} Links;

void links_add(Links *links, const char *role, const char *address, Link *link);

/* Null if none has that role. */
const char *links_address(const Links *links, const char *role);

/* It rises whenever one of them changes. */
uint64_t links_changes(const Links *links);

#endif
