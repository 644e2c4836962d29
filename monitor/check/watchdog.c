#include "watchdog.h"

#include "adapters/base/memory.h"

typedef enum {
    CLOCKS_MEET,
    CLOCKS_APART, /* one side starts more than a horizon after the other's newest point */
    CLOCKS_REFERENCE_RESTARTED, /* it has begun a new run, while the system goes on with the old */
    CLOCKS_SYSTEM_RESTARTED     /* the other way round */
} ClockRelation;

struct Watchdog {
    WatchdogSetup setup;
    const Runs *runs;
    const PairProgress *progress;
    double reference_led_at;  /* by the wall clock, when the reference was last ahead; or NaN */
    double clocks_parted_at;  /* by the wall clock; NaN while the clocks meet */
    bool is_reference_behind; /* far enough for a `stale` alarm */
    bool is_reference_delayed, is_input_delayed;
};

Watchdog *watchdog_create(const WatchdogSetup *setup)
{
    Watchdog *watchdog = allocate(1, sizeof *watchdog);
    *watchdog = (Watchdog){.setup = *setup,
                           .runs = run_scheduler_runs(setup->scheduler),
                           .progress = run_scheduler_progress(setup->scheduler),
                           .reference_led_at = NAN,
                           .clocks_parted_at = NAN};
    return watchdog;
}

void watchdog_destroy(Watchdog *watchdog)
{
    free(watchdog);
}

/* How far the side's front run has got beyond the other's. NaN if a side has no run. */
static double lead_of(const Watchdog *watchdog, SkoroSide side)
{
    const Run *own = runs_front(watchdog->runs, side), *other = runs_front(watchdog->runs, !side);
    return own && other ? own->received.until - other->received.until + (own->epoch - other->epoch)
                        : NAN;
}

/* Whether the reference has all that the system needs for now, and `margin` seconds more. */
static bool reference_leads(const Watchdog *watchdog, double margin)
{
    const Run *reference = runs_front(watchdog->runs, SKORO_REFERENCE),
              *system = runs_front(watchdog->runs, SKORO_SYSTEM);
    /* The system waits for its trigger. */
    if (reference && system && system->points == 0)
        return reference->points > 0;
    if (!reference || !system ||
        runs_classify_front(watchdog->runs, SKORO_REFERENCE) != FRONT_PAIRED)
        return false;
    return !system->has_ended &&
           (reference->has_ended || lead_of(watchdog, SKORO_REFERENCE) > margin);
}

bool watchdog_awaits_reference(const Watchdog *watchdog)
{
    const Run *reference = runs_front(watchdog->runs, SKORO_REFERENCE),
              *system = runs_front(watchdog->runs, SKORO_SYSTEM);
    if (watchdog->progress->is_behind)
        return false;
    if (!system || !reference || system->has_ended ||
        runs_classify_front(watchdog->runs, SKORO_SYSTEM) != FRONT_PAIRED)
        return system != NULL;
    double reached = fmax(reference->joined.until, reference->received.from) +
                     (reference->epoch - system->epoch);
    return !reference->has_ended &&
           system->joined.until - reached > check_config_max_lag(watchdog->setup.config);
}

/* How far after the other side's newest point this side's current polyline starts. */
static double start_ahead(const Watchdog *watchdog, SkoroSide side)
{
    const Run *own = runs_front(watchdog->runs, side), *other = runs_front(watchdog->runs, !side);
    /* A polyline that a condition has delayed says nothing about the clock. */
    if (!watchdog->progress->is_open || own->has_exclusions)
        return own->received.from - other->received.until + (own->epoch - other->epoch);
    double epoch = runs_front(watchdog->runs, SKORO_REFERENCE)->epoch;
    double start = fmax(watchdog->progress->polylines[side].span.from,
                        own->received.from + (own->epoch - epoch));
    /* A start that the check's `from` has delayed says nothing about the clock either. */
    bool is_at_bound =
        start <= own->bounds.from + (own->epoch - epoch) && own->received.from < own->bounds.from;
    return is_at_bound ? 0 : start - other->received.until + (epoch - other->epoch);
}

/* Here and below, `active` has a bit for each health alarm that is up. */
static ClockRelation compare_clocks(const Watchdog *watchdog, unsigned active)
{
    if (runs_classify_front(watchdog->runs, SKORO_SYSTEM) != FRONT_PAIRED)
        return CLOCKS_MEET;
    /* After an overrun, the side that is behind has a long way to catch up. */
    bool has_overrun = active >> REASON_OVERRUN & 1U && !(active >> REASON_CLOCK & 1U);
    if (!has_overrun &&
        fmax(start_ahead(watchdog, 0), start_ahead(watchdog, 1)) > watchdog->setup.config->horizon)
        return CLOCKS_APART;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *own = runs_front(watchdog->runs, side),
                  *other = runs_front(watchdog->runs, !side);
        bool is_wanted = own->received.until < own->bounds.until;
        /* A capture whose trigger came later ends that much earlier. */
        double lead = lead_of(watchdog, !side) - fmax(0, own->waited - other->waited);
        if (own->has_ended && !other->has_ended && (is_wanted || side == SKORO_SYSTEM) &&
            lead > check_config_max_lag(watchdog->setup.config) + run_step_allowance(own))
            return side == SKORO_REFERENCE ? CLOCKS_REFERENCE_RESTARTED : CLOCKS_SYSTEM_RESTARTED;
    }
    return CLOCKS_MEET;
}

static void explain_clocks(const Watchdog *watchdog, const TickContext *tick, ClockRelation clocks,
                           Problem *why)
{
    double times[2] = {runs_latest_time(watchdog->runs, 0), runs_latest_time(watchdog->runs, 1)};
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
            problem_set(why,
                        "%sThe %s's timestamps look like Unix time in %s; set `time_unit: %s`. ",
                        why->text, STREAM_NAMES[side], time_unit_name(unit), time_unit_name(unit));
    }
    problem_set(why,
                "%sSet `time_origin: first` on both streams, or `time_offset: %.14g` on the system",
                why->text, times[0] - times[1]);
}

static void watch_clocks(Watchdog *watchdog, const TickContext *tick, unsigned active)
{
    ClockRelation clocks = compare_clocks(watchdog, active);
    if (clocks == CLOCKS_MEET) {
        watchdog->clocks_parted_at = NAN;
        for (SkoroSide side = 0; side < 2; side++)
            health_alarms_clear(watchdog->setup.health, side, REASON_CLOCK,
                                runs_latest_time(watchdog->runs, side), "the clocks overlap again");
        return;
    }
    watchdog->clocks_parted_at = fmin(watchdog->clocks_parted_at, tick->now);
    double timeout =
        fmax(tick->streams[0].config->stale_after, tick->streams[1].config->stale_after);
    if (tick->now - watchdog->clocks_parted_at < (clocks == CLOCKS_APART ? timeout / 2 : timeout))
        return;
    SkoroSide side = clocks != CLOCKS_REFERENCE_RESTARTED;
    Problem why;
    explain_clocks(watchdog, tick, clocks, &why);
    health_alarms_raise(watchdog->setup.health, side, REASON_CLOCK, NULL,
                        runs_latest_time(watchdog->runs, side), why.text);
}

/* Whether the stream sends, but none of the signals that are wanted. */
static bool lacks_all_signals(const TickContext *tick, SkoroSide side)
{
    const StreamStats *stats = timeline_stats(tick->streams[side].timeline);
    double timeout = tick->streams[side].config->stale_after;
    return stats->last_cause == REJECT_NO_SIGNAL && stats->received_at == stats->rejected_at &&
           tick->now - stats->received_at <= timeout &&
           tick->now - fmax(stats->advanced_at, stats->first_received_at) > timeout;
}

/* A silence before `needed_since` did no harm, and does not count. That time may be NaN. */
static bool is_silent(const TickContext *tick, SkoroSide side, double needed_since, Problem *why)
{
    const StreamConfig *config = tick->streams[side].config;
    const StreamStats *stats = timeline_stats(tick->streams[side].timeline);
    double since =
        stats->runs > 0 ? stats->advanced_at : fmin(stats->first_received_at, tick->awaited_since);
    if (tick->streams[side].is_made_on_demand || (!stats->is_periodic && stats->runs > 0) ||
        isnan(since) || tick->now - fmax(since, needed_since) <= config->stale_after ||
        lacks_all_signals(tick, side))
        return false;
    const char *name = STREAM_NAMES[side];
    NumberText silence = duration_rough_text(config->stale_after);
    if (stats->last_rejection && !(stats->received_at <= stats->advanced_at) &&
        stats->received_at == stats->rejected_at)
        problem_set(
            why, "the %s has sent no usable sample for %s; its last message was rejected, since %s",
            name, silence.text, stats->last_rejection);
    else if (stats->received_at - stats->advanced_at > config->stale_after / 2)
        problem_set(
            why,
            "the %s's timestamps have not advanced for %s, though it still sends; check its clock",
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

static bool is_reference_behind(const Watchdog *watchdog, const TickContext *tick, unsigned active,
                                Problem *why)
{
    const StreamView *stream = &tick->streams[SKORO_REFERENCE];
    const Run *reference = runs_front(watchdog->runs, SKORO_REFERENCE),
              *system = runs_front(watchdog->runs, SKORO_SYSTEM);
    /* The limit is halved while the alarm is up, so a delay that hovers round it is one alarm. */
    double limit = stream->config->stale_after / (watchdog->is_reference_behind ? 2 : 1);
    if (tick->reference.is_caught_up)
        return false;
    if (coverage_pending_age(watchdog->setup.tracker) <= limit || !reference ||
        watchdog->progress->is_behind ||
        !(watchdog->is_reference_behind || watchdog_awaits_reference(watchdog)) ||
        active & (1U << REASON_CLOCK | 1U << REASON_BAD_DATA) ||
        compare_clocks(watchdog, active) != CLOCKS_MEET)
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
    else if (runs_classify_front(watchdog->runs, SKORO_SYSTEM) != FRONT_PAIRED &&
             run_label_is_given(&system->label))
        problem_set(why,
                    "the system's run %s has waited for %s, and the reference is in its run %s; "
                    "both must give a run the same `run`",
                    system->label.text, timeout.text,
                    runs_newest(watchdog->runs, SKORO_REFERENCE)->label.text);
    else
        problem_set(why,
                    "the reference is behind: it is at t=%.14g and the system at t=%.14g, whose "
                    "samples have waited for %s; "
                    "speed the reference up, or raise its `stale_after`",
                    runs_latest_time(watchdog->runs, SKORO_REFERENCE),
                    runs_latest_time(watchdog->runs, SKORO_SYSTEM), timeout.text);
    return true;
}

static void watch_silence(Watchdog *watchdog, const TickContext *tick, unsigned active)
{
    /* Two streams that stop together are both stale, though one is a little ahead. */
    double moved_at = timeline_stats(tick->streams[SKORO_SYSTEM].timeline)->advanced_at;
    if (reference_leads(watchdog, 0))
        watchdog->reference_led_at = fmax(watchdog->reference_led_at, moved_at);
    /* A check that is out of budget has rows to work on, and cannot tell whether the reference
     * leads. */
    bool is_busy = watchdog->progress->is_behind &&
                   !health_alarms_is_raised(watchdog->setup.health, SKORO_REFERENCE, REASON_STALE);
    if (is_busy || reference_leads(watchdog, check_config_max_lag(watchdog->setup.config)))
        watchdog->reference_led_at = tick->now;
    Problem why;
    for (SkoroSide side = 0; side < 2; side++) {
        bool is_reference = side == SKORO_REFERENCE;
        if (is_reference)
            watchdog->is_reference_behind = is_reference_behind(watchdog, tick, active, &why);
        if (is_silent(tick, side, is_reference ? watchdog->reference_led_at : NAN, &why) ||
            (is_reference && watchdog->is_reference_behind))
            health_alarms_raise(watchdog->setup.health, side, REASON_STALE, NULL,
                                runs_latest_time(watchdog->runs, side), why.text);
        else if (!is_reference || !tick->reference.is_halted)
            health_alarms_clear(watchdog->setup.health, side, REASON_STALE,
                                runs_latest_time(watchdog->runs, side), "its samples arrive again");
    }
}

static bool is_signal_missing(const TickContext *tick, SkoroSide side, size_t column, Problem *why)
{
    const StreamView *stream = &tick->streams[side];
    double last = NAN;
    if (stream->is_made_on_demand ||
        !(timeline_signal_is_overdue(stream->timeline, column, &last) ||
          lacks_all_signals(tick, side)))
        return false;
    const char *name = stream->signals->items[column];
    if (!timeline_has_received(stream->timeline, column))
        problem_set(why,
                    "\"%s\" has never arrived from the %s; correct the name, or use `rename`. The "
                    "names that arrive: %s",
                    name, STREAM_NAMES[side],
                    names_listing(stream->seen_names ? stream->seen_names : &(Names){0}).text);
    else if (isnan(last))
        problem_set(why, "\"%s\" no longer comes from the %s, though the stream still sends", name,
                    STREAM_NAMES[side]);
    else
        problem_set(why,
                    "\"%s\" has not come from the %s since t=%.14g, while its other signals go on",
                    name, STREAM_NAMES[side], last);
    return true;
}

/* Reports each missing input of the derivation, which computes the check's `signal`. */
static void watch_inputs(Watchdog *watchdog, const TickContext *tick, SkoroSide side,
                         const Derivation *derivation, size_t signal)
{
    Problem why;
    for (size_t k = 0; k < derivation->count; k++) {
        const DerivationInput *input = &derivation->inputs[k];
        if (is_signal_missing(tick, side, input->column, &why))
            side_input_report_missing(watchdog->setup.sides[side], signal, k, input->name,
                                      why.text);
    }
}

/* Until the trigger has fired, only the trigger's own inputs are needed. */
static void watch_signals(Watchdog *watchdog, const TickContext *tick, SkoroSide side)
{
    const WatchdogSetup *setup = &watchdog->setup;
    if (setup->triggers[side] && !side_input_has_points(setup->sides[side])) {
        watch_inputs(watchdog, tick, side, setup->triggers[side], 0);
        return;
    }
    for (size_t k = 0; k < setup->inputs[side]->count; k++)
        watch_inputs(watchdog, tick, side, &setup->inputs[side]->items[k], k);
}

static void watch_delays(Watchdog *watchdog, const TickContext *tick)
{
    CoverageTracker *tracker = watchdog->setup.tracker;
    const StreamView *system = &tick->streams[SKORO_SYSTEM];
    double buffering_since = timeline_buffering_since(system->timeline);
    run_scheduler_update_coverage(watchdog->setup.scheduler);
    coverage_tick(tracker, tick->now, buffering_since);
    watchdog->is_input_delayed =
        tick->now - fmin(tick->behind_since, buffering_since) > system->config->stale_after;
    watchdog->is_reference_delayed =
        tick->reference.delay_cause &&
        coverage_pending_age(tracker) > tick->streams[SKORO_REFERENCE].config->stale_after / 4;
}

static bool is_system_stale(const Watchdog *watchdog)
{
    return health_alarms_is_raised(watchdog->setup.health, SKORO_SYSTEM, REASON_STALE);
}

/* Whether the system is stale, and the reference is sending no more of its run either. */
static bool have_both_paused(const Watchdog *watchdog, const TickContext *tick)
{
    const Run *reference = runs_front(watchdog->runs, SKORO_REFERENCE);
    double quiet = tick->now - timeline_stats(tick->streams[SKORO_REFERENCE].timeline)->advanced_at;
    return is_system_stale(watchdog) && reference && !tick->reference.delay_cause &&
           (reference->has_ended || !(quiet <= tick->streams[SKORO_SYSTEM].config->stale_after));
}

void watchdog_tick(Watchdog *watchdog, const TickContext *tick)
{
    const WatchdogSetup *setup = &watchdog->setup;
    for (SkoroSide side = 0; side < 2; side++)
        watch_signals(watchdog, tick, side);
    watch_delays(watchdog, tick);
    /* Both watches go by the health alarms that were up before either of them ran. */
    unsigned active = health_alarms_active_on_either(setup->health);
    watch_clocks(watchdog, tick, active);
    watch_silence(watchdog, tick, active);
    for (SkoroSide side = 0; side < 2; side++)
        side_input_report_clock_jump(setup->sides[side]);
    run_scheduler_note_silence(setup->scheduler, is_system_stale(watchdog));
    if (!have_both_paused(watchdog, tick))
        return;
    for (SkoroSide side = 0; side < 2; side++)
        side_input_pause(setup->sides[side]);
    run_scheduler_pause(setup->scheduler);
}

bool watchdog_is_input_delayed(const Watchdog *watchdog)
{
    return watchdog->is_input_delayed;
}

bool watchdog_is_reference_delayed(const Watchdog *watchdog)
{
    return watchdog->is_reference_delayed;
}

static const SavedField WATCHDOG_FIELDS[] = {
    SAVED_MOMENT(Watchdog, reference_led_at),
    SAVED_MOMENT(Watchdog, clocks_parted_at),
    SAVED(Watchdog, is_reference_behind),
    {0},
};

void watchdog_serialize(Watchdog *watchdog, SavedState *saved)
{
    saved_state_fields(saved, WATCHDOG_FIELDS, watchdog);
}
