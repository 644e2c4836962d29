#include "audit.h"

#include "adapters/base/memory.h"
#include "intent.h"
#include "results.h"

static const double ROUNDING = 1e-5;

/* What has arrived by some moment. */
typedef struct {
    size_t next;
    Span received[2][MAX_TRUE_RUNS]; /* the times of the packets that no mishap affected */
    Span sent[2][MAX_TRUE_RUNS];     /* the times of all the packets */
    double system_at;                /* when the system's last packet arrived */
} Arrived;

typedef struct {
    bool is_alarmed, is_reported;
    Verdict verdict;
    LostTime lost;
} ReportedRun;

/* The `distance` events since the last report, which belong to the run that is reported next. */
typedef struct {
    bool is_raised;
    AlarmEvent first;  /* that was raised; its texts are not valid, except for its signal */
    double cleared_at; /* the first clearing after that; or NaN */
} PendingAlarms;

struct Audit {
    const TrueRig *rig;
    const Scenario *scenario;
    const Mishaps *mishaps;
    const Traffic *traffic;
    TrialTotals *totals;
    Arrived by_now, long_ago;
    ReportedRun reported[MAX_TRUE_RUNS];
    PendingAlarms pending;
    Problem failure;
};

#define REQUIRE(audit, condition, ...)                                                             \
    ((void)((condition) || (audit)->failure.text[0] != '\0' ||                                     \
            FAIL(&(audit)->failure, __VA_ARGS__)))

Audit *audit_create(const TrueRig *rig, TrialTotals *totals)
{
    Audit *audit = allocate(1, sizeof *audit);
    *audit =
        (Audit){rig, &rig->scenario, &rig->mishaps, &rig->traffic, totals, .by_now.system_at = NAN};
    for (size_t side = 0; side < 2; side++) {
        for (size_t run = 0; run < MAX_TRUE_RUNS; run++)
            audit->by_now.received[side][run] = audit->by_now.sent[side][run] = (Span){NAN, NAN};
    }
    audit->long_ago = audit->by_now;
    return audit;
}

void audit_destroy(Audit *audit)
{
    free(audit);
}

static void widen(Span *span, double time)
{
    *span = (Span){fmin(span->from, time), fmax(span->until, time)};
}

static void catch_up(const Audit *audit, Arrived *arrived, double moment)
{
    const Traffic *traffic = audit->traffic;
    for (; arrived->next < traffic->count && traffic->packets[arrived->next].arrives_at <= moment;
         arrived->next++) {
        const Packet *packet = &traffic->packets[arrived->next];
        /* The time before a trigger need not be counted on a topic that trails. */
        if (!packet->is_extra && !packet->is_change &&
            (packet->time >= 0 || !audit->scenario->has_topic_each))
            widen(&arrived->received[packet->side][packet->run], packet->time);
        widen(&arrived->sent[packet->side][packet->run], packet->time);
        if (packet->side == SKORO_SYSTEM)
            arrived->system_at = packet->arrives_at;
    }
}

static double total_of(const Span spans[MAX_TRUE_RUNS])
{
    double total = 0;
    for (size_t run = 0; run < MAX_TRUE_RUNS; run++)
        total += fmax(0, spans[run].until - spans[run].from);
    return total;
}

/* The span in which a fault's alarm may come. */
static Span around(const Scenario *scenario, Span span)
{
    double margin = 3 * scenario->max_lag + 3 * scenario->longest_step;
    return (Span){span.from - margin, span.until + margin};
}

static bool is_whole(const Audit *audit, size_t run)
{
    return true_rig_is_whole(audit->rig, run);
}

/* Whether a filter may be as long as the run, which then proves nothing. */
static bool is_smoothed_away(const Scenario *scenario, size_t run)
{
    return scenario->intent.smooth > 0 &&
           scenario->runs[run].length - scenario->longest_step <= scenario->intent.smooth;
}

/* Whether every run can be compared in full, so that no health alarm has a cause. */
static bool are_all_whole(const Audit *audit)
{
    for (size_t run = 0; run < audit->scenario->run_count; run++) {
        if (!is_whole(audit, run) || audit->rig->probes[run].is_planted ||
            is_smoothed_away(audit->scenario, run))
            return false;
    }
    return true;
}

/* Whether a mishap may have hidden the run's trigger, which makes its times meaningless. A topic
 * that leads the trigger may also lose what it sent before a gap. */
static bool may_lack_origin(const Audit *audit, size_t run)
{
    Span before = {-INFINITY, audit->scenario->has_topic_each ? INFINITY : 0};
    return audit->scenario->intent.has_trigger && mishaps_touch(audit->mishaps, run, before);
}

static bool have_all_origins(const Audit *audit)
{
    for (size_t run = 0; run < audit->scenario->run_count; run++) {
        if (may_lack_origin(audit, run))
            return false;
    }
    return true;
}

/* Whether the model is taking a step so long that the system waits `stale_after` for its end. */
static bool awaits_long_step(const Audit *audit)
{
    const Scenario *scenario = audit->scenario;
    const Packet *packets = audit->traffic->packets, *last = NULL;
    for (const Packet *packet = packets; packet < packets + audit->traffic->count; packet++) {
        if (packet->side != SKORO_REFERENCE)
            continue;
        if (last && packet >= packets + audit->by_now.next) {
            double needed_at = scenario->runs[last->run].starts_at + last->time - scenario->max_lag;
            return packet->arrives_at - fmax(last->arrives_at, needed_at) > scenario->stale_after;
        }
        last = packet;
    }
    return false;
}

/* Whether a `stale` alarm has a cause. A model that falls silent because it is ahead is no
 * cause. */
static bool may_be_stale(const Audit *audit)
{
    const Scenario *scenario = audit->scenario;
    double pause = scenario->pause +
                   (scenario->intent.has_trigger ? LONGEST_LEAD * scenario->longest_step : 0);
    return audit->by_now.next == audit->traffic->count || scenario->model_pace > 1 ||
           fmax(pause, fabs(scenario->model_delay)) > scenario->stale_after / 4 ||
           awaits_long_step(audit);
}

void audit_alarm(Audit *audit, const AlarmEvent *event)
{
    if (!event->is_raised) {
        REQUIRE(audit, (event->reason == REASON_DISTANCE) == (event->diagnosis.kind != FAULT_NONE),
                "a cleared `%s` alarm is wrong about having a diagnosis",
                REASON_NAMES[event->reason]);
        if (event->reason == REASON_DISTANCE && audit->pending.is_raised)
            audit->pending.cleared_at = fmin(audit->pending.cleared_at, event->cleared_at);
        return;
    }
    if (event->reason != REASON_DISTANCE) {
        REQUIRE(audit,
                (event->reason == REASON_STALE && may_be_stale(audit)) || !are_all_whole(audit),
                "a false `%s` alarm: %s", REASON_NAMES[event->reason], event->message);
        return;
    }
    if (!audit->pending.is_raised)
        audit->pending = (PendingAlarms){true, *event, NAN};
}

static void judge_alarms(Audit *audit, size_t run)
{
    const Scenario *scenario = audit->scenario;
    const AlarmEvent *event = &audit->pending.first;
    const Fault *fault = &scenario->runs[run].fault;
    const Probe *probe = &audit->rig->probes[run];
    double origin = scenario->runs[run].origin, time = event->detected_at - origin;
    /* A line leads to a probe from the sample before it, which a variable step may put far back. */
    bool is_of_probe =
        probe->is_planted &&
        (scenario->is_variable || time >= around(scenario, (Span){probe->time, probe->time}).from -
                                              scenario_slow_period(scenario));
    bool is_of_fault = fault->is_planted && time >= around(scenario, fault->span).from &&
                       (isnan(event->reference) || floor(event->reference / BAND) == (double)run ||
                        scenario->intent.windows.has_garbage);
    REQUIRE(audit, is_of_probe || is_of_fault, "a false alarm in run %zu at t=%g", run + 1, time);
    /* An edge may explain an offset for a while, and a whole good run may clear an alarm. */
    double cleared_at = audit->pending.cleared_at - origin;
    REQUIRE(audit,
            !(is_of_fault && fault->alternates &&
              cleared_at < fault->span.until - 2 * scenario->longest_step) ||
                !is_whole(audit, run),
            "the alarm of run %zu cleared at t=%g, while its fault went on", run + 1, cleared_at);
    /* At the deciding sample, a healthy signal whose edge is late can look as wrong as the faulty
     * one. */
    audit->totals->misblamed += is_of_fault && !audit->reported[run].is_alarmed &&
                                strcmp(event->signal, TRUE_NAMES[fault->signal]) != 0;
    audit->reported[run].is_alarmed = true;
    audit->pending.is_raised = false;
}

void audit_run(Audit *audit, const RunReport *report)
{
    size_t run = run_index_of(report);
    bool is_known = run < audit->scenario->run_count;
    REQUIRE(audit, is_known, "there never was a run %s", report->run.text);
    if (!is_known)
        return;
    if (audit->pending.is_raised && report->pair > 0)
        judge_alarms(audit, run);
    /* The report that comes when the streams pause is the one that users act on. */
    REQUIRE(audit,
            report->verdict != VERDICT_CONFORMS || !audit->rig->probes[run].is_planted ||
                !is_whole(audit, run),
            "run %zu was reported to conform with a gross error", run + 1);
    ReportedRun *reported = &audit->reported[run];
    reported->is_reported = true;
    reported->lost = report->incomplete_reasons->lost;
    reported->verdict = reported->verdict == VERDICT_VIOLATES ? reported->verdict : report->verdict;
}

/* Whether the run's rows form one polyline on each side. */
static bool is_plain(const Audit *audit, size_t run)
{
    const Scenario *scenario = audit->scenario;
    return is_whole(audit, run) && !scenario->intent.has_condition &&
           !scenario_has_windows(scenario) && !scenario->has_topic_each && !scenario->has_changes &&
           scenario->slow_steps[0] == 0 && isinf(scenario->bounds.from) &&
           !scenario->runs[run].is_equal_capture &&
           scenario->runs[run].pause.from > scenario->runs[run].pause.until;
}

/* An upper bound on the compared time. Until a run has its verdict, its newest time tolerance
 * cannot have failed yet. */
static double max_compared(const Audit *audit)
{
    const Scenario *scenario = audit->scenario;
    double total = 0;
    for (size_t run = 0; run < scenario->run_count; run++) {
        Span reference = audit->by_now.sent[SKORO_REFERENCE][run],
             system = audit->by_now.sent[SKORO_SYSTEM][run];
        bool is_open = is_plain(audit, run) && !audit->reported[run].is_reported;
        double until = is_open ? fmin(reference.until, system.until) - scenario->max_lag
                               : fmin(reference.until + scenario->max_lag, system.until);
        if (!isnan(reference.from + system.from))
            total += fmax(0, fmin(until, scenario->bounds.until) -
                                 fmax(system.from, scenario->bounds.from));
    }
    return total;
}

/* Whether the system is in a run that has surely begun, and has not reached the check's `from`. */
static bool is_before_from(const Audit *audit)
{
    const Scenario *scenario = audit->scenario;
    size_t run = scenario->run_count - 1;
    while (run > 0 && isnan(audit->by_now.sent[SKORO_SYSTEM][run].until))
        run--;
    double time = audit->by_now.sent[SKORO_SYSTEM][run].until;
    return audit->mishaps->count == 0 && !scenario->has_topic_each &&
           time > 6 * scenario->longest_step && time < scenario->bounds.from;
}

void audit_status(Audit *audit, const CheckStatus *status, double now)
{
    /* The monitor reads the clock only at each tick. */
    static const double LEEWAY = 1.1;
    const Scenario *scenario = audit->scenario;
    double long_ago = now - LEEWAY * scenario->stale_after;
    catch_up(audit, &audit->by_now, now);
    catch_up(audit, &audit->long_ago, long_ago);
    Coverage parts = status->coverage;
    double covered = parts.compared + parts.excluded + parts.lost;
    REQUIRE(audit,
            fmin(fmin(parts.compared, parts.excluded), fmin(parts.lost, parts.pending)) >=
                -ROUNDING,
            "a part of the coverage is below 0 at %.3f", now);
    REQUIRE(audit, covered + parts.pending <= total_of(audit->by_now.sent[SKORO_SYSTEM]) + ROUNDING,
            "the coverage has more than was sent at %.3f", now);
    REQUIRE(audit, parts.compared <= max_compared(audit) + ROUNDING,
            "more is counted as compared than both sides have sent, at %.3f", now);
    if (status->state != CHECK_OK)
        return;
    audit->totals->oks++;
    REQUIRE(audit, !is_before_from(audit), "\"ok\" at %.3f, before `from`", now);
    REQUIRE(audit, audit->by_now.system_at >= long_ago,
            "\"ok\" at %.3f, though the system is silent", now);
    REQUIRE(audit,
            covered >= total_of(audit->long_ago.received[SKORO_SYSTEM]) - 2 * scenario->max_lag -
                           ROUNDING ||
                !have_all_origins(audit),
            "\"ok\" at %.3f, with the coverage behind", now);
}

static bool is_reported_lost(const Audit *audit, size_t run, double time)
{
    const LostTime *lost = &audit->reported[run].lost;
    time += audit->scenario->runs[run].origin;
    for (const LostSpan *item = lost->items; item < lost->items + lost->count; item++) {
        if (item->from - ROUNDING <= time && time <= item->until + ROUNDING)
            return true;
    }
    return false;
}

/* Whether the system's sample never arrived, in a step that `max_gap` allows. */
static bool is_allowed_to_miss(const Audit *audit, size_t run, size_t signal, double time)
{
    Span step = {-INFINITY, INFINITY};
    const Packet *packets = audit->traffic->packets;
    for (const Packet *packet = packets; packet < packets + audit->traffic->count; packet++) {
        if (packet->side != SKORO_SYSTEM || packet->run != run || packet->is_extra ||
            isnan(packet->values[signal]))
            continue;
        if (fabs(packet->time - time) <= ROUNDING)
            return false;
        step = packet->time < time ? (Span){fmax(step.from, packet->time), step.until}
                                   : (Span){step.from, fmin(step.until, packet->time)};
    }
    return step.until - step.from <= audit->scenario->max_gap;
}

/* A model with variable steps may step across the edge of a condition, by as much as a ramp. */
static bool may_be_excluded(const Scenario *scenario, size_t run, double time)
{
    double reach = 2 * scenario->max_lag;
    return scenario->is_variable &&
           !intent_wants_all(scenario, run, (Span){time - reach, time + reach});
}

/* For a fault that raised no alarm: each sample that would have proved it must be reported as lost,
 * whether or not it arrived. The monitor cannot report a time beyond all that either side has
 * delivered, or a run of one instant. */
static void require_fault_lost(Audit *audit, size_t run)
{
    const Scenario *scenario = audit->scenario;
    const TrueRun *truth = &scenario->runs[run];
    REQUIRE(audit, audit->reported[run].verdict == VERDICT_INCOMPLETE,
            "the fault in run %zu was lost in silence", run + 1);
    double step = scenario->steps[SKORO_SYSTEM][truth->fault.signal];
    Span known = audit->by_now.received[SKORO_SYSTEM][run];
    widen(&known, audit->by_now.received[SKORO_REFERENCE][run].from);
    widen(&known, audit->by_now.received[SKORO_REFERENCE][run].until);
    if (known.from == known.until || may_lack_origin(audit, run))
        return;
    double lead = truth->leads[SKORO_SYSTEM];
    for (size_t k = (size_t)ceil(fmax(0, known.from + lead) / step);
         (double)k * step - lead <= fmin(known.until, truth->system_length); k++) {
        double time = (double)k * step - lead;
        REQUIRE(audit,
                !scenario_proves_fault(scenario, run, time) || is_reported_lost(audit, run, time) ||
                    is_allowed_to_miss(audit, run, truth->fault.signal, time) ||
                    may_be_excluded(scenario, run, time),
                "the fault in run %zu is neither alarmed nor reported as lost at t=%g", run + 1,
                time);
    }
}

/* Whether the condition holds, after `from`, for a span that is long enough to be compared. */
static bool is_wanted_after(const Scenario *scenario, size_t run, double from)
{
    double step = scenario->longest_step,
           length = (scenario_has_windows(scenario) ? 2 * step : 4 * scenario->max_lag + 6 * step) +
                    2 * scenario_slow_period(scenario);
    const TrueRun *own = &scenario->runs[run];
    double end = own->is_equal_capture ? own->system_length : own->length,
           until = fmin(end, scenario->bounds.until) - length;
    for (size_t k = (size_t)(fmax(from, scenario->bounds.from) / step); (double)k * step < until;
         k++) {
        if (intent_wants_all(scenario, run, (Span){(double)k * step, (double)k * step + length}))
            return true;
    }
    return !scenario->intent.has_condition && !scenario_has_windows(scenario);
}

/* The run's only mishap, if it has one of this kind and no other; or null. */
static const Mishap *only_mishap(const Audit *audit, size_t run, MishapKind kind)
{
    const Mishap *found = NULL;
    for (const Mishap *item = audit->mishaps->items;
         item < audit->mishaps->items + audit->mishaps->count; item++) {
        if (item->runs[0] > run || item->runs[1] < run)
            continue;
        if (found || item->kind != kind)
            return NULL;
        found = item;
    }
    return found;
}

/* A dropout is a gap, and an unusable value hides no fault in another signal. */
static void judge_damage(Audit *audit, size_t run)
{
    const Scenario *scenario = audit->scenario;
    const Fault *fault = &scenario->runs[run].fault;
    const Mishap *dropout = only_mishap(audit, run, MISHAP_DROPOUT),
                 *unusable = only_mishap(audit, run, MISHAP_UNUSABLE);
    Span wanted = dropout ? span_intersection(dropout->span, scenario->bounds) : (Span){1, 0};
    if (wanted.until - wanted.from > scenario->longest_step &&
        intent_wants_all(scenario, run, span_widened(wanted, 2 * scenario->max_lag)) &&
        wanted.from < scenario->runs[run].system_length)
        REQUIRE(audit, audit->reported[run].verdict != VERDICT_CONFORMS,
                "run %zu conforms with a dropout", run + 1);
    if (unusable && fault->is_planted && fault->signal != unusable->signal &&
        isfinite(fault->span.until))
        REQUIRE(audit, audit->reported[run].is_alarmed,
                "an unusable value hid the fault in run %zu", run + 1);
}

/* A stall can put a straggler back in its place. */
static bool is_overtaken(const Audit *audit, const Packet *straggler)
{
    const Packet *packets = audit->traffic->packets;
    for (const Packet *packet = packets; packet < packets + audit->traffic->count; packet++) {
        if (packet->side == straggler->side && packet->topic == straggler->topic &&
            packet->run == straggler->run && packet->time >= straggler->time && !packet->is_change)
            return packet->time > straggler->time;
    }
    return false;
}

/* A sample that arrives and is dropped could not have failed its run, so the run must not conform.
 * The exceptions are those in docs/streams.md: it is beyond the other side's samples, it comes
 * after the next run has begun, or `max_gap` may allow it. */
static void judge_dropped_sample(Audit *audit, size_t run, MishapKind kind)
{
    const Scenario *scenario = audit->scenario;
    const Mishap *mishap = only_mishap(audit, run, kind);
    if (!mishap || mishap->first.run != run || !isnan(scenario->max_gap) ||
        (kind == MISHAP_STRAGGLER &&
         (mishap->runs[1] > run || !is_overtaken(audit, &mishap->first))))
        return;
    double time = mishap->first.time;
    /* A solver's first step may be under half of its second. */
    if (scenario->is_variable && mishap->side == SKORO_REFERENCE && kind == MISHAP_WILD &&
        time == 0)
        return;
    Span checked = span_intersection(scenario->bounds, audit->by_now.received[!mishap->side][run]);
    if (span_clip(checked, time) == time && time >= 0 &&
        intent_wants_all(scenario, run, around(scenario, (Span){time, time})))
        REQUIRE(audit, audit->reported[run].verdict != VERDICT_CONFORMS,
                "run %zu conforms without its sample at t=%g", run + 1, time);
}

/* A system that aborts by just as much as its trigger came later has a capture of equal length. */
static bool is_cut_short(const Scenario *scenario, const TrueRun *run)
{
    double allowed = scenario->max_lag + 2 * scenario->longest_step,
           later = run->leads[SKORO_SYSTEM] - run->leads[SKORO_REFERENCE];
    return run->system_length < fmin(run->length, scenario->bounds.until) - allowed &&
           !(later > 0 && fabs(run->length - run->system_length - later) <= allowed);
}

/* Whether both sides have every signal from the run's start to its end, within a time tolerance. */
static bool is_regular(const Scenario *scenario, size_t run)
{
    const TrueRun *own = &scenario->runs[run];
    return !scenario->intent.has_condition && !scenario_has_windows(scenario) &&
           !scenario->intent.has_trigger && scenario->slow_steps[0] == 0 &&
           own->pause.from > own->pause.until && own->length > 2 * scenario->max_lag;
}

static void conclude_run(Audit *audit, size_t run)
{
    const Scenario *scenario = audit->scenario;
    const TrueRun *truth = &scenario->runs[run];
    const ReportedRun *reported = &audit->reported[run];
    if (isnan(audit->by_now.received[SKORO_SYSTEM][run].from))
        return;
    audit->totals->runs++;
    audit->totals->faults += truth->fault.is_planted;
    audit->totals->faults_alarmed += truth->fault.is_planted && reported->is_alarmed;
    REQUIRE(audit, reported->is_reported, "run %zu has no verdict", run + 1);
    REQUIRE(audit, reported->is_alarmed == (reported->verdict == VERDICT_VIOLATES),
            "the verdict of run %zu does not agree with its alarms", run + 1);
    judge_damage(audit, run);
    judge_dropped_sample(audit, run, MISHAP_STRAGGLER);
    judge_dropped_sample(audit, run, MISHAP_WILD);
    if (audit->rig->probes[run].is_planted || is_smoothed_away(scenario, run))
        return;
    if (truth->fault.is_planted && !reported->is_alarmed) {
        REQUIRE(audit, !is_whole(audit, run), "the fault in run %zu was missed", run + 1);
        require_fault_lost(audit, run);
    } else if (intent_wants_none(scenario, run, (Span){0, truth->length})) {
        REQUIRE(audit, reported->verdict == VERDICT_INCOMPLETE, "run %zu was never wanted, and %s",
                run + 1, VERDICT_NAMES[reported->verdict]);
    } else if (!truth->fault.is_planted && is_whole(audit, run) &&
               is_wanted_after(scenario, run, 0)) {
        REQUIRE(audit, reported->verdict == VERDICT_CONFORMS, "the good run %zu is %s", run + 1,
                VERDICT_NAMES[reported->verdict]);
        REQUIRE(audit, reported->lost.count == 0 || !is_regular(scenario, run),
                "the good run %zu has lost time", run + 1);
    } else if (is_cut_short(scenario, truth) &&
               is_wanted_after(scenario, run, truth->system_length + scenario->max_lag) &&
               !mishaps_touch(audit->mishaps, run,
                              (Span){truth->length - scenario->longest_step, INFINITY})) {
        REQUIRE(audit, reported->verdict != VERDICT_CONFORMS, "run %zu was cut short, and conforms",
                run + 1);
    }
}

static double total_reported_lost(const Audit *audit, const Span within[MAX_TRUE_RUNS])
{
    double total = 0;
    for (size_t run = 0; run < audit->scenario->run_count; run++) {
        const LostTime *lost = &audit->reported[run].lost;
        Span own = span_shifted(within[run], audit->scenario->runs[run].origin);
        for (const LostSpan *item = lost->items; item < lost->items + lost->count; item++)
            total += isnan(own.from) ? 0 : span_clip(own, item->until) - span_clip(own, item->from);
    }
    return total;
}

const char *audit_conclude(Audit *audit, const CheckStatus *status)
{
    catch_up(audit, &audit->by_now, INFINITY);
    for (size_t run = 0; run < audit->scenario->run_count; run++)
        conclude_run(audit, run);
    REQUIRE(audit, !audit->pending.is_raised, "an alarm belongs to no run");
    Coverage parts = status->coverage;
    double covered = parts.compared + parts.excluded + parts.lost;
    REQUIRE(audit, parts.pending <= ROUNDING, "%g s are pending at the end", parts.pending);
    REQUIRE(audit,
            covered >= total_of(audit->by_now.received[SKORO_SYSTEM]) - ROUNDING &&
                covered <= total_of(audit->by_now.sent[SKORO_SYSTEM]) + ROUNDING,
            "the coverage adds up to %.6f s, and the system sent %.6f s", covered,
            total_of(audit->by_now.sent[SKORO_SYSTEM]));
    double min = total_reported_lost(audit, audit->by_now.received[SKORO_SYSTEM]),
           max = total_reported_lost(audit, audit->by_now.sent[SKORO_SYSTEM]);
    double rounding = ROUNDING;
    for (size_t run = 0; run < audit->scenario->run_count; run++) {
        size_t count = audit->reported[run].lost.count;
        /* A run that has lost many spans reports its earliest as one. */
        min = count == MAX_LOST_SPANS ? 0 : min;
        rounding += (double)count * DBL_EPSILON * audit->scenario->runs[run].origin;
    }
    REQUIRE(audit,
            !have_all_origins(audit) ||
                (parts.lost >= min - rounding && parts.lost <= max + rounding),
            "%g s are lost, and the runs report %g s", parts.lost, min);
    REQUIRE(audit, status->state != CHECK_OK, "\"ok\" after the end");
    audit->totals->samples += audit->traffic->count;
    audit->totals->mishaps += audit->mishaps->count;
    return audit->failure.text[0] != '\0' ? audit->failure.text : NULL;
}
