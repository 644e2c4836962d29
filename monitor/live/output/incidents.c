#include "incidents.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"
#include "evidence.h"

enum { MAX_KEPT = 100, MAX_KEPT_BYTES = 16 << 20 };

typedef struct {
    int64_t seq, secondary_seq; /* as in Incident; both are 0 if the entry is free */
    double time;
    Snapshot snapshot;
} KeptIncident;

struct Incidents {
    bool has_dashboard;
    Evidence *evidence; /* may be null */
    KeptIncident kept[MAX_KEPT];
    size_t count, bytes;
};

Incidents *incidents_open(const Config *config, Problem *problem)
{
    Evidence *evidence =
        config->evidence ? evidence_start(config->evidence, config->evidence_limit, problem) : NULL;
    if (config->evidence && !evidence)
        return NULL;
    Incidents *incidents = allocate(1, sizeof *incidents);
    incidents->has_dashboard = config_may_have_dashboard(config);
    incidents->evidence = evidence;
    return incidents;
}

void incidents_close(Incidents *incidents)
{
    if (!incidents)
        return;
    evidence_stop(incidents->evidence);
    for (size_t k = 0; k < MAX_KEPT; k++)
        snapshot_free(&incidents->kept[k].snapshot);
    free(incidents);
}

static void release(Incidents *incidents, KeptIncident *kept)
{
    incidents->bytes -= snapshot_bytes(&kept->snapshot);
    snapshot_free(&kept->snapshot);
    kept->seq = kept->secondary_seq = 0;
}

static void keep_in_memory(Incidents *incidents, const Check *check, const Incident *incident)
{
    double width = close_up_width(check_setup(check)->config, check_mean_period(check));
    KeptIncident *kept = &incidents->kept[incidents->count++ % MAX_KEPT];
    release(incidents, kept);
    kept->seq = incident->seq;
    kept->secondary_seq = incident->secondary_seq;
    kept->time = incident->time;
    check_plot_snapshot(check, (Span){incident->time - width, incident->time + width / 2},
                        &kept->snapshot);
    incidents->bytes += snapshot_bytes(&kept->snapshot);
    for (size_t k = 0; k + 1 < MAX_KEPT && incidents->bytes > MAX_KEPT_BYTES; k++)
        release(incidents, &incidents->kept[(incidents->count + k) % MAX_KEPT]);
}

static void keep_on_disk(Incidents *incidents, const Check *check, const Incident *incident,
                         json_t *event)
{
    if (!event) {
        log_line("the evidence of alarm %.0f was not saved: too many alarms have followed it",
                 (double)incident->seq);
        return;
    }
    /* The files start no earlier than the match did, so that they hold no earlier violation. */
    const CheckConfig *config = check_setup(check)->config;
    double from = fmax(nextafter(incident->since, INFINITY),
                       incident->time - config->horizon - 2 * check_config_max_lag(config));
    Snapshot snapshot = {0};
    (incident->place == VIOLATION_IN_MATCH ? check_snapshot : check_plot_snapshot)(
        check, (Span){from, incident->until}, &snapshot);
    evidence_save(incidents->evidence, &snapshot, incident->place, event);
}

void incidents_keep(Incidents *incidents, const Check *check, const Incident *incident,
                    json_t *event)
{
    if (isnan(incident->time))
        return;
    if (incidents->has_dashboard)
        keep_in_memory(incidents, check, incident);
    if (incidents->evidence && incident->reason == REASON_DISTANCE)
        keep_on_disk(incidents, check, incident, event);
}

const Snapshot *incidents_find(const Incidents *incidents, const char *rig, int64_t seq,
                               double *time)
{
    for (const KeptIncident *kept = incidents->kept; kept < incidents->kept + MAX_KEPT; kept++) {
        if (seq != 0 && (kept->seq == seq || kept->secondary_seq == seq) &&
            (!rig || strcmp(rig, kept->snapshot.rig) == 0)) {
            *time = kept->time;
            return &kept->snapshot;
        }
    }
    return NULL;
}
