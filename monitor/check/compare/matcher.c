#include "matcher.h"

#include "adapters/base/memory.h"
#include "monitor/check/alarms/secondary_faults.h"
#include "monitor/check/storage/trace.h"

enum { TOLERANCES_OF_AFTERMATH = 10 };

/* The decision at one threshold. */
typedef struct {
    SkoroMonitor *monitor; /* null if there is no such threshold */
    PendingDiagnoses *diagnoses;
    DistanceAlarm *alarm;
    const AlarmState *state;
    SkoroVerdict verdict;
    bool has_violated;  /* in this run */
    bool is_suppressed; /* its last match died among lost samples, and none has conformed since */
    Incident incident;  /* its seq is 0 unless it waits for the samples that follow the alarm */
} Level;

struct Matcher {
    MatcherSetup setup;
    SkoroOptions options;
    Level levels[LEVELS], *lowest;
    SecondaryFaults
        *secondary_faults;      /* null unless the alarm has been raised in this run, and is up */
    uint64_t plot_history_work; /* of survivors that are gone */
    PlotHistory *past;          /* may be null */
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
    level->diagnoses = pending_diagnoses_create(
        &(PendingDiagnosesSetup){setup->config, setup->state_levels, threshold, level->monitor,
                                 setup->diagnosed, setup->context});
    level->alarm = distance_alarm_create(setup->config, setup->state_levels, level->diagnoses,
                                         index == LEVEL_WARNING, setup->emit_alarm, setup->context);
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
        matcher->past = plot_history_create(config, setup->buffers);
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

static void drop_secondary_faults(Matcher *matcher)
{
    matcher->plot_history_work += secondary_faults_work(matcher->secondary_faults);
    secondary_faults_destroy(matcher->secondary_faults);
    matcher->secondary_faults = NULL;
}

void matcher_destroy(Matcher *matcher)
{
    if (!matcher)
        return;
    for (Level *level = matcher->levels; level < matcher->levels + LEVELS; level++) {
        skoro_monitor_destroy(level->monitor);
        distance_alarm_destroy(level->alarm);
        pending_diagnoses_destroy(level->diagnoses);
    }
    drop_secondary_faults(matcher);
    plot_history_destroy(matcher->past);
    free(matcher);
}

static void settle_incident(Matcher *matcher, Level *level)
{
    Incident incident = level->incident;
    level->incident.seq = 0;
    if (incident.seq != 0)
        matcher->setup.incident(matcher->setup.context, &incident);
}

void matcher_flush_incidents(Matcher *matcher)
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
        if (state_levels_holds_states(matcher->setup.state_levels, blame->signal)) {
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
static double prepare_secondary_faults(Matcher *matcher)
{
    if (!matcher->secondary_faults && matcher->options.signal_count > 1)
        matcher->secondary_faults =
            secondary_faults_create(&matcher->options, check_config_lean(matcher->setup.config));
    return skoro_monitor_span(matcher_monitor(matcher)).until -
           2 * check_config_max_lag(matcher->setup.config);
}

/* Tells of the signal, together with each other that has failed meanwhile. */
static void tell_all(Matcher *matcher, SkoroBlame blame, double time)
{
    Level *level = &matcher->levels[LEVEL_ALARM];
    double from = prepare_secondary_faults(matcher);
    Blames blames = {{blame}, 1};
    if (matcher->secondary_faults)
        secondary_faults_exclude(matcher->secondary_faults, &blames, level->monitor, from);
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
static bool apply_verdict(Matcher *matcher, Level *level, double time, GapProximity proximity)
{
    pending_diagnoses_follow(level->diagnoses, level->verdict == SKORO_VIOLATES);
    if (level->verdict == SKORO_VIOLATES) {
        bool is_up_for_run = level->has_violated && level->state->is_raised;
        if (proximity == WITHIN_GAP && !is_up_for_run)
            return true;
        level->is_suppressed = proximity == NEAR_GAP && !level->is_suppressed && !is_up_for_run;
        if (level->is_suppressed)
            return true;
        violate(matcher, level, time);
    } else if (level->verdict == SKORO_CONFORMS) {
        level->is_suppressed = false;
        if (level->state->is_raised)
            distance_alarm_conform(level->alarm, skoro_monitor_span(level->monitor));
    }
    if (level->incident.seq != 0 &&
        skoro_monitor_span(level->monitor).until >= level->incident.until)
        settle_incident(matcher, level);
    return false;
}

static void watch_secondary_faults(Matcher *matcher, SkoroSide side, double time,
                                   const double *values, GapProximity proximity)
{
    SkoroBlame blame;
    if (!matcher->levels[LEVEL_ALARM].state->is_raised)
        drop_secondary_faults(matcher);
    else if (secondary_faults_push(matcher->secondary_faults, side, time, values, &blame) &&
             proximity == NO_GAP_NEARBY)
        tell_all(matcher, blame, time);
}

MatcherResult matcher_push(Matcher *matcher, SkoroSide side, double time, const double *values,
                           GapProximity proximity)
{
    bool had_secondary_faults = matcher->secondary_faults != NULL, is_suppressed = false;
    Level *level = matcher->lowest;
    for (;; level++) {
        if (skoro_monitor_push(level->monitor, side, time, values, &level->verdict) != SKORO_OK)
            return MATCHER_FULL;
        is_suppressed = (level->verdict == SKORO_VIOLATES || level->state->is_raised ||
                         level->is_suppressed || level->incident.seq != 0) &&
                        apply_verdict(matcher, level, time, proximity);
        if (level == &matcher->levels[LEVEL_ALARM])
            break;
    }
    matcher->progress.has_verdict |= level->verdict != SKORO_WAITING;
    matcher->progress.conforms = level->verdict == SKORO_CONFORMS;
    if (had_secondary_faults)
        watch_secondary_faults(matcher, side, time, values, proximity);
    return is_suppressed ? MATCHER_SUPPRESSED : MATCHER_TOOK;
}

void matcher_end_match(Matcher *matcher, bool is_whole_run)
{
    matcher_flush_incidents(matcher);
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++) {
        pending_diagnoses_close(level->diagnoses);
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
    if (matcher->secondary_faults)
        secondary_faults_forget(matcher->secondary_faults, side);
    matcher->progress.has_verdict = matcher->progress.conforms = false;
}

void matcher_forget(Matcher *matcher, SkoroSide side, bool breaks)
{
    matcher_end_match(matcher, false);
    plot_history_keep(matcher->past, matcher_monitor(matcher), side, breaks);
    forget(matcher, side);
}

void matcher_begin_run(Matcher *matcher, double epoch)
{
    matcher_end_match(matcher, false);
    forget(matcher, SKORO_REFERENCE);
    forget(matcher, SKORO_SYSTEM);
    plot_history_clear(matcher->past);
    drop_secondary_faults(matcher);
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++) {
        distance_alarm_begin_run(level->alarm, epoch);
        level->has_violated = level->is_suppressed = false;
    }
    matcher->progress = (MatchProgress){.last_violation = -INFINITY, .epoch = epoch};
}

void matcher_finish(Matcher *matcher, double time)
{
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++) {
        if (level->verdict != SKORO_WAITING || level->has_violated)
            continue;
        level->verdict = skoro_monitor_finish(level->monitor);
        apply_verdict(matcher, level, time, NO_GAP_NEARBY);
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
    uint64_t work = matcher->plot_history_work + secondary_faults_work(matcher->secondary_faults);
    for (const Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++)
        work += skoro_monitor_work(level->monitor);
    return work;
}

AlarmState matcher_alarm(const Matcher *matcher, size_t level)
{
    return matcher->levels[level].state ? *matcher->levels[level].state : (AlarmState){0};
}

PendingDiagnoses *matcher_diagnoses(const Matcher *matcher)
{
    const Level *level = &matcher->levels[LEVEL_ALARM];
    level = level->state->is_raised ? level : matcher->lowest;
    return level->state->is_raised ? level->diagnoses : NULL;
}

const PlotHistory *matcher_plot_history(const Matcher *matcher)
{
    return matcher->past;
}

const SkoroMonitor *matcher_monitor(const Matcher *matcher)
{
    return matcher->levels[LEVEL_ALARM].monitor;
}

static void restore_secondary_faults(Matcher *matcher)
{
    const Names *failed = distance_alarm_signals(matcher->levels[LEVEL_ALARM].alarm);
    drop_secondary_faults(matcher);
    double from = failed ? prepare_secondary_faults(matcher) : NAN;
    for (size_t k = 0; failed && matcher->secondary_faults && k < failed->count; k++) {
        size_t signal = names_find(&matcher->setup.config->names, text_of(failed->items[k]));
        if (signal != NO_NAME)
            secondary_faults_pass_over(matcher->secondary_faults, signal, matcher_monitor(matcher),
                                       from);
    }
}

typedef struct {
    bool has_violated, has_open_incident;
} SavedLevel;

static const SavedField PROGRESS_FIELDS[] = {
    SAVED(MatchProgress, last_violation),
    {0},
};

static const SavedField LEVEL_FIELDS[] = {
    SAVED(SavedLevel, has_violated),
    SAVED(SavedLevel, has_open_incident),
    {0},
};

static void restore_level(Level *level, const SavedLevel *plain)
{
    level->has_violated = plain->has_violated;
    if (level->incident.seq == 0)
        return;
    level->incident.seq = plain->has_open_incident ? level->state->seq : 0;
    level->incident.follower = 0;
}

void matcher_serialize(Matcher *matcher, SavedState *saved)
{
    saved_state_fields(saved, PROGRESS_FIELDS, &matcher->progress);
    for (Level *level = matcher->lowest; level < matcher->levels + LEVELS; level++) {
        distance_alarm_serialize(level->alarm, saved);
        SavedLevel plain = {level->has_violated, level->incident.seq != 0};
        if (saved_state_fields(saved, LEVEL_FIELDS, &plain))
            restore_level(level, &plain);
    }
    if (saved_state_is_read(saved))
        restore_secondary_faults(matcher);
}
