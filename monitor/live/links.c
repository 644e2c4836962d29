#include "links.h"

static void add(Links *links, const char *role, const char *address, Link *link)
{
    links->items[links->count].role = role;
    links->items[links->count].address = address;
    links->items[links->count++].link = link;
}

Links links_of(const Intake *intake, const Outbox *outbox)
{
    Links links = {0};
    for (SkoroSide side = 0; side < 2; side++) {
        const Source *source = intake_source(intake, side);
        if (source)
            add(&links, STREAM_NAMES[side], source->address, source->link);
    }
    const Sink *sinks[] = {outbox_socket(outbox), outbox_broker(outbox)};
    for (size_t k = 0; k < 2; k++) {
        if (sinks[k])
            add(&links, "events", sinks[k]->address, sinks[k]->link);
    }
    return links;
}

uint64_t links_changes(const Links *links)
{
    uint64_t changes = 0;
    for (size_t k = 0; k < links->count; k++)
        changes += link_changes(links->items[k].link);
    return changes;
}
