#include "links.h"

#include <string.h>

void links_add(Links *links, const char *role, const char *address, Link *link)
{
    links->items[links->count].role = role;
    links->items[links->count].address = address;
    links->items[links->count++].link = link;
}

const char *links_address(const Links *links, const char *role)
{
    for (size_t k = 0; k < links->count; k++) {
        if (strcmp(links->items[k].role, role) == 0)
            return links->items[k].address;
    }
    return NULL;
}

uint64_t links_changes(const Links *links)
{
    uint64_t changes = 0;
    for (size_t k = 0; k < links->count; k++)
        changes += link_changes(links->items[k].link);
    return changes;
}
