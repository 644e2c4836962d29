/* A check of one signal that a test feeds by hand, and a record of what the check reports. The
 * signal's tolerance is 1 and the time tolerance is 2 s. Samples come at whole seconds, so the
 * expected times can be worked out on paper. */
#ifndef SKORO_UNIT_CHECK_FIXTURE_H
#define SKORO_UNIT_CHECK_FIXTURE_H

#include "monitor/check/check.h"
#include "support/testing.h"

enum { MAX_LAG = 2, MAX_REPORTED_RUNS = 64 };

/* What the tests need of a RunReport, whose pointers do not outlive the callback. */
typedef struct {
    uint64_t numbers[2];
    Verdict verdict;
    size_t reason_count;
    LostTime lost;
} ReportedRun;

typedef struct {
    Config config;
    CheckConfig *check_config; /* a test may change this and `rules` before fixture_start */
    RunRules rules;
    CheckInputs inputs;
    Check *check;
    int64_t seq;
    unsigned raised[REASONS]; /* how many alarms were raised */
    ReportedRun runs[MAX_REPORTED_RUNS];
    size_t run_count;
} CheckFixture;

static inline int64_t fixture_receive_alarm(void *context, const AlarmEvent *event)
{
    CheckFixture *fixture = context;
    fixture->raised[event->reason] += event->is_raised;
    return ++fixture->seq;
}

static inline void fixture_receive_run(void *context, const Check *check, const RunReport *report)
{
    (void)check;
    CheckFixture *fixture = context;
    assert_true(fixture->run_count < MAX_REPORTED_RUNS);
    fixture->runs[fixture->run_count++] = (ReportedRun){{report->numbers[0], report->numbers[1]},
                                                        report->verdict,
                                                        report->incomplete_reasons->count,
                                                        report->incomplete_reasons->lost};
}

static inline void fixture_configure(CheckFixture *fixture)
{
    *fixture = (CheckFixture){
        .rules = {.names = {"the reference", "the system"}, .buffers = {1024, 1024}}};
    config_init(&fixture->config);
    fixture->check_config = checks_add(&fixture->config.checks, "check");
    check_config_put(fixture->check_config, "x", (SkoroSignal){.tolerance = 1}, 0);
    fixture->check_config->time_tolerance = MAX_LAG;
    check_config_fill_defaults(fixture->check_config, CONFIG_LIVE);
}

static inline void fixture_start(CheckFixture *fixture)
{
    fixture->inputs = check_inputs_of(&fixture->config, fixture->check_config, SKORO_REFERENCE);
    for (size_t k = 0; k < fixture->inputs.count; k++)
        fixture->inputs.items[k].inputs[0].column = k;
    fixture->check = check_create(&(CheckSetup){.config = fixture->check_config,
                                                .inputs = {&fixture->inputs, &fixture->inputs},
                                                .streams = fixture->config.streams,
                                                .rules = fixture->rules,
                                                .listener = {.alarm = fixture_receive_alarm,
                                                             .run = fixture_receive_run,
                                                             .context = fixture}});
    assert_non_null(fixture->check);
}

static inline void fixture_init(CheckFixture *fixture)
{
    fixture_configure(fixture);
    fixture_start(fixture);
}

static inline void fixture_free(CheckFixture *fixture)
{
    check_destroy(fixture->check);
    check_inputs_free(&fixture->inputs);
    config_free(&fixture->config);
}

/* A `label` of 0 leaves the run unnamed. */
static inline void fixture_begin_run(CheckFixture *fixture, SkoroSide side, int label)
{
    check_begin_run(
        fixture->check, side,
        &(RunStart){.label = label ? run_label_of_integer(label) : (RunLabel){.text = ""},
                    .until = NAN});
}

/* Sends the value at each second from `from` to `until`, both included. */
static inline void fixture_send(CheckFixture *fixture, SkoroSide side, int from, int until,
                                double value)
{
    for (int time = from; time <= until; time++)
        check_add(fixture->check, side, &(Point){time, &value, {time, time}});
}

#endif
