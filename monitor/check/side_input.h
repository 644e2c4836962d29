/* One side's way into a check. It takes what the side's timeline emits, sends the points through a
 * resampler, and gives the resulting rows to the run scheduler. On the way it reports the losses
 * that one side alone reveals: gaps, bad values, and a run that has no origin. */
#ifndef SKORO_CHECK_SIDE_INPUT_H
#define SKORO_CHECK_SIDE_INPUT_H

#include "monitor/binding/check_inputs.h"
#include "monitor/check/compare/run_scheduler.h"

typedef struct SideInput SideInput;

/* All that this points to must outlive the input. */
typedef struct {
    SkoroSide side;
    const CheckConfig *config;
    const StreamConfig *stream;
    const CheckInputs *inputs;
    const RunRules *rules;
    StateLevels *state_levels;
    RunScheduler *scheduler;
    CoverageTracker *tracker;
    const HealthAlarms *health;
    SideInput *const *sides; /* an array of both inputs, which share the state levels */
} SideInputSetup;

SideInput *side_input_create(const SideInputSetup *setup);
void side_input_destroy(SideInput *input);

/* These are the check's functions of the same names, for one side. */
void side_input_begin_run(SideInput *input, const RunStart *start);
void side_input_gap(SideInput *input, const Gap *gap);
void side_input_add(SideInput *input, const Point *point);
void side_input_add_lead_in(SideInput *input, const Point *point);
void side_input_set_watermark(SideInput *input, Watermark watermark);
void side_input_await_trigger(SideInput *input, double seconds);
void side_input_set_trigger_result(SideInput *input, TriggerResult result);

/* As resampler_count_passing and resampler_pass. The caller gives the rows to the scheduler. */
size_t side_input_count_passing(const SideInput *input, const PointBlock *points, size_t count,
                                double *rows);
void side_input_pass(SideInput *input, SkoroTrace rows, Watermark watermark);

/* Of the current run, which must exist. */
double side_input_epoch(const SideInput *input);

/* The stream has gone silent, so its rows stop waiting for later samples. */
void side_input_pause(SideInput *input);

/* Emits the rows that can be known without more samples, and lets go of the run. */
void side_input_end_run(SideInput *input);

/* Whether the current run has had a point. It has none while it waits for its trigger. */
bool side_input_has_points(const SideInput *input);

/* Raises `gap` at the newest point, for a loss that the timestamps need not show. */
void side_input_raise_gap(SideInput *input, const char *message);

/* Raises `bad_data` for the stream's signal `name`, and stops waiting for it. The check reads it as
 * input number `index` of its own `signal`. */
void side_input_report_missing(SideInput *input, size_t signal, size_t index, const char *name,
                               const char *message);

/* A forward clock jump that the other side follows in time raises no `clock`, but is still a gap.
 * This raises `gap` once the other side has followed. Call it on each tick. */
void side_input_report_clock_jump(SideInput *input);

/* Saves or restores the clock jump that is still to be reported. */
void side_input_serialize(SideInput *input, SavedState *saved);

#endif
