#include "holdup.h"

/* How far the side's front run has got beyond the other's; NaN if one has none. */
static double lead_of(const Footing *footing, SkoroSide side)
{
    const Run *own = runs_front(footing->runs, side), *other = runs_front(footing->runs, !side);
    return own && other ? own->heard.until - other->heard.until + (own->epoch - other->epoch) : NAN;
}

bool holdup_reference_leads(const Footing *footing, double margin)
{
    const Run *reference = runs_front(footing->runs, SKORO_REFERENCE),
              *system = runs_front(footing->runs, SKORO_SYSTEM);
    /* The system waits for its trigger. */
    if (reference && system && system->points == 0)
        return reference->points > 0;
    if (!reference || !system ||
        runs_classify_front(footing->runs, SKORO_REFERENCE) != FRONT_PAIRED)
        return false;
    return !system->has_ended &&
           (reference->has_ended || lead_of(footing, SKORO_REFERENCE) > margin);
}

bool holdup_awaits_reference(const Footing *footing)
{
    const Run *reference = runs_front(footing->runs, SKORO_REFERENCE),
              *system = runs_front(footing->runs, SKORO_SYSTEM);
    if (footing->progress->is_behind)
        return false;
    if (!system || !reference || system->has_ended ||
        runs_classify_front(footing->runs, SKORO_SYSTEM) != FRONT_PAIRED)
        return system != NULL;
    double reached =
        fmax(reference->joined.until, reference->heard.from) + (reference->epoch - system->epoch);
    return !reference->has_ended &&
           system->joined.until - reached > check_config_slack(footing->config);
}

/* It sends, but none of the signals that are wanted. */
static bool lacks_all(const Outlook *outlook, SkoroSide side)
{
    const Hearing *hearing = timeline_hearing(outlook->streams[side].timeline);
    double patience = outlook->streams[side].config->stale_after;
    return hearing->last_cause == REJECT_NO_SIGNAL && hearing->heard_at == hearing->rejected_at &&
           outlook->now - hearing->heard_at <= patience &&
           outlook->now - fmax(hearing->advanced_at, hearing->first_heard_at) > patience;
}

bool holdup_is_silent(const Outlook *outlook, SkoroSide side, double needed_since, Problem *why)
{
    const StreamConfig *config = outlook->streams[side].config;
    const Hearing *hearing = timeline_hearing(outlook->streams[side].timeline);
    double since = hearing->runs > 0 ? hearing->advanced_at
                                     : fmin(hearing->first_heard_at, outlook->awaited_since);
    if (stream_played_path(config) || (!hearing->is_periodic && hearing->runs > 0) ||
        isnan(since) || outlook->now - fmax(since, needed_since) <= config->stale_after ||
        lacks_all(outlook, side))
        return false;
    const char *name = STREAM_NAMES[side];
    Numeral silence = duration_rough_text(config->stale_after);
    if (hearing->last_rejection && !(hearing->heard_at <= hearing->advanced_at) &&
        hearing->heard_at == hearing->rejected_at)
        problem_set(
            why, "the %s has sent no usable sample for %s; its last message was rejected, since %s",
            name, silence.text, hearing->last_rejection);
    else if (hearing->heard_at - hearing->advanced_at > config->stale_after / 2)
        problem_set(why,
                    "the %s's stamps have not advanced for %s, though it sends; check its clock",
                    name, silence.text);
    else if (hearing->runs == 0)
        problem_set(why,
                    "nothing has come from the %s; check its publisher, address and topic, or try "
                    "`skoro inspect`",
                    name);
    else
        problem_set(why, "no sample has come from the %s for %s; check its publisher and the link",
                    name, silence.text);
    return true;
}

bool holdup_is_behind(const Footing *footing, const Outlook *outlook, Problem *why)
{
    const StreamView *stream = &outlook->streams[SKORO_REFERENCE];
    const Run *reference = runs_front(footing->runs, SKORO_REFERENCE),
              *system = runs_front(footing->runs, SKORO_SYSTEM);
    /* A delay that hovers round the limit is one alarm. */
    double limit = stream->config->stale_after / (footing->was_behind ? 2 : 1);
    if (stream->config->model.path && !outlook->model.holdup)
        return false;
    if (footing->waited <= limit || !reference || footing->progress->is_behind ||
        !(footing->was_behind || holdup_awaits_reference(footing)) ||
        footing->active & (1U << REASON_CLOCK | 1U << REASON_BAD_DATA) ||
        holdup_clocks(footing) != CLOCKS_MEET)
        return false;
    Numeral patience = duration_rough_text(stream->config->stale_after);
    if (outlook->model.holdup)
        problem_set(why, "the model is behind, and the system's samples have waited for %s: %s",
                    patience.text, outlook->model.holdup);
    else if (stream->config->file)
        problem_set(why, "the recorded reference has ended, and the system runs on unchecked");
    else if (reference->points == 0 && stream->config->trigger)
        problem_set(why,
                    "the system's samples have waited for %s, and the reference has no time 0 yet: "
                    "\"%s\" has not held",
                    patience.text, text_excerpt(text_of(stream->config->trigger)).text);
    else if (runs_classify_front(footing->runs, SKORO_SYSTEM) != FRONT_PAIRED &&
             run_label_is_given(&system->label))
        problem_set(why,
                    "the system's run %s has waited for %s, and the reference is in its run %s; "
                    "both must give a run the same `run`",
                    system->label.text, patience.text,
                    runs_newest(footing->runs, SKORO_REFERENCE)->label.text);
    else
        problem_set(why,
                    "the reference is behind: it is at t=%.14g and the system at t=%.14g, whose "
                    "samples have waited for %s; "
                    "speed the reference up, or raise its `stale_after`",
                    runs_latest_time(footing->runs, SKORO_REFERENCE),
                    runs_latest_time(footing->runs, SKORO_SYSTEM), patience.text);
    return true;
}

bool holdup_lacks(const Outlook *outlook, SkoroSide side, size_t signal, Problem *why)
{
    const StreamView *stream = &outlook->streams[side];
    double last = NAN;
    if (stream_played_path(stream->config) ||
        !(timeline_lacks(stream->timeline, signal, &last) || lacks_all(outlook, side)))
        return false;
    const char *name = stream->signals->items[signal];
    if (!timeline_has_heard(stream->timeline, signal))
        problem_set(why,
                    "\"%s\" has never arrived from the %s; mend the name, or use `rename`. The "
                    "names that arrive: %s",
                    name, STREAM_NAMES[side],
                    names_listing(stream->met ? stream->met : &(Names){0}).text);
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
static double start_ahead(const Footing *footing, SkoroSide side)
{
    const Run *own = runs_front(footing->runs, side), *other = runs_front(footing->runs, !side);
    /* A line that a condition has put off says nothing of the clock. */
    if (!footing->progress->is_open || own->is_cut)
        return own->heard.from - other->heard.until + (own->epoch - other->epoch);
    double epoch = runs_front(footing->runs, SKORO_REFERENCE)->epoch;
    double start =
        fmax(footing->progress->lines[side].span.from, own->heard.from + (own->epoch - epoch));
    /* A start that the check's `from` has put off is none of the clock's doing. */
    bool is_bound =
        start <= own->bounds.from + (own->epoch - epoch) && own->heard.from < own->bounds.from;
    return is_bound ? 0 : start - other->heard.until + (epoch - other->epoch);
}

Clocks holdup_clocks(const Footing *footing)
{
    if (runs_classify_front(footing->runs, SKORO_SYSTEM) != FRONT_PAIRED)
        return CLOCKS_MEET;
    /* After an overrun, the side that is behind has a long way to catch up. */
    bool has_overrun =
        footing->active >> REASON_OVERRUN & 1U && !(footing->active >> REASON_CLOCK & 1U);
    if (!has_overrun &&
        fmax(start_ahead(footing, 0), start_ahead(footing, 1)) > footing->config->horizon)
        return CLOCKS_APART;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *own = runs_front(footing->runs, side), *other = runs_front(footing->runs, !side);
        bool is_wanted = own->heard.until < own->bounds.until;
        if (own->has_ended && !other->has_ended && (is_wanted || side == SKORO_SYSTEM) &&
            lead_of(footing, !side) > check_config_slack(footing->config) + run_step_allowance(own))
            return side == SKORO_REFERENCE ? CLOCKS_REFERENCE_RESTARTED : CLOCKS_SYSTEM_RESTARTED;
    }
    return CLOCKS_MEET;
}

void holdup_explain_clocks(const Footing *footing, const Outlook *outlook, Clocks clocks,
                           Problem *why)
{
    double times[2] = {runs_latest_time(footing->runs, 0), runs_latest_time(footing->runs, 1)};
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
        if (unit > 1 && outlook->streams[side].config->encoding.per_second == 1)
            problem_set(why, "%sThe %s's stamps look like Unix time in %s; set `time_unit: %s`. ",
                        why->text, STREAM_NAMES[side], time_unit_name(unit), time_unit_name(unit));
    }
    problem_set(why,
                "%sSet `time_origin: first` on both streams, or `time_offset: %.14g` on the system",
                why->text, times[0] - times[1]);
}
