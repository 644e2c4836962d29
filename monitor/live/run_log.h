/* The verdicts of runs, with their distances: published as events if the config asks for that, and
 * kept for the dashboard. */
#ifndef SKORO_RUN_LOG_H
#define SKORO_RUN_LOG_H

#include "driver.h"
#include "monitor/live/rigs/fleet.h"

typedef struct RunLog RunLog;

RunLog *run_log_open(const Config *config, const Driver *driver, Problem *problem);
void run_log_close(RunLog *log);

/* What a CheckListener hears. */
void run_log_add_span(RunLog *log, const Check *check, uint64_t pair, Span span);
void run_log_add_report(RunLog *log, const Check *check, const RunReport *report);

/* The event of a report as it stands, with no distance. It points into the report and `omissions`.
 */
RunEvent run_event_of(const Check *check, const RunReport *report, Names *reasons);

/* Gives out the verdicts whose distance is known by now. */
void run_log_tick(RunLog *log, const Fleet *fleet);

/* Gives out all, after a short wait for their distances. */
void run_log_finish(RunLog *log, const Fleet *fleet);

/* The latest run events, the oldest first. They never change, so other threads may share them. */
json_t *run_log_copy(const RunLog *log);

#endif
