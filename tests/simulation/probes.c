#include "probes.h"

#include "intent.h"

/* This is a multiple of the band, so the error changes no condition or trigger. */
static const double GROSS_ERROR = 1e6;

/* The packets of one run lie together for each topic. */
typedef struct {
    Packet *first, *end;
} Packets;

static Packets packets_of(const Traffic *traffic, SkoroSide side, size_t topic, size_t run)
{
    Packet *first = traffic->packets, *last = first + traffic->count;
    while (first < last && !(first->side == side && first->topic == topic && first->run == run))
        first++;
    Packet *end = first;
    while (end < last && end->side == side && end->topic == topic && end->run == run)
        end++;
    return (Packets){first, end};
}

/* Whether the side's condition holds at all its samples from `settle` before this time to the first
 * at or after it. */
static bool is_accepted(const Traffic *traffic, const Scenario *scenario, SkoroSide side,
                        size_t run, double time)
{
    if (!scenario->intent.windows.applies[side] &&
        !(scenario->intent.has_condition && side == SKORO_REFERENCE))
        return true;
    Packets packets = packets_of(traffic, side, 0, run);
    double from = time - scenario->intent.settle * 1.001, reached = -INFINITY;
    bool has_held = false;
    for (const Packet *packet = packets.first; packet < packets.end; packet++) {
        if (packet->is_change || packet->time < 0)
            continue;
        if (reached >= time && packet->time > reached)
            break;
        bool holds = intent_accepts(scenario, side, packet->values[0], packet->flag);
        has_held = packet->time <= from && packet->time > reached ? holds : has_held && holds;
        reached = packet->time;
    }
    return has_held && reached >= time;
}

static double time_of_next(const Traffic *traffic, const Packet *packet, size_t signal)
{
    const Packet *end = packets_of(traffic, packet->side, packet->topic, packet->run).end;
    while (++packet < end && isnan(packet->values[signal]))
        continue;
    return packet < end ? packet->time : INFINITY;
}

/* A sample that is held for a time tolerance may still be in force when a window closes. If the
 * other side has the condition, that looks the same as a side that is early with what it does in
 * the excluded time. */
static bool may_pass_for_early(const Traffic *traffic, const Scenario *scenario,
                               const Packet *packet, size_t signal)
{
    bool has_other_condition = scenario->intent.windows.applies[!packet->side] ||
                               (scenario->intent.has_condition && packet->side == SKORO_SYSTEM);
    return has_other_condition && (scenario->holds || scenario_is_on_change(scenario, signal)) &&
           time_of_next(traffic, packet, signal) >= packet->time + scenario->max_lag;
}

static bool is_eligible(const Traffic *traffic, const Scenario *scenario, const Packet *packet,
                        size_t signal)
{
    bool is_smoothed = scenario->intent.smooth > 0 && !scenario_is_on_change(scenario, signal) &&
                       !scenario_is_slow(scenario, signal);
    /* A new state at the reference's end is what a late system has yet to show. */
    bool is_reference_state = scenario->has_states && scenario_is_on_change(scenario, signal) &&
                              packet->side == SKORO_REFERENCE;
    double time = packet->time;
    if (isnan(packet->values[signal]) || is_smoothed || is_reference_state || time < 0 ||
        span_clip(scenario->bounds, time) != time)
        return false;
    double until = time + (may_pass_for_early(traffic, scenario, packet, signal)
                               ? 1.3 * scenario->max_lag + scenario->longest_step
                               : 0);
    for (SkoroSide side = 0; side < 2; side++) {
        if (!is_accepted(traffic, scenario, side, packet->run, time) ||
            (until > time && !intent_wants_all(scenario, packet->run,
                                               (Span){time, until + scenario->longest_step})))
            return false;
    }
    return true;
}

/* A time at which a match may end or begin. */
static double draw_edge_time(const Scenario *scenario, size_t run, Random *random)
{
    const TrueRun *own = &scenario->runs[run];
    double times[] = {0,
                      own->system_length,
                      own->length,
                      scenario->bounds.from,
                      scenario->bounds.until,
                      own->pause.from,
                      own->pause.until};
    double time = times[random_below(random, sizeof times / sizeof *times)];
    return isfinite(time)               ? time
           : random_chance(random, 0.5) ? random_between(random, 0, own->length)
                                        : own->length * (double)random_below(random, 2);
}

static Probe plant(Traffic *traffic, const Scenario *scenario, size_t run, Random *random)
{
    Probe probe = {true, random_chance(random, 0.7), random_below(random, scenario->signals), 0};
    Packets packets =
        packets_of(traffic, probe.side, scenario->has_topic_each ? probe.signal : 0, run);
    double reach = (scenario->max_lag + scenario_slow_period(scenario)) *
                   random_between(random, -1, 1) * random_between(random, 0, 1);
    double time = draw_edge_time(scenario, run, random) + reach;
    Packet *near = packets.first;
    while (near + 1 < packets.end && near->time < time)
        near++;
    /* The nearest eligible sample lies at the edge of a window, if this one is excluded. */
    enum { MAX_TRIES = 60 };
    for (ptrdiff_t tries = 0; tries < MAX_TRIES && packets.first < packets.end; tries++) {
        ptrdiff_t index = near - packets.first + (tries % 2 ? -(tries + 1) / 2 : tries / 2);
        if (index < 0 || index >= packets.end - packets.first ||
            !is_eligible(traffic, scenario, packets.first + index, probe.signal))
            continue;
        Packet *packet = packets.first + index;
        /* Below 0, the remainder that a condition takes would change. */
        packet->values[probe.signal] +=
            probe.signal > 0 && random_chance(random, 0.5) ? -GROSS_ERROR : GROSS_ERROR;
        probe.time = packet->time;
        return probe;
    }
    return (Probe){0};
}

void probes_plant(Probe probes[MAX_TRUE_RUNS], Traffic *traffic, const Scenario *scenario,
                  double chance, Random *random)
{
    for (size_t run = 0; run < scenario->run_count; run++) {
        bool is_wanted = !scenario->runs[run].fault.is_planted && random_chance(random, chance);
        probes[run] = is_wanted ? plant(traffic, scenario, run, random) : (Probe){0};
    }
}
