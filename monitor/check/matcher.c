#include "matcher.h"

#include "adapters/base/memory.h"
#include "survivors.h"
#include "trace.h"

enum { TOLERANCES_OF_AFTERMATH = 10 };

/* The decision at one threshold. */
typedef struct {
    SkoroMonitor *monitor; /* null if there is no such threshold */
    Inquests *inquests;
    DistanceAlarm *alarm;
    const AlarmState *state;
    SkoroVerdict verdict;
    bool has_violated; /* in this run */
    bool is_excused;   /* its last match died among lost samples, and none has conformed since */
    Incident incident; /* its seq is 0 unless it waits for the samples that follow the alarm */
} Level;

struct Matcher {
    MatcherSetup setup;
    SkoroOptions options;
    Level levels[LEVELS], *lowest;
    Survivors *survivors; /* null unless the alarm has been raised in this run, and is up */
    uint64_t past_work;   /* of survivors that are gone */
    Past *past;           /* may be null */
    MatchProgress progress;
    double aftermath; /* how much after an alarm belongs to its incident */
};

static bool create_level(Matcher *matcher, size_t index, double threshold)
{
    if (isnan(threshold))
        return true;
    Level *level = matcher->lowest = &matcher->levels[index];
    const MatcherSetup *setup = &matcher->setup;
    SkoroOptions options = matcher->options;
    options.threshold = threshold;
    if (skoro_monitor_create(&options, &level->monitor) != SKORO_OK)
        return false;
    skoro_monitor_set_lag(level->monitor, threshold * check_config_lean(setup->config));
    level->inquests = inquests_create(&(InquestsSetup){
        setup->config, setup->book, threshold, level->monitor, setup->diagnosed, setup->context});
    level->alarm = distance_alarm_create(setup->config, setup->book, level->inquests,
                                         index == LEVEL_WARNING, setup->announce, setup->context);
    level->state = distance_alarm_state(level->alarm);
    return true;
}

Matcher *matcher_create(const MatcherSetup *setup)
{
    const CheckConfig *config = setup->config;
    Matcher *matcher = allocate(1, sizeof *matcher);
    *matcher = (Matcher){.setup = *setup,
                         .options = check_config_options(config),
                         .progress = {.last_violation = -INFINITY}};
    if (setup->incident) {
        matcher->past = past_create(config, setup->buffers);
        matcher->aftermath =
            fmax(TOLERANCES_OF_AFTERMATH * config->time_tolerance, config->horizon / 50);
    }
    /* An incident is taken after its aftermath, and must still hold the whole horizon before. */
    matcher->options.horizon = config->horizon + matcher->aftermath;
    memcpy(matcher->options.buffers, setup->buffers, sizeof matcher->options.buffers);
    if (create_level(matcher, LEVEL_ALARM, config->threshold) &&
        create_level(matcher, LEVEL_WARNING, config->warn))
        return matcher;
    matcher_destroy(matcher);
    return NULL;
}

static void drop_survivors(Matcher *matcher)
{
    matcher->past_work += survivors_work(matcher->survivors);
    survivors_destroy(matcher->survivors);
    matcher->survivors = NULL;
}

void matcher_destroy(Matcher *matcher)
{
    if (!matcher)
        return;
    for (Level *level = matcher->levels; level < matcher->levels + LEVELS; level++) {
        skoro_monitor_destroy(level->monitor);
        distance_alarm_destroy(level->alarm);
        inquests_destroy(level->inquests);
    }
    drop_survivors(matcher);
    past_destroy(matcher->past);
    free(matcher);
}

static void settle_incident(Matcher *matcher, Level *level)
{
    Incident incident = level->incident;
    level->incident.seq = 0;
    if (incident.seq != 0)
        matcher->setup.incident(matcher->setup.context, &incident);
}

void matcher_settle_incidents(Matcher *matcher)
{
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++)
        settle_incident(matcher, level);
}

/* The widest gap of a state is in the midst of a change; what it changed to tells more. */
static double level_after(const Matcher *matcher, const Level *level, SkoroSide side,
                          SkoroBlame blame)
{
    Trace trace = {.signals = matcher->options.signal_count};
    trace_of_history(&trace, level->monitor, side, (Span){blame.time, blame.time});
    double found = LEVEL_OF_CHANGE;
    for (size_t row = 0; row < trace.count && trace.times[row] <= blame.time; row++)
        found = trace_row(&trace, row)[blame.signal];
    trace_free(&trace);
    return found;
}

static void tell(Matcher *matcher, Level *level, Blames *blames, double time)
{
    for (SkoroBlame *blame = blames->items; blame < blames->items + blames->count; blame++) {
        if (codebook_holds_states(matcher->setup.book, blame->signal)) {
            blame->reference = level_after(matcher, level, SKORO_REFERENCE, *blame);
            blame->system = level_after(matcher, level, SKORO_SYSTEM, *blame);
        }
    }
    if (!level->state->is_raised)
        settle_incident(matcher, level);
    int64_t seq = distance_alarm_blame(level->alarm, blames, time);
    /* The samples of an incident that is still open will show this signal too. */
    if (matcher->setup.incident && level->incident.seq == 0)
        level->incident =
            (Incident){seq,  REASON_DISTANCE,           skoro_monitor_span(level->monitor).since,
                       time, time + matcher->aftermath, 0};
    else if (level->incident.follower == 0)
        level->incident.follower = seq;
}

/* Gives the time from which they look at the history. */
static double prepare_survivors(Matcher *matcher)
{
    if (!matcher->survivors && matcher->options.signal_count > 1)
        matcher->survivors =
            survivors_create(&matcher->options, check_config_lean(matcher->setup.config));
    return skoro_monitor_span(matcher_monitor(matcher)).until -
           2 * check_config_slack(matcher->setup.config);
}

/* Tells of the signal, together with each other that has failed meanwhile. */
static void tell_all(Matcher *matcher, SkoroBlame blame, double time)
{
    Level *level = &matcher->levels[LEVEL_ALARM];
    double from = prepare_survivors(matcher);
    Blames blames = {{blame}, 1};
    if (matcher->survivors)
        survivors_exclude(matcher->survivors, &blames, level->monitor, from);
    tell(matcher, level, &blames, time);
}

static void violate(Matcher *matcher, Level *level, double time)
{
    bool is_alarm = level == &matcher->levels[LEVEL_ALARM];
    level->has_violated = true;
    if (is_alarm)
        matcher->progress.last_violation = time;
    SkoroBlame blame;
    if (!distance_alarm_violate(level->alarm, time) ||
        skoro_monitor_blame(level->monitor, &blame) != SKORO_OK)
        return;
    if (is_alarm)
        tell_all(matcher, blame, time);
    else
        tell(matcher, level, &(Blames){{blame}, 1}, time);
}

/* Lost samples can explain one dead match beyond their own stretch, but not that the next does not
 * even begin. True if they do. */
static bool apply_verdict(Matcher *matcher, Level *level, double time, Doubt doubt)
{
    inquests_follow(level->inquests, level->verdict == SKORO_VIOLATES);
    if (level->verdict == SKORO_VIOLATES) {
        bool is_up_for_run = level->has_violated && level->state->is_raised;
        if (doubt == DOUBT_WITHIN && !is_up_for_run)
            return true;
        level->is_excused = doubt == DOUBT_NEAR && !level->is_excused && !is_up_for_run;
        if (level->is_excused)
            return true;
        violate(matcher, level, time);
    } else if (level->verdict == SKORO_CONFORMS) {
        level->is_excused = false;
        if (level->state->is_raised)
            distance_alarm_conform(level->alarm, skoro_monitor_span(level->monitor));
    }
    if (level->incident.seq != 0 &&
        skoro_monitor_span(level->monitor).until >= level->incident.until)
        settle_incident(matcher, level);
    return false;
}

static void watch_survivors(Matcher *matcher, SkoroSide side, double time, const double *values,
                            Doubt doubt)
{
    SkoroBlame blame;
    if (!matcher->levels[LEVEL_ALARM].state->is_raised)
        drop_survivors(matcher);
    else if (survivors_push(matcher->survivors, side, time, values, &blame) && doubt == DOUBT_NONE)
        tell_all(matcher, blame, time);
}

MatcherResult matcher_push(Matcher *matcher, SkoroSide side, double time, const double *values,
                           Doubt doubt)
{
    bool had_survivors = matcher->survivors != NULL, is_excused = false;
    Level *level = matcher->lowest;
    for (;; level++) {
        if (skoro_monitor_push(level->monitor, side, time, values, &level->verdict) != SKORO_OK)
            return MATCHER_FULL;
        is_excused = (level->verdict == SKORO_VIOLATES || level->state->is_raised ||
                      level->is_excused || level->incident.seq != 0) &&
                     apply_verdict(matcher, level, time, doubt);
        if (level == &matcher->levels[LEVEL_ALARM])
            break;
    }
    matcher->progress.has_verdict |= level->verdict != SKORO_WAITING;
    matcher->progress.conforms = level->verdict == SKORO_CONFORMS;
    if (had_survivors)
        watch_survivors(matcher, side, time, values, doubt);
    return is_excused ? MATCHER_EXCUSED : MATCHER_TOOK;
}

void matcher_end_match(Matcher *matcher, bool is_whole_run)
{
    matcher_settle_incidents(matcher);
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++) {
        inquests_close(level->inquests);
        if (level->verdict == SKORO_CONFORMS && level->state->is_raised)
            distance_alarm_end_match(level->alarm, skoro_monitor_span(level->monitor),
                                     is_whole_run && !level->has_violated);
        level->verdict = SKORO_WAITING;
    }
}

static void forget(Matcher *matcher, SkoroSide side)
{
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++)
        skoro_monitor_forget(level->monitor, side);
    if (matcher->survivors)
        survivors_forget(matcher->survivors, side);
    matcher->progress.has_verdict = matcher->progress.conforms = false;
}

void matcher_forget(Matcher *matcher, SkoroSide side, bool breaks)
{
    matcher_end_match(matcher, false);
    past_keep(matcher->past, matcher_monitor(matcher), side, breaks);
    forget(matcher, side);
}

void matcher_begin_run(Matcher *matcher, double epoch)
{
    matcher_end_match(matcher, false);
    forget(matcher, SKORO_REFERENCE);
    forget(matcher, SKORO_SYSTEM);
    past_clear(matcher->past);
    drop_survivors(matcher);
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++) {
        distance_alarm_begin_run(level->alarm, epoch);
        level->has_violated = level->is_excused = false;
    }
    matcher->progress = (MatchProgress){.last_violation = -INFINITY, .epoch = epoch};
}

void matcher_finish(Matcher *matcher, double time)
{
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++) {
        if (level->verdict != SKORO_WAITING || level->has_violated)
            continue;
        level->verdict = skoro_monitor_finish(level->monitor);
        apply_verdict(matcher, level, time, DOUBT_NONE);
    }
    matcher->progress.has_verdict |= matcher->levels[LEVEL_ALARM].verdict != SKORO_WAITING;
}

void matcher_clear(Matcher *matcher, double time, const char *message)
{
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++)
        distance_alarm_clear(level->alarm, time, message);
}

const MatchProgress *matcher_progress(const Matcher *matcher)
{
    return &matcher->progress;
}

uint64_t matcher_work(const Matcher *matcher)
{
    uint64_t work = matcher->past_work + survivors_work(matcher->survivors);
    for (const Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++)
        work += skoro_monitor_work(level->monitor);
    return work;
}

AlarmState matcher_alarm(const Matcher *matcher, size_t level)
{
    return matcher->levels[level].state ? *matcher->levels[level].state : (AlarmState){0};
}

Inquests *matcher_inquests(const Matcher *matcher)
{
    const Level *level = &matcher->levels[LEVEL_ALARM];
    level = level->state->is_raised ? level : matcher->lowest;
    return level->state->is_raised ? level->inquests : NULL;
}

const Past *matcher_past(const Matcher *matcher)
{
    return matcher->past;
}

const SkoroMonitor *matcher_monitor(const Matcher *matcher)
{
    return matcher->levels[LEVEL_ALARM].monitor;
}

static void restore_survivors(Matcher *matcher)
{
    const Names *failed = distance_alarm_signals(matcher->levels[LEVEL_ALARM].alarm);
    drop_survivors(matcher);
    double from = failed ? prepare_survivors(matcher) : NAN;
    for (size_t k = 0; failed && matcher->survivors && k < failed->count; k++) {
        size_t signal = names_find(&matcher->setup.config->names, text_of(failed->items[k]));
        if (signal != NO_NAME)
            survivors_pass_over(matcher->survivors, signal, matcher_monitor(matcher), from);
    }
}

void matcher_memo(Matcher *matcher, Memo *memo)
{
    memo_real(memo, &matcher->progress.last_violation);
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++) {
        distance_alarm_memo(level->alarm, memo);
        memo_flag(memo, &level->has_violated);
        bool awaits_aftermath = level->incident.seq != 0;
        memo_flag(memo, &awaits_aftermath);
        if (memo_is_read(memo) && level->incident.seq != 0) {
            level->incident.seq = awaits_aftermath ? level->state->seq : 0;
            level->incident.follower = 0;
        }
    }
    if (memo_is_read(memo))
        restore_survivors(matcher);
}
