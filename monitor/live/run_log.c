#include "run_log.h"

#include "adapters/base/clock.h"
#include "adapters/base/memory.h"
#include "measuring.h"

enum { MOST_RECENT = 500 };

struct RunLog {
    const Config *config;
    const Driver *driver;
    Measuring *measuring;
    json_t *recent;
};

/* A stretch of a run, or its verdict, while it waits its turn. */
typedef struct {
    char *rig; /* may be null */
    size_t check;
    uint64_t pair;
    bool is_verdict;
    RunEvent event;
    Names omissions;
    LostTime lost;
} Entry;

RunLog *run_log_open(const Config *config, const Driver *driver, Problem *problem)
{
    Measuring *measuring = measuring_start(problem);
    return measuring
               ? duplicate(&(RunLog){config, driver, measuring, json_array()}, 1, sizeof(RunLog))
               : NULL;
}

void run_log_close(RunLog *log)
{
    if (!log)
        return;
    measuring_stop(log->measuring);
    json_decref(log->recent);
    free(log);
}

static Entry *entry_for(const RunLog *log, const Check *check, uint64_t pair)
{
    const CheckSetup *setup = check_setup(check);
    Entry *entry = allocate(1, sizeof *entry);
    entry->rig = setup->rig ? string_copy(setup->rig) : NULL;
    entry->check = (size_t)(setup->config - log->config->checks.items);
    entry->pair = pair;
    return entry;
}

void run_log_add_stretch(RunLog *log, const Check *check, uint64_t pair, Span stretch)
{
    const CheckConfig *config = check_setup(check)->config;
    double slack = check_config_slack(config);
    Snapshot snapshot = {0};
    bool is_held = stretch.until - stretch.from <= config->horizon;
    if (is_held)
        check_snapshot(check, (Span){stretch.from - slack, stretch.until + slack}, &snapshot);
    measuring_add(log->measuring, check, is_held ? &snapshot : NULL, entry_for(log, check, pair));
}

RunEvent run_event_of(const Check *check, const RunReport *report, Names *omissions)
{
    const Shortfalls *found = report->shortfalls;
    for (size_t k = 0; k < found->count; k++)
        names_add(omissions, text_of(found->items[k].text));
    return (RunEvent){check_setup(check)->config->name,
                      check_setup(check)->rig,
                      report->run,
                      report->verdict,
                      report->span.from,
                      report->span.until,
                      NAN,
                      omissions,
                      found->lost.items,
                      found->lost.count};
}

void run_log_add_report(RunLog *log, const Check *check, const RunReport *report)
{
    Entry *entry = entry_for(log, check, report->pair);
    entry->is_verdict = true;
    entry->lost = report->shortfalls->lost;
    entry->event = run_event_of(check, report, &entry->omissions);
    entry->event.rig = entry->rig;
    entry->event.lost = entry->lost.items;
    measuring_add(log->measuring, check, NULL, entry);
}

static void give_out(RunLog *log, const RunEvent *run)
{
    json_t *event = run_json(run, 0, clock_wall());
    log->driver->give_run(log->driver->self, event);
    json_array_append_new(log->recent, event);
    if (json_array_size(log->recent) > MOST_RECENT)
        json_array_remove(log->recent, 0);
}

void run_log_tend(RunLog *log, const Fleet *fleet)
{
    double distance = NAN;
    for (Entry *entry = NULL; (entry = measuring_collect(log->measuring, &distance)) != NULL;
         free(entry)) {
        const Rig *rig = fleet_find(fleet, entry->rig);
        Findings *findings = rig ? rig_findings(rig, entry->check) : &(Findings){0};
        double so_far =
            entry->pair != 0 && entry->pair == findings->pair ? findings->run_distance : NAN;
        if (entry->is_verdict) {
            entry->event.distance = so_far;
            give_out(log, &entry->event);
        } else {
            findings->pair = entry->pair;
            findings->run_distance = fmax(so_far, distance);
        }
        names_free(&entry->omissions);
        free(entry->rig);
    }
}

void run_log_finish(RunLog *log, const Fleet *fleet)
{
    measuring_hurry(log->measuring);
    run_log_tend(log, fleet);
}

json_t *run_log_copy(const RunLog *log)
{
    return json_copy(log->recent);
}
