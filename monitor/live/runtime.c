#include "runtime.h"

static int64_t take_alarm(void *runtime, const AlarmEvent *event)
{
    return outbox_alarm(((Runtime *)runtime)->outbox, event);
}

static void take_incident(void *runtime, const Check *check, const Incident *incident)
{
    const Driver *driver = &((Runtime *)runtime)->driver;
    incidents_keep(((Runtime *)runtime)->incidents, check, incident,
                   driver->find_alarm(driver->self, check_setup(check)->rig, incident->seq));
}

static void take_span(void *runtime, const Check *check, uint64_t pair, Span span)
{
    run_log_add_span(((Runtime *)runtime)->runs, check, pair, span);
}

static void take_report(void *runtime, const Check *check, const RunReport *report)
{
    run_log_add_report(((Runtime *)runtime)->runs, check, report);
}

CheckListener runtime_listener(Runtime *runtime)
{
    const Config *config = runtime->config;
    return (CheckListener){take_alarm,
                           config_may_have_dashboard(config) || config->evidence ? take_incident
                                                                                 : NULL,
                           runtime->runs ? take_span : NULL,
                           runtime->runs ? take_report : NULL,
                           NULL,
                           config->run_events,
                           runtime};
}

/* A null or empty text adds nothing. */
static void add_trouble(Problem *trouble, const char *text)
{
    if (text && text[0] != '\0')
        problem_set(trouble, "%s%s%s", trouble->text, trouble->text[0] != '\0' ? "; also, " : "",
                    text);
}

void runtime_note_trouble(Runtime *runtime)
{
    double now = runtime->now;
    const char *refused = fleet_refused(runtime->fleet, now);
    Problem *trouble = &runtime->trouble, refusal;
    trouble->text[0] = '\0';
    add_trouble(trouble, outbox_journal_trouble(runtime->outbox));
    if (refused) {
        problem_set(
            &refusal,
            "the rig \"%s\" is refused and not watched, since the limit of %zu rigs is reached",
            refused, runtime->config->rigs.limit);
        add_trouble(trouble, refusal.text);
    }
    for (SkoroSide side = 0; side < 2; side++)
        add_trouble(trouble, side_log_unit_warning(fleet_side_log(runtime->fleet, side), now));
    const Links *links = &runtime->links;
    for (size_t k = 0; k < links->count; k++) {
        Link *link = links->items[k].link;
        if (link_state(link) == LINK_UP || (k > 0 && link == links->items[k - 1].link))
            continue;
        LinkStatus status = link_status(link);
        if (status.state != LINK_UP)
            add_trouble(trouble, status.description.text);
    }
    add_trouble(trouble, runtime->driver_trouble.text);
}

bool runtime_status(const Runtime *runtime, const Rig *rig, size_t check, StatusEvent *status)
{
    const CheckConfig *config = &runtime->config->checks.items[check];
    *status = (StatusEvent){.check = config->name,
                            .awaits_rigs = true,
                            .state = CHECK_WAITING,
                            .t = NAN,
                            .distance = NAN,
                            .distance_low = NAN,
                            .threshold = config->threshold,
                            .lag = NAN};
    if (rig)
        *status = rig_status(rig, check);
    status->trouble = runtime->trouble.text[0] != '\0' ? runtime->trouble.text : NULL;
    return runtime->driver.complete_status(runtime->driver.self, status);
}

void runtime_emit_final_statuses(Runtime *runtime)
{
    if (runtime->runs)
        run_log_finish(runtime->runs, runtime->fleet);
    runtime->has_stopped = true;
    problem_set(&runtime->trouble, "the monitor has stopped");
    for (size_t rig_index = 0; rig_index < fleet_count(runtime->fleet); rig_index++) {
        for (size_t k = 0; k < runtime->config->checks.count; k++) {
            StatusEvent status;
            if (runtime_status(runtime, fleet_rig(runtime->fleet, rig_index), k, &status))
                runtime->driver.emit_status(runtime->driver.self, &status);
        }
    }
}
