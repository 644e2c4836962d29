#include "run_log.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "distance_worker.h"

enum { MAX_RECENT = 500 };

struct RunLog {
    const Config *config;
    const Driver *driver;
    DistanceWorker *distance_worker;
    json_t *recent;
};

/* A compared span or a run's verdict, while it is in the distance worker's queue. */
typedef struct {
    char *rig; /* may be null */
    size_t check;
    uint64_t pair;
    bool is_verdict;
    double min_distance; /* as in RunReport */
    RunEvent event;
    Names reasons;
    LostTime lost;
} PendingEntry;

RunLog *run_log_open(const Config *config, const Driver *driver, const atomic_bool *should_stop,
                     Problem *problem)
{
    DistanceWorker *distance_worker = distance_worker_start(should_stop, problem);
    return distance_worker ? duplicate(&(RunLog){config, driver, distance_worker, json_array()}, 1,
                                       sizeof(RunLog))
                           : NULL;
}

void run_log_close(RunLog *log)
{
    if (!log)
        return;
    distance_worker_stop(log->distance_worker);
    json_decref(log->recent);
    free(log);
}

static PendingEntry *entry_for(const RunLog *log, const Check *check, uint64_t pair)
{
    const CheckSetup *setup = check_setup(check);
    PendingEntry *entry = allocate(1, sizeof *entry);
    entry->rig = setup->rig ? string_copy(setup->rig) : NULL;
    entry->check = (size_t)(setup->config - log->config->checks.items);
    entry->pair = pair;
    return entry;
}

void run_log_add_span(RunLog *log, const Check *check, uint64_t pair, Span span)
{
    RunRows rows;
    bool is_held = check_copy_rows(check, span, &rows);
    if (!is_held)
        run_rows_free(&rows);
    distance_worker_add(log->distance_worker, check, is_held ? &rows : NULL,
                        entry_for(log, check, pair));
}

RunEvent run_event_of(const Check *check, const RunReport *report, Names *reasons)
{
    const IncompleteReasons *found = report->incomplete_reasons;
    for (size_t k = 0; k < found->count; k++)
        names_add(reasons, text_of(found->items[k].text));
    return (RunEvent){check_setup(check)->config->name,
                      check_setup(check)->rig,
                      report->run,
                      report->verdict,
                      report->span.from,
                      report->span.until,
                      NAN,
                      reasons,
                      found->lost.items,
                      found->lost.count};
}

void run_log_add_report(RunLog *log, const Check *check, const RunReport *report)
{
    PendingEntry *entry = entry_for(log, check, report->pair);
    entry->is_verdict = true;
    entry->min_distance = report->min_distance;
    entry->lost = report->incomplete_reasons->lost;
    entry->event = run_event_of(check, report, &entry->reasons);
    entry->event.rig = entry->rig;
    entry->event.lost = entry->lost.items;
    distance_worker_add(log->distance_worker, check, NULL, entry);
}

static void emit(RunLog *log, const RunEvent *run)
{
    json_t *event = run_json(run, 0, clock_wall());
    log->driver->emit_run(log->driver->self, event);
    json_array_append_new(log->recent, event);
    if (json_array_size(log->recent) > MAX_RECENT)
        json_array_remove(log->recent, 0);
}

void run_log_tick(RunLog *log, const Fleet *fleet)
{
    double distance = NAN;
    for (PendingEntry *entry = NULL;
         (entry = distance_worker_collect(log->distance_worker, &distance)) != NULL; free(entry)) {
        const Rig *rig = fleet_find(fleet, entry->rig);
        CheckMeasurements *measurements =
            rig ? rig_measurements(rig, entry->check) : &(CheckMeasurements){0};
        double so_far = entry->pair != 0 && entry->pair == measurements->pair
                            ? measurements->run_distance
                            : NAN;
        if (entry->is_verdict) {
            entry->event.distance =
                distance_for_verdict(so_far, entry->min_distance, entry->event.verdict,
                                     log->config->checks.items[entry->check].threshold);
            emit(log, &entry->event);
        } else {
            measurements->pair = entry->pair;
            measurements->run_distance = fmax(so_far, distance);
        }
        names_free(&entry->reasons);
        free(entry->rig);
    }
}

void run_log_finish(RunLog *log, const Fleet *fleet)
{
    distance_worker_finish(log->distance_worker);
    run_log_tick(log, fleet);
}

json_t *run_log_copy(const RunLog *log)
{
    return json_copy(log->recent);
}
