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

/* Edges lie so far apart that one retiming serves all the signals. */
static void draw_edges(const Scenario *scenario, TrueRun *run, Random *random)
{
    double apart = 2 * scenario->max_lag + 4 * scenario->longest_step;
    double time = apart * random_between(random, 0.5, 2);
    while (run->edge_count < MAX_EDGES && time < run->length) {
        size_t signal = random_below(random, scenario->signals);
        bool jumps = scenario->holds || scenario_is_on_change(scenario, signal) ||
                     random_chance(random, 0.5);
        double ramp = jumps ? 0 : random_between(random, 0.1, 1) * scenario->max_lag;
        run->edges[run->edge_count++] =
            (Edge){rounded(time), rounded(ramp), signal, LEVEL * (double)random_below(random, 4)};
        time += ramp + apart * random_scale(random, 1, 8);
    }
}

/* A match has free ends, so a fault is provable only away from them, or if it fills the run. */
static void draw_fault(const Scenario *scenario, TrueRun *run, Random *random)
{
    double step = scenario->longest_step, margin = scenario->max_lag + 2 * step;
    bool is_spike = random_chance(random, 0.5);
    double length = is_spike ? 4 * step : 3 * scenario->max_lag + 8 * step;
    double earliest = fmax(0, scenario->bounds.from) + margin;
    double latest = fmin(run->system_length, scenario->bounds.until) - margin - length;
    size_t signal = random_below(random, scenario->signals);
    if (earliest < latest) {
        double from = rounded(random_between(random, earliest, latest));
        if (!intent_wants_all(scenario, (size_t)(run - scenario->runs),
                              (Span){from - margin, from + length + margin}))
            return;
        run->fault =
            (Fault){true, signal, {from, rounded(from + length)}, is_spike ? SPIKE : OFFSET};
    } else if (isinf(scenario->bounds.from) && isinf(scenario->bounds.until) &&
               !scenario->intent.has_condition && !scenario->intent.has_trigger) {
        run->fault = (Fault){true, signal, {0, INFINITY}, SPIKE};
    }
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
        run->length = run->system_length =
            rounded(step * round(are_alike ? usual : random_scale(random, 2, max)));
        if (has_aborts && run->length > 20 * step && random_chance(random, 0.3))
            run->system_length = rounded(run->length * random_between(random, 0.2, 0.9));
        for (size_t side = 0; side < 2 && scenario->intent.has_trigger; side++)
            run->leads[side] =
                scenario->steps[side][0] * floor(random_scale(random, 1, LONGEST_LEAD));
        wall += fmax(run->leads[0], run->leads[1]);
        run->starts_at = wall;
        run->origin = clock_runs_on ? rounded(1.8e9 + wall) : 0;
        wall += run->length + step + scenario->pause;
        draw_edges(scenario, run, random);
        if (has_faults && random_chance(random, 0.4))
            draw_fault(scenario, run, random);
    }
}

void scenario_draw(Scenario *scenario, Random *random)
{
    *scenario = (Scenario){0};
    draw_topology(scenario, random);
    draw_rates(scenario, random);
    intent_draw(scenario, random);
    draw_runs(scenario, random);
}

void scenario_redraw_edges(Scenario *scenario, Random *random)
{
    for (TrueRun *run = scenario->runs; run < scenario->runs + scenario->run_count; run++) {
        run->edge_count = 0;
        draw_edges(scenario, run, random);
    }
}

void scenario_redraw_faults(Scenario *scenario, Random *random)
{
    for (TrueRun *run = scenario->runs; run < scenario->runs + scenario->run_count; run++) {
        run->fault = (Fault){0};
        if (random_chance(random, 0.3))
            draw_fault(scenario, run, random);
    }
}

void scenario_config(const Scenario *scenario, Buffer *yaml)
{
    for (SkoroSide side = 0; side < 2; side++) {
        buffer_print(yaml,
                     "%s: {connect: \"tcp://127.0.0.1:1\", format: %s, topic: \"%s%s\", "
                     "stale_after: %.17g%s",
                     STREAM_NAMES[side], scenario->is_json ? "json" : "msgpack", STREAM_NAMES[side],
                     scenario->has_topic_each ? "/{signal}" : "", scenario->stale_after,
                     scenario->has_labels ? ", run: run" : "");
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
            buffer_print(yaml, "smooth: %.6f}", scenario->intent.smooth);
    }
    buffer_add_text(yaml, "}}\n");
}

double scenario_value(const Scenario *scenario, size_t run, size_t signal, double time)
{
    const TrueRun *own = &scenario->runs[run];
    double level = 0;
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
