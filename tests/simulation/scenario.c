#include "scenario.h"

#include "adapters/event.h"
#include "intent.h"

/* The tolerance is 1. Levels are multiples of LEVEL, so no level explains an offset, and nothing at
 * all explains a spike. */
static const double LEVEL = 10, OFFSET = 5, SPIKE = 45;

static double random_scale(Random *random, double low, double high)
{
    return exp(random_between(random, log(low), log(high)));
}

static void draw_topology(Scenario *scenario, Random *random)
{
    scenario->signals = 1 + random_below(random, MAX_TRUE_SIGNALS);
    scenario->has_changes = scenario->signals > 1 && random_chance(random, 0.3);
    scenario->has_states = scenario->has_changes && random_chance(random, 0.5);
    scenario->declares_states = scenario->has_states && random_chance(random, 0.5);
    scenario->has_topic_each = scenario->signals > 1 && random_chance(random, 0.4);
    scenario->has_seq = random_chance(random, 0.6);
    scenario->restarts_seq = random_chance(random, 0.5);
    scenario->has_labels = random_chance(random, 0.4);
    scenario->is_json = random_chance(random, 0.03);
    scenario->holds = random_chance(random, 0.15);
    scenario->shares_grid = !scenario->has_changes && random_chance(random, 0.25);
    scenario->is_variable =
        !scenario->has_topic_each && !scenario->shares_grid && random_chance(random, 0.3);
    scenario->stale_after = random_between(random, 1, 3);
}

static void draw_rates(Scenario *scenario, Random *random)
{
    double longest = scenario->longest_step = rounded(random_scale(random, 0.001, 0.1));
    for (size_t side = 0; side < 2; side++) {
        for (size_t k = 0; k < scenario->signals; k++) {
            bool is_own = k == 0 || scenario->has_topic_each;
            double step =
                scenario->shares_grid ? longest : rounded(longest * random_between(random, 0.3, 1));
            /* Without a label, only the order of arrival shows which run a change is in. */
            bool may_trail = k == 0 || (is_own && (scenario->has_labels || !scenario->has_changes));
            /* Nothing shows that a change is on its way, so it must not trail by much. */
            double latency =
                random_scale(random, 1e-4, scenario_is_on_change(scenario, k) ? 0.02 : 0.3);
            scenario->steps[side][k] = is_own ? step : scenario->steps[side][0];
            scenario->latencies[side][k] = may_trail ? latency : scenario->latencies[side][0];
        }
    }
    /* Sampling moves an edge by up to a step on each side, and a straggler by one more. */
    double steps = scenario->shares_grid ? fmax(0, random_between(random, -1, 4))
                                         : random_between(random, 5, 12);
    scenario->max_lag = rounded(steps * longest);
    scenario->lag = scenario->shares_grid
                        ? 0
                        : rounded(random_between(random, -1, 1) * (steps - 4.5) * longest);
    scenario->max_gap = !scenario->is_variable && random_chance(random, 0.3) ? 3.5 * longest : NAN;
    double pace = random_between(random, 0, 1);
    scenario->model_pace = pace < 0.3   ? random_scale(random, 0.01, 0.5)
                           : pace < 0.4 ? random_between(random, 1, 3)
                                        : 1;
    scenario->model_delay = random_chance(random, 0.5)
                                ? 0
                                : random_between(random, -1, 1) * random_scale(random, 0.01, 4);
}

/* The slow signal's period is far above the time tolerance, but well below `stale_after`. */
static void draw_slow_signal(Scenario *scenario, Random *random)
{
    double max_steps = fmin(40, scenario->stale_after / 12 / scenario->longest_step);
    if (scenario->signals < 2 || scenario_is_on_change(scenario, SLOW_SIGNAL) ||
        scenario->is_variable || max_steps < 4 || !random_chance(random, 0.35))
        return;
    for (size_t side = 0; side < 2; side++)
        scenario->slow_steps[side] =
            random_chance(random, 0.35) ? 1 : (size_t)random_between(random, 2, max_steps);
    /* `max_gap` applies to every topic. */
    scenario->max_gap = scenario->has_topic_each ? NAN : scenario->max_gap;
    double shift = scenario->max_lag + scenario_slow_period(scenario);
    scenario->slow_slope =
        random_between(random, 0, fmin(0.15 / shift, 0.04 / scenario->longest_step));
}

/* How far apart the two sides may show one edge. */
static double edge_reach(const Scenario *scenario)
{
    return fabs(scenario->lag) + 3 * scenario->longest_step;
}

static double level_before(const TrueRun *run, size_t signal, size_t count)
{
    double level = 0;
    for (size_t k = 0; k < count; k++)
        level = run->edges[k].signal == signal ? run->edges[k].level : level;
    return level;
}

/* An edge that only one side shows before the run ends is a delay, and no fault, only if the other
 * side has made a jump of that size before. */
static bool has_precedent(const Scenario *scenario, const TrueRun *run, Edge edge)
{
    const Intent *intent = &scenario->intent;
    if (intent->has_condition || scenario_has_windows(scenario) || intent->pins_ends ||
        intent->smooth > 0 || isfinite(scenario->bounds.from) || run->is_equal_capture ||
        (scenario->has_states && scenario_is_on_change(scenario, edge.signal)))
        return false;
    double size = fabs(edge.level - level_before(run, edge.signal, run->edge_count));
    for (size_t k = 0; k < run->edge_count; k++) {
        const Edge *earlier = &run->edges[k];
        if (earlier->signal == edge.signal && earlier->ramp == 0 && earlier->time > 0 &&
            fabs(earlier->level - level_before(run, edge.signal, k)) >= size)
            return true;
    }
    return false;
}

static bool touches(Span span, double time)
{
    return span_clip(span, time) == time;
}

/* Whether the edge lies where the side that is late or early could not be seen to follow it. */
static bool is_hidden(const Scenario *scenario, const TrueRun *run, Edge edge)
{
    Span span = span_widened((Span){edge.time, edge.time + edge.ramp}, edge_reach(scenario));
    double end =
        run->is_equal_capture || scenario->intent.pins_ends ? run->system_length : run->length;
    Span pause = span_intersection(span_widened(span, 2 * scenario->max_lag), run->pause);
    return (span.until > end && !has_precedent(scenario, run, edge)) || pause.from <= pause.until ||
           (scenario->intent.pins_ends && (span.from < 0 || touches(span, scenario->bounds.from) ||
                                           touches(span, scenario->bounds.until))) ||
           (scenario->intent.windows.has_garbage &&
            intent_has_window_edge(scenario, span_widened(span, scenario->max_lag)));
}

/* A signal that changes at the trigger makes a late system show, at the start of its run, what the
 * reference did before. */
static void draw_edge_at_trigger(const Scenario *scenario, TrueRun *run, Random *random)
{
    enum { SIGNAL = 1 };
    const Intent *intent = &scenario->intent;
    if (scenario->signals <= SIGNAL || scenario_is_slow(scenario, SIGNAL) ||
        scenario_is_on_change(scenario, SIGNAL) || intent->pins_ends || intent->smooth > 0 ||
        fmin(fmin(run->leads[0], run->leads[1]), run->system_length) <
            edge_reach(scenario) + scenario->max_lag ||
        !random_chance(random, 0.7))
        return;
    run->edges[run->edge_count++] =
        (Edge){-2 * LONGEST_LEAD * scenario->longest_step, 0, SIGNAL, 3 * LEVEL};
    run->edges[run->edge_count++] = (Edge){0, 0, SIGNAL, 0};
}

/* Edges lie so far apart that one retiming serves all the signals. */
static void draw_edges(const Scenario *scenario, TrueRun *run, Random *random)
{
    double apart = 2 * scenario->max_lag + 4 * scenario->longest_step;
    double time = apart * random_between(random, 0.5, 2);
    draw_edge_at_trigger(scenario, run, random);
    while (run->edge_count < MAX_EDGES && time < run->length) {
        size_t signal = random_below(random, scenario->signals);
        bool jumps = scenario->holds || scenario_is_on_change(scenario, signal) ||
                     random_chance(random, 0.5);
        double ramp = jumps ? 0 : random_between(random, 0.1, 1) * scenario->max_lag;
        Edge edge = {rounded(time), rounded(ramp), signal, LEVEL * (double)random_below(random, 4)};
        if (!scenario_is_slow(scenario, signal) && !is_hidden(scenario, run, edge))
            run->edges[run->edge_count++] = edge;
        time += ramp + apart * random_scale(random, 1, 8);
        /* A run's last time tolerance deserves more edges than chance would give it. */
        if (time > run->length && edge.time + ramp + apart < run->length - scenario->max_lag &&
            random_chance(random, 0.5))
            time = run->length - random_between(random, 0, scenario->max_lag);
    }
}

/* A match has free ends, so a fault is provable only away from them, or if it fills the run. */
static void draw_fault(const Scenario *scenario, TrueRun *run, Random *random)
{
    double step = scenario->longest_step, margin = scenario->max_lag + 2 * step;
    bool is_spike = random_chance(random, 0.5);
    bool alternates = is_spike && scenario->intent.smooth == 0 && random_chance(random, 0.4);
    double length = alternates ? 6 * margin
                    : is_spike ? 4 * step
                               : 3 * scenario->max_lag + 8 * step;
    double earliest = fmax(0, scenario->bounds.from) + margin;
    double latest = fmin(run->system_length, scenario->bounds.until) - margin - length;
    size_t signal = random_below(random, scenario->signals);
    if (scenario_is_slow(scenario, signal) || run->pause.from <= run->pause.until)
        return;
    if (earliest < latest) {
        double from = rounded(random_between(random, earliest, latest));
        if (!intent_wants_all(scenario, (size_t)(run - scenario->runs),
                              (Span){from - margin, from + length + margin}))
            return;
        run->fault = (Fault){true,
                             signal,
                             {from, rounded(from + length)},
                             is_spike ? SPIKE : OFFSET,
                             alternates && !scenario_is_on_change(scenario, signal)};
    } else if (isinf(scenario->bounds.from) && isinf(scenario->bounds.until) &&
               !scenario->intent.has_condition && !scenario_has_windows(scenario) &&
               !scenario->intent.has_trigger) {
        run->fault = (Fault){true, signal, {0, INFINITY}, SPIKE, false};
    }
}

/* A whole rig may pause, which is no gap. Each side must have a steady period before and after. */
static Span draw_pause(const Scenario *scenario, const TrueRun *run, Random *random)
{
    double step = scenario->longest_step,
           length = scenario->max_lag + step * random_between(random, 14, 40);
    double earliest = 14 * step, latest = run->system_length - length - 4 * step;
    if (earliest > latest || scenario->is_variable || scenario->slow_steps[0] > 0 ||
        !isnan(scenario->max_gap) || scenario->intent.settle > 0 || scenario->intent.has_glitches ||
        scenario_has_windows(scenario) || isfinite(scenario->bounds.from) ||
        3 * (length + step) > scenario->stale_after / 2 || !random_chance(random, 0.1))
        return (Span){INFINITY, -INFINITY};
    double from = random_between(random, earliest, latest);
    return (Span){from, from + length};
}

static void draw_lengths(const Scenario *scenario, TrueRun *run, bool may_abort, Random *random)
{
    run->system_length = run->length;
    if (may_abort &&
        run->length > 20 * scenario->longest_step + 8 * scenario_slow_period(scenario) &&
        random_chance(random, 0.3))
        run->system_length = rounded(run->length * random_between(random, 0.2, 0.9));
    for (size_t side = 0; side < 2 && scenario->intent.has_trigger; side++)
        run->leads[side] = scenario->steps[side][0] * floor(random_scale(random, 1, LONGEST_LEAD));
    double later = run->leads[SKORO_SYSTEM] - run->leads[SKORO_REFERENCE];
    run->is_equal_capture = later > 0 && later < run->length / 4 &&
                            run->system_length == run->length && isinf(scenario->bounds.from) &&
                            scenario->slow_steps[0] == 0 && !scenario->has_topic_each &&
                            random_chance(random, 0.5);
    run->system_length -= run->is_equal_capture ? later : 0;
    run->pause = draw_pause(scenario, run, random);
}

static void draw_runs(Scenario *scenario, Random *random)
{
    enum { STEPS_IN_ALL = 500 };
    double step = scenario->longest_step, wall = 0;
    scenario->run_count =
        random_chance(random, 0.2) ? 1 : 2 + random_below(random, MAX_TRUE_RUNS - 1);
    double max = STEPS_IN_ALL / sqrt((double)scenario->run_count),
           usual = random_scale(random, 2, max);
    bool are_alike = random_chance(random, 0.6), has_faults = random_chance(random, 0.6),
         has_aborts = random_chance(random, 0.15);
    bool clock_runs_on =
        scenario->has_labels && !scenario->intent.has_trigger && random_chance(random, 0.3);
    scenario->pause = random_chance(random, 0.5) ? 0 : random_scale(random, 0.01, 4);
    scenario->bounds = (Span){-INFINITY, INFINITY};
    if (are_alike && !clock_runs_on && usual > 60 && random_chance(random, 0.3))
        scenario->bounds = (Span){rounded(usual * step * random_between(random, 0.05, 0.3)),
                                  rounded(usual * step * random_between(random, 0.7, 0.95))};
    for (TrueRun *run = scenario->runs; run < scenario->runs + scenario->run_count; run++) {
        double steps = are_alike ? usual : random_scale(random, 2, max);
        run->length = rounded(step * round(steps) + 4 * scenario_slow_period(scenario));
        draw_lengths(scenario, run, has_aborts, random);
        wall += fmax(run->leads[0], run->leads[1]);
        run->starts_at = wall;
        run->origin = clock_runs_on ? rounded(1.8e9 + wall) : 0;
        wall += run->length + step + scenario->pause;
        draw_edges(scenario, run, random);
        if (has_faults && random_chance(random, 0.4))
            draw_fault(scenario, run, random);
    }
}

/* A side that has few samples within the windows does not show how far it may have moved. */
static void flatten_unseen_slope(Scenario *scenario)
{
    for (size_t run = 0; run < scenario->run_count; run++) {
        if (intent_has_window_below(scenario, run, 2 * scenario_slow_period(scenario)))
            scenario->slow_slope = 0;
    }
}

void scenario_draw(Scenario *scenario, Random *random)
{
    *scenario = (Scenario){0};
    draw_topology(scenario, random);
    draw_rates(scenario, random);
    draw_slow_signal(scenario, random);
    intent_draw(scenario, random);
    draw_runs(scenario, random);
    flatten_unseen_slope(scenario);
}

void scenario_redraw_edges(Scenario *scenario, Random *random)
{
    for (TrueRun *run = scenario->runs; run < scenario->runs + scenario->run_count; run++) {
        run->edge_count = 0;
        draw_edges(scenario, run, random);
    }
    flatten_unseen_slope(scenario);
}

void scenario_redraw_faults(Scenario *scenario, Random *random)
{
    for (TrueRun *run = scenario->runs; run < scenario->runs + scenario->run_count; run++) {
        run->fault = (Fault){0};
        if (random_chance(random, 0.3))
            draw_fault(scenario, run, random);
    }
}

void scenario_config(const Scenario *scenario, const char *prefix, Buffer *yaml)
{
    for (SkoroSide side = 0; side < 2; side++) {
        buffer_print(yaml,
                     "%s: {connect: \"tcp://127.0.0.1:1\", format: %s, topic: \"%s%s%s\", "
                     "stale_after: %.17g%s",
                     STREAM_NAMES[side], scenario->is_json ? "json" : "msgpack", prefix,
                     STREAM_NAMES[side], scenario->has_topic_each ? "/{signal}" : "",
                     scenario->stale_after, scenario->has_labels ? ", run: run" : "");
        if (!isnan(scenario->max_gap))
            buffer_print(yaml, ", max_gap: %.17g", scenario->max_gap);
        intent_stream_keys(scenario, side, yaml);
        buffer_add_text(yaml, "}\n");
    }
    buffer_print(yaml, "checks:\n  - {name: check, interpolation: %s",
                 scenario->holds ? "hold" : "linear");
    intent_check_keys(scenario, yaml);
    if (isfinite(scenario->bounds.from))
        buffer_print(yaml, ", from: %.6f, until: %.6f", scenario->bounds.from,
                     scenario->bounds.until);
    for (size_t k = 0; k < scenario->signals && k < MAX_TRUE_SIGNALS; k++) {
        buffer_print(yaml, "%s%s: {%s, ", k == 0 ? ", signals: {" : ", ", TRUE_NAMES[k],
                     scenario_is_on_change(scenario, k) && scenario->declares_states
                         ? "state: true"
                         : "tolerance: 1");
        if (scenario_is_on_change(scenario, k))
            buffer_add_text(yaml, "on_change: true}");
        else
            buffer_print(yaml, "smooth: %.6f}",
                         scenario_is_slow(scenario, k) ? 0 : scenario->intent.smooth);
    }
    buffer_add_text(yaml, "}}\n");
}

double scenario_value(const Scenario *scenario, size_t run, size_t signal, double time)
{
    const TrueRun *own = &scenario->runs[run];
    double level = scenario_is_slow(scenario, signal) ? scenario->slow_slope * time : 0;
    for (const Edge *edge = own->edges; edge < own->edges + own->edge_count; edge++) {
        if (edge->signal != signal || edge->time > time)
            continue;
        level += (edge->level - level) *
                 (edge->ramp > 0 ? fmin(1, (time - edge->time) / edge->ramp) : 1);
    }
    return BAND * (double)run + LEVEL + level;
}

bool scenario_proves_fault(const Scenario *scenario, size_t run, double time)
{
    const TrueRun *own = &scenario->runs[run];
    const Fault *fault = &own->fault;
    if (!fault->is_planted || time < fault->span.from || time >= fault->span.until)
        return false;
    /* An edge passes through the values that an offset produces, and so could explain it. */
    double reach = scenario->max_lag + scenario->longest_step;
    for (const Edge *edge = own->edges; edge < own->edges + own->edge_count; edge++) {
        if (fault->offset == OFFSET && edge->signal == fault->signal && time > edge->time - reach &&
            time < edge->time + edge->ramp + reach)
            return false;
    }
    return true;
}
