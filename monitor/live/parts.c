#include "parts.h"

static int64_t take_alarm(void *parts, const AlarmEvent *event)
{
    return outbox_alarm(((Parts *)parts)->outbox, event);
}

static void take_incident(void *parts, const Check *check, const Incident *incident)
{
    const Driver *driver = &((Parts *)parts)->driver;
    incidents_keep(((Parts *)parts)->incidents, check, incident,
                   driver->find_alarm(driver->self, check_setup(check)->rig, incident->seq));
}

static void take_stretch(void *parts, const Check *check, uint64_t pair, Span stretch)
{
    run_log_add_stretch(((Parts *)parts)->runs, check, pair, stretch);
}

static void take_report(void *parts, const Check *check, const RunReport *report)
{
    run_log_add_report(((Parts *)parts)->runs, check, report);
}

CheckListener parts_listener(Parts *parts)
{
    const Config *config = parts->config;
    return (CheckListener){take_alarm,
                           config_is_viewed(config) || config->evidence ? take_incident : NULL,
                           parts->runs ? take_stretch : NULL,
                           parts->runs ? take_report : NULL,
                           NULL,
                           config->run_events,
                           parts};
}

/* Takes null. */
static void add_trouble(Problem *trouble, const char *text)
{
    if (text && text[0] != '\0')
        problem_set(trouble, "%s%s%s", trouble->text, trouble->text[0] != '\0' ? "; also, " : "",
                    text);
}

void parts_note_trouble(Parts *parts)
{
    double now = parts->now;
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
    add_trouble(trouble, parts->driver_trouble.text);
}

bool parts_status(const Parts *parts, const Rig *rig, size_t check, StatusEvent *status)
{
    const CheckConfig *config = &parts->config->checks.items[check];
    *status = (StatusEvent){.check = config->name,
                            .awaits_rigs = true,
                            .state = STATE_WAITING,
                            .t = NAN,
                            .distance = NAN,
                            .distance_low = NAN,
                            .threshold = config->threshold,
                            .lag = NAN};
    if (rig)
        *status = rig_status(rig, check);
    status->trouble = parts->trouble.text[0] != '\0' ? parts->trouble.text : NULL;
    return parts->driver.complete_status(parts->driver.self, status);
}

void parts_give_last_word(Parts *parts)
{
    if (parts->runs)
        run_log_finish(parts->runs, parts->fleet);
    parts->has_stopped = true;
    problem_set(&parts->trouble, "the monitor has stopped");
    for (size_t place = 0; place < fleet_count(parts->fleet); place++) {
        for (size_t k = 0; k < parts->config->checks.count; k++) {
            StatusEvent status;
            if (parts_status(parts, fleet_rig(parts->fleet, place), k, &status))
                parts->driver.give_status(parts->driver.self, &status);
        }
    }
}
