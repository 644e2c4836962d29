/* Keeps the samples around each alarm: on disk as evidence, and in memory for the dashboard. */
#include "monitor/web/view.h"
#include "service.h"

enum { MOST_FROZEN_BYTES = 16 << 20 };

json_t *service_find_alarm(const Service *service, int64_t seq)
{
    /* The two lists end with the newest, and seq rises by one. */
    const json_t *waiting = service->outbox.waiting, *recent = service->outbox.recent;
    uint64_t age = (uint64_t)service->outbox.seq - (uint64_t)seq;
    if (age < json_array_size(waiting))
        return json_array_get(waiting, json_array_size(waiting) - 1 - (size_t)age);
    age -= json_array_size(waiting);
    return age < json_array_size(recent)
               ? json_array_get(recent, json_array_size(recent) - 1 - (size_t)age)
               : NULL;
}

static void thaw(Service *service, Frozen *frozen)
{
    service->frozen_bytes -= snapshot_bytes(&frozen->snapshot);
    snapshot_free(&frozen->snapshot);
    frozen->seq = 0;
}

static void freeze(Service *service, const Check *check, int64_t seq, double time)
{
    double width = view_width_for(check->config, check_mean_period(check));
    Frozen *frozen = &service->frozen[service->frozen_count++ % MOST_FROZEN];
    thaw(service, frozen);
    frozen->seq = seq;
    frozen->time = time;
    snapshot_take(&frozen->snapshot, check, time - width, time + width / 2);
    service->frozen_bytes += snapshot_bytes(&frozen->snapshot);
    for (size_t k = 0; k + 1 < MOST_FROZEN && service->frozen_bytes > MOST_FROZEN_BYTES; k++)
        thaw(service, &service->frozen[(service->frozen_count + k) % MOST_FROZEN]);
}

void service_keep_incident(void *context, const Check *check, int64_t seq, Reason reason,
                           double since, double time)
{
    Service *service = context;
    if (isnan(time))
        return;
    if (service->http)
        freeze(service, check, seq, time);
    json_t *event = service_find_alarm(service, seq);
    if (!service->evidence || reason != REASON_DISTANCE)
        return;
    if (!event) {
        log_line("the evidence of alarm %.0f was not saved: too many alarms have followed it",
                 (double)seq);
        return;
    }
    /* From where the match began, so that the files hold no earlier violation. */
    Snapshot snapshot = {0};
    double slack = check_config_slack(check->config);
    snapshot_take(&snapshot, check,
                  fmax(nextafter(since, INFINITY), time - check->config->horizon - 2 * slack),
                  time + check->aftermath);
    evidence_save(service->evidence, &snapshot, event);
}
