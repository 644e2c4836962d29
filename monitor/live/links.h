/* The links of a running monitor, in and out. */
#ifndef SKORO_LINKS_H
#define SKORO_LINKS_H

#include "intake.h"
#include "outbox.h"

enum { MOST_LINKS = 4 };

/* Streams that share a link each have an entry for it. */
typedef struct {
    struct {
        const char *role, *address; /* the role is reference, system or events */
        Link *link;
    } items[MOST_LINKS];
    size_t count;
} Links;

Links links_of(const Intake *intake, const Outbox *outbox);

/* It rises whenever one of them changes. */
uint64_t links_changes(const Links *links);

#endif
