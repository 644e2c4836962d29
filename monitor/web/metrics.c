#include "metrics.h"

#include "exposition.h"
#include "monitor/version.h"

#define CHECK_LABELS(row) "check", (row)->status.check, "rig", (row)->status.rig

/* Adds a sample for each check, from the double at `offset` in its StatusEvent. */
static void add_check_gauge(const StatusTable *table, MetricFamily family, size_t offset)
{
    for (const StatusRow *row = table->rows; row < table->rows + table->count; row++)
        metric_add_sample(family, LABELS(CHECK_LABELS(row)),
                          *(const double *)((const char *)&row->status + offset));
}

static void add_states(const StatusTable *table, Buffer *text)
{
    const StatusRow *end = table->rows + table->count;
    MetricFamily family =
        metric_begin_family(text, "state", "1 for the state that the check is in.");
    for (const StatusRow *row = table->rows; row < end; row++) {
        for (CheckState state = 0; state < CHECK_STATES; state++)
            metric_add_sample(family, LABELS(CHECK_LABELS(row), "state", CHECK_STATE_NAMES[state]),
                              row->status.state == state);
    }
    family = metric_begin_family(text, "level",
                                 "The check's state: 0 ok, 1 waiting, 2 warning, 3 alarm.");
    for (const StatusRow *row = table->rows; row < end; row++)
        metric_add_sample(family, LABELS(CHECK_LABELS(row)), row->status.state);
}

static void add_alarms(const StatusTable *table, Buffer *text)
{
    const StatusRow *end = table->rows + table->count;
    MetricFamily family =
        metric_begin_family(text, "alarm_active", "1 while an alarm is raised for this reason.");
    for (const StatusRow *row = table->rows; row < end; row++) {
        for (AlarmReason reason = 0; reason < REASONS; reason++)
            metric_add_sample(family, LABELS(CHECK_LABELS(row), "reason", REASON_NAMES[reason]),
                              row->check.alarming >> reason & 1U);
    }
    family = metric_begin_family(text, "alarms_total", "Alarms raised.");
    for (const StatusRow *row = table->rows; row < end; row++) {
        for (AlarmReason reason = 0; reason < REASONS; reason++)
            metric_add_sample(family, LABELS(CHECK_LABELS(row), "reason", REASON_NAMES[reason]),
                              (double)row->check.alarms[reason]);
    }
    family = metric_begin_family(text, "warnings_total", "Warnings raised.");
    for (const StatusRow *row = table->rows; row < end; row++)
        metric_add_sample(family, LABELS(CHECK_LABELS(row)), (double)row->check.warnings);
}

static void add_runs(const StatusTable *table, Buffer *text)
{
    MetricFamily family =
        metric_begin_family(text, "runs_total", "Runs that have ended, by their verdict.");
    for (const StatusRow *row = table->rows; row < table->rows + table->count; row++) {
        for (Verdict verdict = 0; verdict < VERDICTS; verdict++)
            metric_add_sample(family, LABELS(CHECK_LABELS(row), "state", VERDICT_NAMES[verdict]),
                              (double)row->check.runs[verdict]);
    }
}

static void add_coverage(const StatusTable *table, Buffer *text)
{
    MetricFamily family = metric_begin_family(
        text, "coverage_seconds",
        "The system's stream time that is compared, excluded, lost or pending.");
    for (const StatusRow *row = table->rows; row < table->rows + table->count; row++) {
        const Coverage *coverage = &row->status.coverage;
        metric_add_sample(family, LABELS(CHECK_LABELS(row), "part", "compared"),
                          coverage->compared);
        metric_add_sample(family, LABELS(CHECK_LABELS(row), "part", "excluded"),
                          coverage->excluded);
        metric_add_sample(family, LABELS(CHECK_LABELS(row), "part", "lost"), coverage->lost);
        metric_add_sample(family, LABELS(CHECK_LABELS(row), "part", "pending"), coverage->pending);
    }
}

/* Adds the pair of counts at `offset` in a StatusEvent. A rig's checks share their streams, so only
 * the first row of each rig is used. */
static void add_stream_counts(const StatusTable *table, MetricFamily family, size_t offset)
{
    for (size_t k = 0; k < table->count; k += table->runtime->config->checks.count) {
        const StatusEvent *status = &table->rows[k].status;
        const uint64_t *counts = (const uint64_t *)((const char *)status + offset);
        for (size_t side = 0; side < 2; side++)
            metric_add_sample(family, LABELS("rig", status->rig, "stream", STREAM_NAMES[side]),
                              (double)counts[side]);
    }
}

static void add_streams(const StatusTable *table, Buffer *text)
{
    add_stream_counts(table, metric_begin_family(text, "samples_total", "Samples accepted."),
                      offsetof(StatusEvent, samples));
    add_stream_counts(table,
                      metric_begin_family(text, "lost_total",
                                          "Samples lost, according to their sequence numbers."),
                      offsetof(StatusEvent, lost));
    MetricFamily family =
        metric_begin_family(text, "rejected_total", "Messages and samples that could not be used.");
    for (size_t side = 0; side < 2; side++) {
        for (RejectCause cause = 0; cause < REJECT_CAUSES; cause++)
            metric_add_sample(
                family, LABELS("stream", STREAM_NAMES[side], "cause", reject_cause_name(cause)),
                (double)table->rejected[side][cause]);
    }
    family = metric_begin_family(
        text, "buffer_use_ratio",
        "The fraction of `buffer` taken by samples that wait for the other stream.");
    for (const StatusRow *row = table->rows; row < table->rows + table->count; row++) {
        for (size_t side = 0; side < 2; side++)
            metric_add_sample(family, LABELS(CHECK_LABELS(row), "stream", STREAM_NAMES[side]),
                              (double)row->check.held[side] /
                                  (double)table->runtime->config->streams[side].buffer);
    }
}

#define LINK_LABELS(links, k) "link", (links)->items[k].role, "address", (links)->items[k].address

static void add_links(const Links *links, Buffer *text)
{
    LinkState states[MAX_LINKS];
    MetricFamily family = metric_begin_family(text, "link_up", "1 while the link is up.");
    for (size_t k = 0; k < links->count; k++) {
        states[k] = link_state(links->items[k].link);
        metric_add_sample(family, LABELS(LINK_LABELS(links, k)), states[k] == LINK_UP);
    }
    family = metric_begin_family(text, "link_state", "1 for the state that the link is in.");
    for (size_t k = 0; k < links->count; k++) {
        for (LinkState state = 0; state < LINK_STATES; state++)
            metric_add_sample(family,
                              LABELS(LINK_LABELS(links, k), "state", LINK_STATE_NAMES[state]),
                              states[k] == state);
    }
    family = metric_begin_family(text, "link_losses_total", "Times that the link has gone down.");
    for (size_t k = 0; k < links->count; k++)
        metric_add_sample(family, LABELS(LINK_LABELS(links, k)),
                          (double)link_losses(links->items[k].link));
}

void metrics_write(const StatusTable *table, Buffer *text)
{
    metric_add_sample(metric_begin_family(text, "build_info", "The version, as a label."),
                      LABELS("version", SKORO_VERSION), 1);
    metric_add_sample(
        metric_begin_family(text, "start_time_seconds", "When the monitor started, in Unix time."),
        NULL, table->runtime->started_at);
    metric_add_sample(metric_begin_family(text, "rigs", "Rigs being watched."), NULL,
                      (double)table->rigs);
    metric_add_sample(
        metric_begin_family(text, "journal_failing", "1 while the journal cannot be written."),
        NULL, table->is_journal_failing);
    add_links(&table->runtime->links, text);
    add_states(table, text);
    add_check_gauge(
        table,
        metric_begin_family(text, "distance", "The distance over the horizon, in tolerances."),
        offsetof(StatusEvent, distance));
    add_check_gauge(table,
                    metric_begin_family(text, "threshold",
                                        "The distance above which the check raises an alarm."),
                    offsetof(StatusEvent, threshold));
    add_check_gauge(
        table,
        metric_begin_family(text, "lag_seconds", "How far the system runs behind the reference."),
        offsetof(StatusEvent, lag));
    add_alarms(table, text);
    add_runs(table, text);
    add_coverage(table, text);
    add_streams(table, text);
}
