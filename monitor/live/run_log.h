/* Turns the verdicts of runs into run events, each with the run's distance. The distance is the
 * largest over the run's compared spans, which the distance worker measures, so an event waits for
 * those. The driver then emits the event, and the log keeps the latest for the dashboard. Only the
 * loop's thread uses it. */
#ifndef SKORO_RUN_LOG_H
#define SKORO_RUN_LOG_H

#include <stdatomic.h>

#include "driver.h"
#include "monitor/live/rigs/fleet.h"

typedef struct RunLog RunLog;

RunLog *run_log_open(const Config *config, const Driver *driver, const atomic_bool *should_stop,
                     Problem *problem);
void run_log_close(RunLog *log);

/* These take a CheckListener's `compared` and `run` calls. */
void run_log_add_span(RunLog *log, const Check *check, uint64_t pair, Span span);
void run_log_add_report(RunLog *log, const Check *check, const RunReport *report);

/* Makes a report's event, with no distance. The event points into the report and into `reasons`,
 * which this fills and the caller frees. */
RunEvent run_event_of(const Check *check, const RunReport *report, Names *reasons);

/* Emits the events whose distance has been measured. */
void run_log_tick(RunLog *log, const Fleet *fleet);

/* Emits all the pending events, once they have their distances. The wait is short if the
 * monitor was asked to stop. */
void run_log_finish(RunLog *log, const Fleet *fleet);

/* A new array of the latest run events, the oldest first. The events never change, so other threads
 * may share them. */
json_t *run_log_copy(const RunLog *log);

#endif
