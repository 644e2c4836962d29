#include "side_input.h"

#include "adapters/base/memory.h"
#include "adapters/sample/unknown_value.h"
#include "monitor/check/compare/losses.h"
#include "monitor/check/signals/resampler.h"

struct SideInput {
    SideInputSetup setup;
    Resampler *resampler;
    Run *run;            /* that is being received, or null */
    Span clock_jump;     /* that no alarm has reported yet, with the epoch; or NaN */
    bool lacks_origin;   /* the run's trigger was not found, so its points cannot be compared */
    bool has_begun;      /* the resampler has begun the run */
    bool may_lack_start; /* samples were lost just before the run's first point */
};

static void receive_row(void *context, double time, const double *values, RowKind kind)
{
    const SideInput *input = context;
    run_scheduler_add(input->setup.scheduler, input->setup.side, time, values, kind);
}

static void receive_dropout(void *context, const Dropout *dropout, const char *name)
{
    const SideInput *input = context;
    run_scheduler_add_dropout(input->setup.scheduler, input->setup.side, dropout, name);
}

static void receive_exclusion(void *context, Span span)
{
    const SideInput *input = context;
    run_scheduler_exclude(input->setup.scheduler, input->setup.side, span);
}

static Problem explain_value(const SideInput *input, const BadValue *bad, const char *signal,
                             double time)
{
    Problem why;
    if (bad->input && is_state(bad->value))
        problem_set(
            &why,
            "is the state \"%.60s\" at t=%.14g, and a formula takes it for a number; compare "
            "it with a text in quotes",
            state_name(bad->value), time);
    else
        state_levels_explain(input->setup.state_levels, bad->signal, bad->value, time, &why);
    problem_set(&why, "the %s's %s %s", STREAM_NAMES[input->setup.side], signal, why.text);
    return why;
}

static void receive_bad_value(void *context, const BadValue *bad)
{
    const SideInput *input = context;
    const Names *names = &input->setup.config->names;
    const char *signal = bad->input                   ? bad->input
                         : bad->signal < names->count ? names->items[bad->signal]
                                                      : "`when`";
    if (bad->follows_bad_value && deferred_losses_extend(&input->run->deferred, signal, bad->time))
        return;
    bool has_halted = is_unknown(bad->value) && unknown_kind(bad->value) == UNKNOWN_HALTED;
    Problem why = is_unknown(bad->value)
                      ? unknown_reason(bad->value)
                      : explain_value(input, bad, signal, input->run->epoch + bad->time);
    Loss loss = {.side = input->setup.side,
                 .reason = has_halted ? REASON_STALE : REASON_BAD_DATA,
                 .from = bad->time,
                 .until = bad->time,
                 .signal = signal,
                 .is_alarming = true,
                 .only_if_wanted = true};
    losses_report(input->setup.tracker, input->run, loss, "%s", why.text);
}

/* The side's texts become bad values in hindsight, in each of its runs that has no verdict yet. */
static void erase_states(const SideInput *input, size_t signal)
{
    const SideInputSetup *setup = &input->setup;
    BadValue last = resampler_erase_states(input->resampler, signal);
    if (!is_state(last.value))
        return;
    const char *name = setup->config->names.items[signal];
    for (Run *run = runs_front(run_scheduler_runs(setup->scheduler), setup->side); run;
         run = runs_next(run)) {
        Span span = {run->received.from,
                     fmin(run == input->run ? last.time : NAN, run->received.until)};
        if (!(span.until >= run->bounds.from && span.from <= run->bounds.until))
            continue;
        Loss loss = {setup->side,
                     REASON_BAD_DATA,
                     span_clip(run->bounds, span.from),
                     span_clip(run->bounds, span.until),
                     name,
                     .is_alarming = true,
                     .only_if_wanted = true};
        losses_report(setup->tracker, run, loss, "%s",
                      explain_value(input, &last, name, run->epoch + span.until).text);
    }
    run_scheduler_erase(setup->scheduler, setup->side, signal);
}

static void refute_states(void *context, size_t signal)
{
    const SideInput *input = context;
    for (SkoroSide side = 0; side < 2; side++)
        erase_states(input->setup.sides[side], signal);
}

SideInput *side_input_create(const SideInputSetup *setup)
{
    SideInput *input = allocate(1, sizeof *input);
    *input = (SideInput){.setup = *setup, .clock_jump = {NAN, NAN}};
    input->resampler = resampler_create(&(ResamplerSetup){
        setup->config, setup->inputs, setup->state_levels, setup->stream, setup->side,
        setup->rules->buffers[setup->side], receive_row, receive_exclusion, receive_bad_value,
        receive_dropout, refute_states, input});
    return input;
}

void side_input_destroy(SideInput *input)
{
    if (!input)
        return;
    resampler_destroy(input->resampler);
    free(input);
}

/* What messages call this side. */
static const char *name_of(const SideInput *input)
{
    return input->setup.rules->names[input->setup.side];
}

static Loss gap_until(const SideInput *input, double until, bool is_alarming)
{
    return (Loss){input->setup.side, REASON_GAP, .until = until, .is_alarming = is_alarming};
}

static void flush_rows(SideInput *input)
{
    if (input->run)
        resampler_flush(input->resampler, input->run->presence);
}

static void report_loss_between_runs(SideInput *input, const RunStart *start)
{
    bool is_alarming = start->missing > check_config_max_lag(input->setup.config);
    losses_report(input->setup.tracker, input->run, gap_until(input, -INFINITY, is_alarming),
                  "seq shows that %s has lost %.0f samples where one run ended and the next began",
                  name_of(input), (double)start->lost);
}

void side_input_begin_run(SideInput *input, const RunStart *start)
{
    const SideInputSetup *setup = &input->setup;
    flush_rows(input);
    bool has_lost = start->lost > 0 && !(start->missing <= setup->stream->max_gap);
    /* The lost samples may belong to either run, so both are incomplete. */
    if (input->run && has_lost)
        report_loss_between_runs(input, start);
    input->run = run_scheduler_begin_run(setup->scheduler, setup->side, start);
    /* A run that has a trigger does not need the samples before it. */
    input->has_begun = false;
    input->may_lack_start = has_lost && !setup->stream->trigger;
    if (input->may_lack_start)
        report_loss_between_runs(input, start);
    side_input_set_trigger_result(input, start->trigger_result);
}

void side_input_await_trigger(SideInput *input, double seconds)
{
    input->run->waited += seconds;
    if (input->setup.side == SKORO_SYSTEM)
        run_coverage_skip(input->run->coverage, seconds);
}

void side_input_set_trigger_result(SideInput *input, TriggerResult result)
{
    const char *trigger = input->setup.stream->trigger;
    input->lacks_origin = trigger && result != TRIGGER_FOUND;
    if (input->lacks_origin)
        losses_report(
            input->setup.tracker, input->run, gap_until(input, INFINITY, result != TRIGGER_NOT_YET),
            "the %s's run has no time 0, since \"%s\" %s", STREAM_NAMES[input->setup.side],
            text_excerpt(text_of(trigger)).text,
            result == TRIGGER_IN_GAP ? "turned true where samples are missing" : "never held");
}

static Problem explain_gap(const SideInput *input, const Gap *gap)
{
    const char *name = name_of(input);
    Span span = span_shifted((Span){gap->from, gap->until}, input->run->epoch);
    NumberText length = duration_rough_text(fabs(gap->until - gap->from));
    Problem message;
    if (gap->cause == GAP_OVERRUN)
        problem_set(&message,
                    "%s came faster than the monitor could receive it, and samples before t=%.14g "
                    "were lost; send batches, or split the work among monitors",
                    name, span.until);
    else if (gap->cause == GAP_CLOCK_BACK)
        problem_set(&message,
                    "%s set its clock back, and goes on from t=%.14g; if that is a new run, name "
                    "its runs with `run`",
                    name, span.until);
    else if (gap->cause == GAP_LATE_SAMPLE)
        problem_set(&message,
                    "%s sent a sample for t=%.14g after later ones, and it was not compared", name,
                    span.from);
    else if (input->setup.rules->caller_locates_gaps)
        problem_set(&message, "it has a gap of %s before t=%.14g, above `max_gap`", length.text,
                    span.until);
    else
        problem_set(&message, "%s has no sample from t=%.14g to t=%.14g, a gap of %s %s", name,
                    span.from, span.until, length.text,
                    gap->cause == GAP_LONG_STEP      ? "that is above `max_gap`"
                    : gap->cause == GAP_LOST_SAMPLES ? "in which samples were lost or rejected"
                    : gap->cause == GAP_SILENCE      ? "while it was silent"
                                                     : "where its clock jumped");
    return message;
}

static void report_gap(SideInput *input, const Gap *gap, bool is_alarming)
{
    Loss loss = {.side = input->setup.side,
                 .reason = gap->cause == GAP_OVERRUN ? REASON_OVERRUN : REASON_GAP,
                 .from = gap->from,
                 .until = gap->until,
                 .is_alarming = is_alarming,
                 .only_if_wanted = gap->cause != GAP_CLOCK_BACK};
    losses_report(input->setup.tracker, input->run, loss, "%s", explain_gap(input, gap).text);
}

void side_input_gap(SideInput *input, const Gap *gap)
{
    const SideInputSetup *setup = &input->setup;
    if (!side_input_has_points(input))
        return;
    /* A few lost samples are interpolated, since a break would cost a time tolerance at each
     * end. */
    bool is_interpolated =
        (gap->cause == GAP_LOST_SAMPLES || gap->cause == GAP_LATE_SAMPLE) &&
        gap->missing <= check_config_max_lag(setup->config) + (gap->until - gap->from) / 1000;
    if (!is_interpolated)
        resampler_cut(input->resampler, gap);
    if (gap->cause == GAP_CLOCK_BACK)
        run_scheduler_set_clock_back(setup->scheduler, setup->side, gap->from, gap->until);
    if (!resampler_reads_gap(input->resampler, gap))
        return;
    Span span = {gap->from, gap->until};
    if (is_interpolated)
        run_scheduler_add_interpolated_gap(setup->scheduler, setup->side, span);
    else if (gap->cause == GAP_LOST_SAMPLES && !gap->signals && !gap->is_allowed)
        run_scheduler_add_reported_gap(setup->scheduler, setup->side, span);
    if (gap->cause == GAP_CLOCK_FORWARD)
        input->clock_jump = span_shifted(span, input->run->epoch);
    /* A clock jump is left to `clock`, and a silence to `stale` if that is up. */
    bool has_other_alarm = gap->cause == GAP_CLOCK_FORWARD ||
                           (gap->cause == GAP_SILENCE &&
                            health_alarms_is_raised(setup->health, setup->side, REASON_STALE));
    if (!is_interpolated || !gap->is_allowed)
        report_gap(input, gap, !is_interpolated && !gap->is_allowed && !has_other_alarm);
}

static void begin_rows(SideInput *input, double first)
{
    if (!input->has_begun)
        input->run->bounds =
            resampler_begin_run(input->resampler, input->run->epoch, first, input->may_lack_start);
    input->has_begun = true;
}

void side_input_add_lead_in(SideInput *input, const Point *point)
{
    if (input->lacks_origin)
        return;
    begin_rows(input, point->time);
    resampler_add_lead_in(input->resampler, point);
}

void side_input_add(SideInput *input, const Point *point)
{
    Run *run = input->run;
    bool is_first = run->points++ == 0;
    if (is_first) {
        double first = run->inherited.points > 0 ? run->inherited.received.from : point->time;
        run->points += run->inherited.points;
        begin_rows(input, first);
        run->received = (Span){first, point->time};
        run_coverage_open(run->coverage, run->bounds, point->time);
    } else if (point->time < run->received.from) {
        /* A topic that trails the others shows that the run began earlier. */
        if (input->setup.side == SKORO_SYSTEM)
            run_coverage_receive_earlier(run->coverage, point->time, run->received.from);
        run->received.from = point->time;
    }
    run->received.until = point->time > run->received.until ? point->time : run->received.until;
    if (input->lacks_origin) {
        if (span_clip(run->bounds, point->time) == point->time)
            run_scheduler_add(input->setup.scheduler, input->setup.side, run->received.until, NULL,
                              ROW_BLANK);
    } else if (!resampler_add(input->resampler, point)) {
        losses_report(
            input->setup.tracker, run,
            (Loss){input->setup.side, REASON_OVERRUN, .until = point->time, .is_alarming = true},
            "more than `buffer` samples waited for a slower signal, and were dropped unchecked");
    }
    bool is_over = point->time > run->bounds.until && resampler_is_over(input->resampler);
    if (is_first || is_over != run->is_over) {
        run->is_over = is_over;
        run_scheduler_advance(input->setup.scheduler);
    }
}

size_t side_input_count_passing(const SideInput *input, const PointBlock *points, size_t count,
                                double *rows)
{
    return !input->lacks_origin && !input->run->is_over && input->run->points > 0
               ? resampler_count_passing(input->resampler, points, count, rows)
               : 0;
}

void side_input_pass(SideInput *input, SkoroTrace rows, Watermark watermark)
{
    Run *run = input->run;
    double last = rows.times[rows.count - 1];
    run->points += rows.count;
    run->received.until = last > run->received.until ? last : run->received.until;
    resampler_pass(input->resampler, rows, watermark);
}

double side_input_epoch(const SideInput *input)
{
    return input->run->epoch;
}

void side_input_set_watermark(SideInput *input, Watermark watermark)
{
    if (input->run)
        resampler_set_watermark(input->resampler, watermark);
}

void side_input_pause(SideInput *input)
{
    /* A side that is runs ahead may be in the middle of its newest one. */
    if (input->run &&
        input->run == runs_front(run_scheduler_runs(input->setup.scheduler), input->setup.side))
        resampler_drain(input->resampler, input->run->presence);
}

void side_input_end_run(SideInput *input)
{
    flush_rows(input);
    input->run = NULL;
}

bool side_input_has_points(const SideInput *input)
{
    return input->run && input->run->points > 0;
}

void side_input_raise_gap(SideInput *input, const char *message)
{
    double time = side_input_has_points(input) ? input->run->received.until : -INFINITY;
    losses_report(input->setup.tracker, input->run, gap_until(input, time, true), "%s", message);
}

void side_input_report_missing(SideInput *input, size_t signal, size_t index, const char *name,
                               const char *message)
{
    double time = input->run ? input->run->received.until : NAN;
    Loss loss = {input->setup.side, REASON_BAD_DATA, .until = time, .signal = name,
                 .is_alarming = true};
    losses_report(input->setup.tracker, input->run, loss, "%s", message);
    if (!isnan(time) && !input->lacks_origin)
        resampler_stop_waiting(input->resampler, signal, index, time);
}

void side_input_report_clock_jump(SideInput *input)
{
    const SideInputSetup *setup = &input->setup;
    Span *jump = &input->clock_jump;
    if (health_alarms_active_on_either(setup->health) >> REASON_CLOCK & 1U)
        jump->until = NAN;
    if (!(runs_latest_time(run_scheduler_runs(setup->scheduler), !setup->side) >= jump->until))
        return;
    losses_report(setup->tracker, input->run, gap_until(input, -INFINITY, true),
                  "the clock of %s jumped from t=%.14g to t=%.14g, and nothing between was "
                  "compared; if its steps are that long, set `max_gap`",
                  name_of(input), jump->from, jump->until);
    jump->until = NAN;
}

void side_input_serialize(SideInput *input, SavedState *saved)
{
    saved_state_fields(saved, SPAN_FIELDS, &input->clock_jump);
}
