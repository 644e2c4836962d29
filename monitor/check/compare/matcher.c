#include "matcher.h"

#include "adapters/base/memory.h"
#include "monitor/check/alarms/secondary_faults.h"
#include "monitor/check/alarms/state_blame.h"

enum { TOLERANCES_OF_AFTERMATH = 10 };

/* The incident of a sample at an edge has the rows in which it found no partner, and a margin. */
static const double MAX_LAGS_BEFORE_EDGE = 3;

/* The decision at one threshold. */
typedef struct {
    SkoroMonitor *monitor; /* null if there is no such threshold */
    PendingDiagnoses *diagnoses;
    DistanceAlarm *alarm;
    const AlarmState *state;
    SkoroVerdict verdict;
    bool has_violated;       /* in this run */
    double failed_beside_at; /* when a sample that the match leaves out last proved a violation */
    bool is_suppressed;      /* its last match failed near a gap, and none has conformed since */
    Incident incident; /* its seq is 0 unless it waits for the samples that follow the alarm */
} Tier;

struct Matcher {
    MatcherSetup setup;
    SkoroOptions options;
    Tier tiers[TIERS], *lowest;
    SecondaryFaults *secondary_faults; /* null unless the alarm is up for this run */
    uint64_t past_secondary_work;      /* done by secondary faults since destroyed */

    MatchProgress progress;
    double aftermath; /* the seconds after an alarm that belong to its incident */
};

static bool create_tier(Matcher *matcher, size_t index, double threshold)
{
    if (isnan(threshold))
        return true;
    Tier *tier = matcher->lowest = &matcher->tiers[index];
    const MatcherSetup *setup = &matcher->setup;
    SkoroOptions options = matcher->options;
    options.threshold = threshold;
    if (skoro_monitor_create(&options, &tier->monitor) != SKORO_OK)
        return false;
    skoro_monitor_set_centre_lag(tier->monitor, threshold * check_config_centre_lag(setup->config));
    tier->diagnoses = pending_diagnoses_create(&(PendingDiagnosesSetup){
        setup->config, setup->state_levels, threshold, tier->monitor, setup->reporter});
    tier->alarm = distance_alarm_create(setup->config, setup->state_levels, tier->diagnoses,
                                        index == TIER_WARNING, setup->reporter);
    tier->state = distance_alarm_state(tier->alarm);
    return true;
}

Matcher *matcher_create(const MatcherSetup *setup)
{
    const CheckConfig *config = setup->config;
    Matcher *matcher = allocate(1, sizeof *matcher);
    *matcher = (Matcher){.setup = *setup,
                         .options = check_config_options(config),
                         .progress = {.last_violation = -INFINITY}};
    if (setup->reporter->listener->incident)
        matcher->aftermath =
            fmax(TOLERANCES_OF_AFTERMATH * config->time_tolerance, config->horizon / 50);
    /* An incident is taken after its aftermath, and must still hold the whole horizon before. */
    matcher->options.horizon = config->horizon + matcher->aftermath;
    memcpy(matcher->options.buffers, setup->buffers, sizeof matcher->options.buffers);
    if (create_tier(matcher, TIER_ALARM, config->threshold) &&
        create_tier(matcher, TIER_WARNING, config->warn))
        return matcher;
    matcher_destroy(matcher);
    return NULL;
}

static void drop_secondary_faults(Matcher *matcher)
{
    matcher->past_secondary_work += secondary_faults_work(matcher->secondary_faults);
    secondary_faults_destroy(matcher->secondary_faults);
    matcher->secondary_faults = NULL;
}

void matcher_destroy(Matcher *matcher)
{
    if (!matcher)
        return;
    for (Tier *tier = matcher->tiers; tier < matcher->tiers + TIERS; tier++) {
        skoro_monitor_destroy(tier->monitor);
        distance_alarm_destroy(tier->alarm);
        pending_diagnoses_destroy(tier->diagnoses);
    }
    drop_secondary_faults(matcher);

    free(matcher);
}

static void report_incident(Matcher *matcher, Tier *tier)
{
    Incident incident = tier->incident;
    tier->incident.seq = 0;
    if (incident.seq != 0)
        reporter_incident(matcher->setup.reporter, &incident);
}

void matcher_flush_incidents(Matcher *matcher)
{
    for (Tier *tier = matcher->lowest; tier < matcher->tiers + TIERS; tier++)
        report_incident(matcher, tier);
}

void matcher_flush_edge_incident(Matcher *matcher, double time)
{
    Tier *tier = &matcher->tiers[TIER_ALARM];
    if (tier->incident.place != VIOLATION_IN_MATCH && time >= tier->incident.until)
        report_incident(matcher, tier);
}

static void report_blames(Matcher *matcher, Tier *tier, Blames *blames, double time)
{
    for (SkoroBlame *blame = blames->items; blame < blames->items + blames->count; blame++) {
        if (state_levels_holds_states(matcher->setup.state_levels, blame->signal))
            state_blame_take_levels(matcher->setup.config, tier->monitor, blame);
    }
    if (!tier->state->is_raised)
        report_incident(matcher, tier);
    int64_t seq = distance_alarm_blame(tier->alarm, blames, time);
    double margin = blames->place == VIOLATION_IN_MATCH
                        ? 0
                        : MAX_LAGS_BEFORE_EDGE * check_config_max_lag(matcher->setup.config);
    /* The samples of an incident that is still open will show this signal too. */
    if (matcher->setup.reporter->listener->incident && tier->incident.seq == 0)
        tier->incident = (Incident){
            seq,
            REASON_DISTANCE,
            fmin(skoro_monitor_span(tier->monitor).since, blames->items[0].time - margin),
            time,
            time + matcher->aftermath,
            .place = blames->place};
    else if (tier->incident.secondary_seq == 0)
        tier->incident.secondary_seq = seq;
}

/* Returns the time from which the search for secondary faults compares the history again. */
static double prepare_secondary_faults(Matcher *matcher)
{
    if (!matcher->secondary_faults && matcher->options.signal_count > 1)
        matcher->secondary_faults = secondary_faults_create(
            &matcher->options, check_config_centre_lag(matcher->setup.config));
    return skoro_monitor_span(matcher_monitor(matcher)).until -
           2 * check_config_max_lag(matcher->setup.config);
}

/* Reports the signal, together with any others that have failed at the same time. */
static void report_with_secondary(Matcher *matcher, SkoroBlame blame, double time,
                                  ViolationPlace place, bool others_conform)
{
    Tier *tier = &matcher->tiers[TIER_ALARM];
    double from = prepare_secondary_faults(matcher);
    Blames blames = {{blame}, 1, place};
    if (matcher->secondary_faults && others_conform)
        secondary_faults_ignore_later(matcher->secondary_faults, blame.signal, tier->monitor, from);
    else if (matcher->secondary_faults)
        secondary_faults_ignore_blamed(matcher->secondary_faults, &blames, tier->monitor, from);
    report_blames(matcher, tier, &blames, time);
}

static void handle_violation(Matcher *matcher, Tier *tier, double time)
{
    bool is_alarm = tier == &matcher->tiers[TIER_ALARM];
    tier->has_violated = true;
    if (is_alarm)
        matcher->progress.last_violation = time;
    SkoroBlame blame;
    if (!distance_alarm_violate(tier->alarm, time) ||
        skoro_monitor_blame(tier->monitor, &blame) != SKORO_OK)
        return;
    if (state_levels_holds_states(matcher->setup.state_levels, blame.signal))
        blame.time = state_blame_time(matcher->setup.config, tier->monitor, blame);
    if (is_alarm)
        report_with_secondary(matcher, blame, time, VIOLATION_IN_MATCH,
                              skoro_monitor_others_conform(tier->monitor));
    else
        report_blames(matcher, tier, &(Blames){{blame}, 1, VIOLATION_IN_MATCH}, time);
}

void matcher_violate(Matcher *matcher, SkoroBlame blame, double time, ViolationPlace place)
{
    Tier *tier = &matcher->tiers[TIER_ALARM];
    tier->has_violated = true;
    tier->failed_beside_at = matcher->progress.last_violation =
        fmax(time, matcher->progress.last_violation);
    if (distance_alarm_violate(tier->alarm, tier->failed_beside_at))
        report_with_secondary(matcher, blame, time, place, false);
}

/* The part of the current match that counts towards clearing the alarm. */
static SkoroSpan good_span(const Tier *tier)
{
    SkoroSpan match = skoro_monitor_span(tier->monitor);
    match.since = fmax(match.since, tier->failed_beside_at);
    return match;
}

/* Returns true if a violation is suppressed. Beyond the gap itself, lost samples can explain one
 * failed match, but not that the next fails too before it has conformed. */
static bool apply_verdict(Matcher *matcher, Tier *tier, double time, GapProximity proximity)
{
    pending_diagnoses_follow(tier->diagnoses, tier->verdict == SKORO_VIOLATES);
    if (tier->verdict == SKORO_VIOLATES) {
        bool is_raised_in_run = tier->has_violated && tier->state->is_raised;
        if (proximity == WITHIN_GAP && !is_raised_in_run)
            return true;
        tier->is_suppressed = proximity == NEAR_GAP && !tier->is_suppressed && !is_raised_in_run;
        if (tier->is_suppressed)
            return true;
        handle_violation(matcher, tier, time);
    } else if (tier->verdict == SKORO_CONFORMS) {
        tier->is_suppressed = false;
        if (tier->state->is_raised)
            distance_alarm_conform(tier->alarm, good_span(tier));
    }
    if (tier->incident.seq != 0 && skoro_monitor_span(tier->monitor).until >= tier->incident.until)
        report_incident(matcher, tier);
    return false;
}

static void watch_secondary_faults(Matcher *matcher, SkoroSide side, double time,
                                   const double *values, GapProximity proximity)
{
    SkoroBlame blame;
    if (!matcher->tiers[TIER_ALARM].state->is_raised)
        drop_secondary_faults(matcher);
    else if (secondary_faults_push(matcher->secondary_faults, side, time, values, &blame) &&
             proximity == NO_GAP_NEARBY)
        report_with_secondary(matcher, blame, time, VIOLATION_IN_MATCH, false);
}

static inline bool needs_each_verdict(const Tier *tier)
{
    return tier->state->is_raised || tier->is_suppressed || tier->incident.seq != 0;
}

bool matcher_takes_blocks(const Matcher *matcher)
{
    const Tier *tier = matcher->lowest;
    return tier == &matcher->tiers[TIER_ALARM] && matcher->progress.conforms &&
           !needs_each_verdict(tier) && !matcher->secondary_faults;
}

MatcherResult matcher_feed(Matcher *matcher, const SkoroTrace rows[2], GapProximity proximity,
                           size_t taken[2])
{
    bool had_secondary_faults = matcher->secondary_faults != NULL, is_suppressed = false;
    Tier *tier = matcher->lowest;
    SkoroSide side = SKORO_REFERENCE;
    double time = NAN;
    for (;; tier++) {
        SkoroTrace left[2] = {rows[0], rows[1]};
        SkoroError error = skoro_monitor_feed(tier->monitor, &left[0], &left[1], &tier->verdict);
        taken[0] = rows[0].count - left[0].count;
        taken[1] = rows[1].count - left[1].count;
        if (error != SKORO_OK && taken[0] + taken[1] == 0)
            return MATCHER_FULL;
        side = taken[0] == 0 ||
               (taken[1] > 0 && rows[1].times[taken[1] - 1] >= rows[0].times[taken[0] - 1]);
        time = rows[side].times[taken[side] - 1];
        is_suppressed = (tier->verdict == SKORO_VIOLATES || needs_each_verdict(tier)) &&
                        apply_verdict(matcher, tier, time, proximity);
        if (tier == &matcher->tiers[TIER_ALARM])
            break;
    }
    matcher->progress.has_verdict |= tier->verdict != SKORO_WAITING;
    matcher->progress.conforms = tier->verdict == SKORO_CONFORMS;
    if (had_secondary_faults)
        watch_secondary_faults(matcher, side, time, rows[side].values, proximity);
    return is_suppressed ? MATCHER_SUPPRESSED : MATCHER_ACCEPTED;
}

void matcher_end_match(Matcher *matcher, MatchEnd end)
{
    matcher_flush_incidents(matcher);
    for (Tier *tier = matcher->lowest; tier < matcher->tiers + TIERS; tier++) {
        pending_diagnoses_close(tier->diagnoses);
        if (tier->verdict == SKORO_CONFORMS && tier->state->is_raised)
            distance_alarm_end_match(tier->alarm, good_span(tier),
                                     end == MATCH_END_RUN && tier->has_violated ? MATCH_END_GAP
                                                                                : end);
        tier->verdict = SKORO_WAITING;
    }
}

static void forget(Matcher *matcher, SkoroSide side)
{
    for (Tier *tier = matcher->lowest; tier < matcher->tiers + TIERS; tier++)
        skoro_monitor_forget(tier->monitor, side);
    if (matcher->secondary_faults)
        secondary_faults_forget(matcher->secondary_faults, side);
    matcher->progress.has_verdict = matcher->progress.conforms = false;
}

void matcher_forget(Matcher *matcher, SkoroSide side, MatchEnd end)
{
    matcher_end_match(matcher, end);

    forget(matcher, side);
}

void matcher_begin_run(Matcher *matcher, double epoch)
{
    matcher_end_match(matcher, MATCH_END_GAP);
    forget(matcher, SKORO_REFERENCE);
    forget(matcher, SKORO_SYSTEM);

    drop_secondary_faults(matcher);
    for (Tier *tier = matcher->lowest; tier < matcher->tiers + TIERS; tier++) {
        distance_alarm_begin_run(tier->alarm, epoch);
        tier->has_violated = tier->is_suppressed = false;
        tier->failed_beside_at = -INFINITY;
    }
    matcher->progress = (MatchProgress){.last_violation = -INFINITY, .epoch = epoch};
}

void matcher_clear(Matcher *matcher, double time, const char *message)
{
    for (Tier *tier = matcher->lowest; tier < matcher->tiers + TIERS; tier++)
        distance_alarm_clear(tier->alarm, time, message);
}

const MatchProgress *matcher_progress(const Matcher *matcher)
{
    return &matcher->progress;
}

uint64_t matcher_work(const Matcher *matcher)
{
    uint64_t work = matcher->past_secondary_work + secondary_faults_work(matcher->secondary_faults);
    for (const Tier *tier = matcher->lowest; tier < matcher->tiers + TIERS; tier++)
        work += skoro_monitor_work(tier->monitor);
    return work;
}

AlarmState matcher_alarm(const Matcher *matcher, size_t tier)
{
    return matcher->tiers[tier].state ? *matcher->tiers[tier].state : (AlarmState){0};
}

PendingDiagnoses *matcher_diagnoses(const Matcher *matcher)
{
    const Tier *tier = &matcher->tiers[TIER_ALARM];
    tier = tier->state->is_raised ? tier : matcher->lowest;
    return tier->state->is_raised ? tier->diagnoses : NULL;
}

const SkoroMonitor *matcher_monitor(const Matcher *matcher)
{
    return matcher->tiers[TIER_ALARM].monitor;
}

/* Whether the replay has rebuilt a search that ignores just the failed signals. */
static bool has_replayed_secondary_faults(const Matcher *matcher, const Names *failed)
{
    const Names *names = &matcher->setup.config->names;
    bool is_same = failed && matcher->secondary_faults;
    for (size_t k = 0; is_same && k < names->count; k++)
        is_same = secondary_faults_is_ignored(matcher->secondary_faults, k) ==
                  (names_find(failed, text_of(names->items[k])) != NO_NAME);
    return is_same;
}

static void restore_secondary_faults(Matcher *matcher)
{
    const Names *failed = distance_alarm_signals(matcher->tiers[TIER_ALARM].alarm);
    if (has_replayed_secondary_faults(matcher, failed))
        return;
    drop_secondary_faults(matcher);
    double from = failed ? prepare_secondary_faults(matcher) : NAN;
    for (size_t k = 0; failed && matcher->secondary_faults && k < failed->count; k++) {
        size_t signal = names_find(&matcher->setup.config->names, text_of(failed->items[k]));
        if (signal != NO_NAME)
            secondary_faults_ignore(matcher->secondary_faults, signal, matcher_monitor(matcher),
                                    from);
    }
}

typedef struct {
    bool has_violated, has_open_incident;
} SavedTier;

static const SavedField PROGRESS_FIELDS[] = {
    SAVED(MatchProgress, last_violation),
    {0},
};

static const SavedField TIER_FIELDS[] = {
    SAVED(SavedTier, has_violated),
    SAVED(SavedTier, has_open_incident),
    {0},
};

static void restore_tier(Tier *tier, const SavedTier *plain)
{
    tier->has_violated = plain->has_violated;
    if (tier->incident.seq == 0)
        return;
    tier->incident.seq = plain->has_open_incident ? tier->state->seq : 0;
    tier->incident.secondary_seq = 0;
}

void matcher_serialize(Matcher *matcher, SavedState *saved)
{
    saved_state_fields(saved, PROGRESS_FIELDS, &matcher->progress);
    for (Tier *tier = matcher->lowest; tier < matcher->tiers + TIERS; tier++) {
        distance_alarm_serialize(tier->alarm, saved);
        SavedTier plain = {tier->has_violated, tier->incident.seq != 0};
        if (saved_state_fields(saved, TIER_FIELDS, &plain))
            restore_tier(tier, &plain);
    }
    if (saved_state_is_read(saved))
        restore_secondary_faults(matcher);
}
