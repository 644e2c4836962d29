#include "parts.h"

/* Takes null. */
static void add_trouble(Problem *trouble, const char *text)
{
    if (text)
        problem_set(trouble, "%s%s%s", trouble->text, trouble->text[0] != '\0' ? "; also, " : "",
                    text);
}

void parts_note_trouble(Parts *parts, double now)
{
    const char *refused = fleet_refused(parts->fleet, now);
    Problem *trouble = &parts->trouble, one;
    trouble->text[0] = '\0';
    add_trouble(trouble, outbox_journal_trouble(parts->outbox));
    if (refused) {
        problem_set(
            &one,
            "the rig \"%s\" is refused and not watched, since the limit of %zu rigs is reached",
            refused, parts->config->rigs.limit);
        add_trouble(trouble, one.text);
    }
    for (SkoroSide side = 0; side < 2; side++)
        add_trouble(trouble, unit_doubt_trouble(&fleet_plan(parts->fleet, side)->unit_doubt, now));
    const Links *links = &parts->links;
    for (size_t k = 0; k < links->count; k++) {
        Link *link = links->items[k].link;
        if (link_state(link) == LINK_UP || (k > 0 && link == links->items[k - 1].link))
            continue;
        LinkStatus status = link_status(link);
        if (status.state != LINK_UP)
            add_trouble(trouble, status.words.text);
    }
}

StatusEvent parts_status(const Parts *parts, const Rig *rig, size_t check)
{
    const CheckConfig *config = &parts->config->checks.items[check];
    StatusEvent status = {.check = config->name,
                          .awaits_rigs = true,
                          .state = STATE_WAITING,
                          .t = NAN,
                          .distance = NAN,
                          .distance_low = NAN,
                          .threshold = config->threshold,
                          .lag = NAN};
    if (rig)
        status = rig_status(rig, check);
    status.trouble = parts->trouble.text[0] != '\0' ? parts->trouble.text : NULL;
    return status;
}
