#include "watchdog.h"

static void watch_clocks(Watchdog *alarms, HealthAlarms *health,
                         const CheckProgress *check_progress, const TickContext *tick)
{
    ClockRelation clocks = watchdog_clocks(check_progress);
    if (clocks == CLOCKS_MEET) {
        alarms->clocks_parted_at = NAN;
        for (SkoroSide side = 0; side < 2; side++)
            health_alarms_clear(health, side, REASON_CLOCK,
                                runs_latest_time(check_progress->runs, side),
                                "the clocks overlap again");
        return;
    }
    alarms->clocks_parted_at = fmin(alarms->clocks_parted_at, tick->now);
    double timeout =
        fmax(tick->streams[0].config->stale_after, tick->streams[1].config->stale_after);
    if (tick->now - alarms->clocks_parted_at < (clocks == CLOCKS_APART ? timeout / 2 : timeout))
        return;
    SkoroSide side = clocks != CLOCKS_REFERENCE_RESTARTED;
    Problem why;
    watchdog_explain_clocks(check_progress, tick, clocks, &why);
    health_alarms_raise(health, side, REASON_CLOCK, NULL,
                        runs_latest_time(check_progress->runs, side), why.text);
}

static void watch_silence(Watchdog *alarms, HealthAlarms *health,
                          const CheckProgress *check_progress, const TickContext *tick)
{
    /* Two streams that stop together are both stale, though one is a little ahead. */
    double moved_at = timeline_stats(tick->streams[SKORO_SYSTEM].timeline)->advanced_at;
    if (watchdog_reference_leads(check_progress, 0))
        alarms->reference_led_at = fmax(alarms->reference_led_at, moved_at);
    /* A check that is behind has enough to do, and cannot tell whether the reference leads. */
    bool is_busy = check_progress->progress->is_behind &&
                   !health_alarms_is_raised(health, SKORO_REFERENCE, REASON_STALE);
    if (is_busy ||
        watchdog_reference_leads(check_progress, check_config_max_lag(check_progress->config)))
        alarms->reference_led_at = tick->now;
    Problem why;
    for (SkoroSide side = 0; side < 2; side++) {
        bool is_reference = side == SKORO_REFERENCE;
        if (is_reference)
            alarms->is_reference_behind = watchdog_is_behind(check_progress, tick, &why);
        if (watchdog_is_silent(tick, side, is_reference ? alarms->reference_led_at : NAN, &why) ||
            (is_reference && alarms->is_reference_behind))
            health_alarms_raise(health, side, REASON_STALE, NULL,
                                runs_latest_time(check_progress->runs, side), why.text);
        else if (!is_reference || !tick->reference.is_halted)
            health_alarms_clear(health, side, REASON_STALE,
                                runs_latest_time(check_progress->runs, side),
                                "its samples arrive again");
    }
}

void watchdog_tick(Watchdog *alarms, HealthAlarms *health, const CheckProgress *check_progress,
                   const TickContext *tick)
{
    watch_clocks(alarms, health, check_progress, tick);
    watch_silence(alarms, health, check_progress, tick);
}

/* How far the side's front run has got beyond the other's; NaN if one has none. */
static double lead_of(const CheckProgress *check_progress, SkoroSide side)
{
    const Run *own = runs_front(check_progress->runs, side),
              *other = runs_front(check_progress->runs, !side);
    return own && other ? own->received.until - other->received.until + (own->epoch - other->epoch)
                        : NAN;
}

bool watchdog_reference_leads(const CheckProgress *check_progress, double margin)
{
    const Run *reference = runs_front(check_progress->runs, SKORO_REFERENCE),
              *system = runs_front(check_progress->runs, SKORO_SYSTEM);
    /* The system waits for its trigger. */
    if (reference && system && system->points == 0)
        return reference->points > 0;
    if (!reference || !system ||
        runs_classify_front(check_progress->runs, SKORO_REFERENCE) != FRONT_PAIRED)
        return false;
    return !system->has_ended &&
           (reference->has_ended || lead_of(check_progress, SKORO_REFERENCE) > margin);
}

bool watchdog_awaits_reference(const CheckProgress *check_progress)
{
    const Run *reference = runs_front(check_progress->runs, SKORO_REFERENCE),
              *system = runs_front(check_progress->runs, SKORO_SYSTEM);
    if (check_progress->progress->is_behind)
        return false;
    if (!system || !reference || system->has_ended ||
        runs_classify_front(check_progress->runs, SKORO_SYSTEM) != FRONT_PAIRED)
        return system != NULL;
    double reached = fmax(reference->joined.until, reference->received.from) +
                     (reference->epoch - system->epoch);
    return !reference->has_ended &&
           system->joined.until - reached > check_config_max_lag(check_progress->config);
}

/* It sends, but none of the signals that are wanted. */
static bool lacks_all(const TickContext *tick, SkoroSide side)
{
    const StreamStats *stats = timeline_stats(tick->streams[side].timeline);
    double timeout = tick->streams[side].config->stale_after;
    return stats->last_cause == REJECT_NO_SIGNAL && stats->received_at == stats->rejected_at &&
           tick->now - stats->received_at <= timeout &&
           tick->now - fmax(stats->advanced_at, stats->first_received_at) > timeout;
}

bool watchdog_is_silent(const TickContext *tick, SkoroSide side, double needed_since, Problem *why)
{
    const StreamConfig *config = tick->streams[side].config;
    const StreamStats *stats = timeline_stats(tick->streams[side].timeline);
    double since =
        stats->runs > 0 ? stats->advanced_at : fmin(stats->first_received_at, tick->awaited_since);
    if (stream_played_path(config) || (!stats->is_periodic && stats->runs > 0) || isnan(since) ||
        tick->now - fmax(since, needed_since) <= config->stale_after || lacks_all(tick, side))
        return false;
    const char *name = STREAM_NAMES[side];
    NumberText silence = duration_rough_text(config->stale_after);
    if (stats->last_rejection && !(stats->received_at <= stats->advanced_at) &&
        stats->received_at == stats->rejected_at)
        problem_set(
            why, "the %s has sent no usable sample for %s; its last message was rejected, since %s",
            name, silence.text, stats->last_rejection);
    else if (stats->received_at - stats->advanced_at > config->stale_after / 2)
        problem_set(why,
                    "the %s's stamps have not advanced for %s, though it sends; check its clock",
                    name, silence.text);
    else if (stats->runs == 0)
        problem_set(why,
                    "nothing has come from the %s; check its publisher, address and topic, or try "
                    "`skoro inspect`",
                    name);
    else
        problem_set(why, "no sample has come from the %s for %s; check its publisher and the link",
                    name, silence.text);
    return true;
}

bool watchdog_is_behind(const CheckProgress *check_progress, const TickContext *tick, Problem *why)
{
    const StreamView *stream = &tick->streams[SKORO_REFERENCE];
    const Run *reference = runs_front(check_progress->runs, SKORO_REFERENCE),
              *system = runs_front(check_progress->runs, SKORO_SYSTEM);
    /* A delay that hovers round the limit is one alarm. */
    double limit = stream->config->stale_after / (check_progress->was_behind ? 2 : 1);
    if (tick->reference.is_caught_up)
        return false;
    if (check_progress->waited <= limit || !reference || check_progress->progress->is_behind ||
        !(check_progress->was_behind || watchdog_awaits_reference(check_progress)) ||
        check_progress->active & (1U << REASON_CLOCK | 1U << REASON_BAD_DATA) ||
        watchdog_clocks(check_progress) != CLOCKS_MEET)
        return false;
    NumberText timeout = duration_rough_text(stream->config->stale_after);
    if (tick->reference.delay_cause)
        problem_set(why, "the model is behind, and the system's samples have waited for %s: %s",
                    timeout.text, tick->reference.delay_cause);
    else if (tick->reference.behind_message)
        problem_set(why, "%s", tick->reference.behind_message);
    else if (reference->points == 0 && stream->config->trigger)
        problem_set(why,
                    "the system's samples have waited for %s, and the reference has no time 0 yet: "
                    "\"%s\" has not held",
                    timeout.text, text_excerpt(text_of(stream->config->trigger)).text);
    else if (runs_classify_front(check_progress->runs, SKORO_SYSTEM) != FRONT_PAIRED &&
             run_label_is_given(&system->label))
        problem_set(why,
                    "the system's run %s has waited for %s, and the reference is in its run %s; "
                    "both must give a run the same `run`",
                    system->label.text, timeout.text,
                    runs_newest(check_progress->runs, SKORO_REFERENCE)->label.text);
    else
        problem_set(why,
                    "the reference is behind: it is at t=%.14g and the system at t=%.14g, whose "
                    "samples have waited for %s; "
                    "speed the reference up, or raise its `stale_after`",
                    runs_latest_time(check_progress->runs, SKORO_REFERENCE),
                    runs_latest_time(check_progress->runs, SKORO_SYSTEM), timeout.text);
    return true;
}

bool watchdog_lacks(const TickContext *tick, SkoroSide side, size_t signal, Problem *why)
{
    const StreamView *stream = &tick->streams[side];
    double last = NAN;
    if (stream_played_path(stream->config) ||
        !(timeline_signal_is_overdue(stream->timeline, signal, &last) || lacks_all(tick, side)))
        return false;
    const char *name = stream->signals->items[signal];
    if (!timeline_has_received(stream->timeline, signal))
        problem_set(why,
                    "\"%s\" has never arrived from the %s; mend the name, or use `rename`. The "
                    "names that arrive: %s",
                    name, STREAM_NAMES[side],
                    names_listing(stream->seen_names ? stream->seen_names : &(Names){0}).text);
    else if (isnan(last))
        problem_set(why, "\"%s\" no longer comes from the %s, though that still sends", name,
                    STREAM_NAMES[side]);
    else
        problem_set(why,
                    "\"%s\" has not come from the %s since t=%.14g, while its other signals go on",
                    name, STREAM_NAMES[side], last);
    return true;
}

/* How far after the other side's newest point the side's present line starts. */
static double start_ahead(const CheckProgress *check_progress, SkoroSide side)
{
    const Run *own = runs_front(check_progress->runs, side),
              *other = runs_front(check_progress->runs, !side);
    /* A line that a condition has put off says nothing of the clock. */
    if (!check_progress->progress->is_open || own->has_exclusions)
        return own->received.from - other->received.until + (own->epoch - other->epoch);
    double epoch = runs_front(check_progress->runs, SKORO_REFERENCE)->epoch;
    double start = fmax(check_progress->progress->polylines[side].span.from,
                        own->received.from + (own->epoch - epoch));
    /* A start that the check's `from` has put off is none of the clock's doing. */
    bool is_bound =
        start <= own->bounds.from + (own->epoch - epoch) && own->received.from < own->bounds.from;
    return is_bound ? 0 : start - other->received.until + (epoch - other->epoch);
}

ClockRelation watchdog_clocks(const CheckProgress *check_progress)
{
    if (runs_classify_front(check_progress->runs, SKORO_SYSTEM) != FRONT_PAIRED)
        return CLOCKS_MEET;
    /* After an overrun, the side that is behind has a long way to catch up. */
    bool has_overrun = check_progress->active >> REASON_OVERRUN & 1U &&
                       !(check_progress->active >> REASON_CLOCK & 1U);
    if (!has_overrun && fmax(start_ahead(check_progress, 0), start_ahead(check_progress, 1)) >
                            check_progress->config->horizon)
        return CLOCKS_APART;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *own = runs_front(check_progress->runs, side),
                  *other = runs_front(check_progress->runs, !side);
        bool is_wanted = own->received.until < own->bounds.until;
        if (own->has_ended && !other->has_ended && (is_wanted || side == SKORO_SYSTEM) &&
            lead_of(check_progress, !side) >
                check_config_max_lag(check_progress->config) + run_step_allowance(own))
            return side == SKORO_REFERENCE ? CLOCKS_REFERENCE_RESTARTED : CLOCKS_SYSTEM_RESTARTED;
    }
    return CLOCKS_MEET;
}

void watchdog_explain_clocks(const CheckProgress *check_progress, const TickContext *tick,
                             ClockRelation clocks, Problem *why)
{
    double times[2] = {runs_latest_time(check_progress->runs, 0),
                       runs_latest_time(check_progress->runs, 1)};
    if (clocks != CLOCKS_APART) {
        SkoroSide side = clocks == CLOCKS_SYSTEM_RESTARTED;
        problem_set(why,
                    "the %s has restarted and is at %.14g s, but the %s has not and is at %.14g s; "
                    "restart both, or name their runs with `run`",
                    STREAM_NAMES[side], times[side], STREAM_NAMES[!side], times[!side]);
        return;
    }
    problem_set(why,
                "the clocks do not overlap: the reference is at %.14g s and the system at %.14g s, "
                "an offset of %.14g s. ",
                times[0], times[1], times[0] - times[1]);
    for (SkoroSide side = 0; side < 2; side++) {
        int64_t unit = time_unit_of_unix_time(times[side]);
        if (unit > 1 && tick->streams[side].config->encoding.per_second == 1)
            problem_set(why, "%sThe %s's stamps look like Unix time in %s; set `time_unit: %s`. ",
                        why->text, STREAM_NAMES[side], time_unit_name(unit), time_unit_name(unit));
    }
    problem_set(why,
                "%sSet `time_origin: first` on both streams, or `time_offset: %.14g` on the system",
                why->text, times[0] - times[1]);
}
