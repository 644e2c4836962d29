#include "intent.h"

#include "adapters/event.h"

static const double GLITCH = 45;

/* The condition holds below this offset in a run's band, which only the highest level exceeds. */
static const double WANTED_BELOW = 35;

static void draw_windows(Scenario *scenario, Random *random)
{
    Windows *windows = &scenario->intent.windows;
    double step = scenario->longest_step, unit = scenario->max_lag + step;
    size_t sides = 1 + random_below(random, 3);
    windows->applies[SKORO_REFERENCE] = sides & 1U;
    windows->applies[SKORO_SYSTEM] = sides & 2U;
    windows->length = step + unit * random_between(random, 0, 1) * random_between(random, 0, 4);
    windows->period =
        windows->length + step + unit * random_between(random, 0, 1) * random_between(random, 0, 8);
    windows->phase = random_between(random, 0, windows->period);
    windows->has_garbage = !scenario->intent.has_trigger && random_chance(random, 0.4);
}

void intent_draw(Scenario *scenario, Random *random)
{
    Intent *intent = &scenario->intent;
    *intent = (Intent){.early = scenario->max_lag, .late = scenario->max_lag, .clear_after = NAN};
    if (random_chance(random, 0.3))
        intent->clear_after = rounded(random_between(random, 0, scenario->max_lag));
    if (random_chance(random, 0.5))
        return;
    double step = scenario->longest_step;
    intent->derives = random_chance(random, 0.4);
    intent->has_condition = random_chance(random, 0.4);
    if (intent->has_condition && random_chance(random, 0.5))
        intent->settle = rounded(step * random_between(random, 0, 20));
    intent->has_trigger = !scenario->is_variable && random_chance(random, 0.3);
    intent->pins_ends = random_chance(random, 0.2);
    if (!intent->has_condition && !scenario->has_topic_each && !scenario->is_variable &&
        random_chance(random, 0.7))
        draw_windows(scenario, random);
    if (random_chance(random, 0.3)) {
        intent->smooth = rounded(2.2 * step);
        intent->has_glitches = !scenario_has_windows(scenario) && random_chance(random, 0.3);
    }
    if (random_chance(random, 0.3)) {
        double needed = scenario->shares_grid ? 0 : fmax(0, 4.5 * step - fabs(scenario->lag));
        *(scenario->lag > 0 ? &intent->early : &intent->late) =
            rounded(random_between(random, needed, scenario->max_lag));
    }
}

/* A formula reads two signals only if they arrive together. Otherwise each is interpolated, and a
 * jump in one would show in the result. */
static bool has_two_inputs(const Scenario *scenario)
{
    return scenario->signals > 1 && !scenario->has_topic_each &&
           !scenario_is_on_change(scenario, 1) && !scenario_is_slow(scenario, 1);
}

double intent_raw_value(const Scenario *scenario, const double *values)
{
    return 4 * values[0] + (has_two_inputs(scenario) ? values[1] : 0);
}

void intent_stream_keys(const Scenario *scenario, SkoroSide side, Buffer *yaml)
{
    if (scenario->intent.derives && side == SKORO_SYSTEM)
        buffer_print(yaml, ", derive: {a: \"(%s - %s) / 4\"}", RAW,
                     has_two_inputs(scenario) ? "b" : "0");
    if (scenario->intent.has_trigger)
        buffer_print(yaml, ", time_origin: {when: \"a %% %g > %g\"}", BAND, 2 * BEFORE_TRIGGER);
}

void intent_check_keys(const Scenario *scenario, Buffer *yaml)
{
    const Intent *intent = &scenario->intent;
    if (intent->early == intent->late)
        buffer_print(yaml, ", time_tolerance: %.6f", intent->late);
    else
        buffer_print(yaml, ", time_tolerance: {early: %.6f, late: %.6f}", intent->early,
                     intent->late);
    if (intent->has_condition)
        buffer_print(yaml, ", when: \"a %% %g < %g\", settle: %.6f", BAND, WANTED_BELOW,
                     intent->settle);
    for (SkoroSide side = 0; side < 2 && scenario_has_windows(scenario); side++)
        buffer_print(yaml, side == 0 ? ", when: {%s: %s" : ", %s: %s}", STREAM_NAMES[side],
                     intent->windows.applies[side] ? FLAG : "null");
    if (intent->pins_ends)
        buffer_add_text(yaml, ", ends: pinned");
    if (!isnan(intent->clear_after))
        buffer_print(yaml, ", clear_after: %.6f", intent->clear_after);
}

/* How far into its period of the windows the side is. */
static double window_position(const Scenario *scenario, SkoroSide side, double time)
{
    const Windows *windows = &scenario->intent.windows;
    double shifted = time - (side == SKORO_SYSTEM ? scenario->lag : 0) - windows->phase;
    return shifted - windows->period * floor(shifted / windows->period);
}

bool intent_flag(const Scenario *scenario, SkoroSide side, double time)
{
    return !scenario_has_windows(scenario) ||
           window_position(scenario, side, time) < scenario->intent.windows.length;
}

bool intent_has_window_edge(const Scenario *scenario, Span span)
{
    const Windows *windows = &scenario->intent.windows;
    for (SkoroSide side = 0; side < 2 && scenario_has_windows(scenario); side++) {
        double position = window_position(scenario, side, span.from),
               next = position < windows->length ? windows->length : windows->period;
        if (windows->applies[side] && position + (span.until - span.from) >= next)
            return true;
    }
    return false;
}

bool intent_accepts(const Scenario *scenario, SkoroSide side, double first_signal, bool flag)
{
    if (scenario->intent.has_condition)
        return side == SKORO_SYSTEM || fmod(first_signal, BAND) < WANTED_BELOW;
    return flag || !scenario->intent.windows.applies[side];
}

static bool are_in_windows(const Scenario *scenario, double time)
{
    return intent_accepts(scenario, 0, 0, intent_flag(scenario, 0, time)) &&
           intent_accepts(scenario, 1, 0, intent_flag(scenario, 1, time));
}

/* Whether the condition equals `wanted` at both ends of the span, and at every corner between
 * them. */
static bool is_throughout(const Scenario *scenario, size_t run, Span span, bool wanted)
{
    const TrueRun *own = &scenario->runs[run];
    for (size_t k = 0; k < own->edge_count + 2; k++) {
        double time = k < own->edge_count
                          ? span_clip(span, own->edges[k].time + own->edges[k].ramp + 1e-9)
                      : k == own->edge_count ? span.from
                                             : span.until;
        if ((fmod(scenario_value(scenario, run, 0, time), BAND) < WANTED_BELOW) != wanted)
            return false;
    }
    return true;
}

bool intent_has_window_below(const Scenario *scenario, size_t run, double length)
{
    if (scenario_has_windows(scenario))
        return scenario->intent.windows.length < length;
    const TrueRun *own = &scenario->runs[run];
    double opened_at = NAN;
    for (size_t k = 0; k <= own->edge_count + 1 && scenario->intent.has_condition; k++) {
        double time = k == 0 ? 0 : k > own->edge_count ? own->length : own->edges[k - 1].time;
        double settled = k > 0 && k <= own->edge_count ? time + own->edges[k - 1].ramp : time;
        bool holds =
            k <= own->edge_count && is_throughout(scenario, run, (Span){settled, settled}, true);
        if (!holds && time - opened_at < length + scenario->intent.settle)
            return true;
        opened_at = holds ? fmin(opened_at, settled) : NAN;
    }
    return false;
}

bool intent_wants_all(const Scenario *scenario, size_t run, Span span)
{
    if (scenario_has_windows(scenario))
        return are_in_windows(scenario, span.from) && !intent_has_window_edge(scenario, span);
    span.from -= scenario->intent.settle;
    return !scenario->intent.has_condition ||
           (span.from >= 0 && is_throughout(scenario, run, span, true));
}

bool intent_wants_none(const Scenario *scenario, size_t run, Span span)
{
    return scenario->intent.has_condition &&
           (span.until < scenario->intent.settle || is_throughout(scenario, run, span, false));
}

static bool is_near_change(const Scenario *scenario, const TrueRun *run, double time)
{
    double reach = scenario->max_lag + 3 * scenario->longest_step;
    for (const Edge *edge = run->edges; edge < run->edges + run->edge_count; edge++) {
        if (time > edge->time - reach && time < edge->time + edge->ramp + reach)
            return true;
    }
    return run->fault.is_planted || time < reach || time > run->system_length - reach;
}

double intent_tolerated_error(const Scenario *scenario, size_t run, int64_t sample)
{
    enum { SAMPLES_APART = 23 };
    double time = (double)sample * scenario->steps[SKORO_SYSTEM][0];
    double reach = scenario->max_lag + 3 * scenario->longest_step;
    bool is_glitch = scenario->intent.has_glitches && sample % SAMPLES_APART == 0 &&
                     !is_near_change(scenario, &scenario->runs[run], time);
    bool is_unwanted =
        sample > 0 && intent_wants_none(scenario, run, (Span){time - reach, time + reach});
    return is_glitch || is_unwanted ? GLITCH : 0;
}
