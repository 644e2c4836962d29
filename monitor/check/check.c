#include "check.h"

#include "adapters/base/memory.h"
#include "alarms.h"
#include "skoro/analysis.h"

enum { TOLERANCES_OF_AFTERMATH = 10 };

double check_compared_until(const Check *check)
{
    double reference = check->gate.sides[0].newest, system = check->gate.sides[1].newest;
    return isnan(reference + system) ? NAN : fmin(reference, system);
}

static void forget_side(void *context, SkoroSide side)
{
    Check *check = context;
    check_settle_incidents(check);

    check->last_violation = -INFINITY;
    for (Judge *judge = check->judges; judge < check->judges + JUDGES; judge++) {
        if (judge->monitor)
            skoro_monitor_forget(judge->monitor, side);
        judge->verdict = SKORO_WAITING;
    }
}

static void judge_row(void *context, SkoroSide side, double time, const double *values)
{
    Check *check = context;

    for (Judge *judge = check->judges; judge < check->judges + JUDGES; judge++) {
        if (!judge->monitor)
            continue;
        if (skoro_monitor_push(judge->monitor, side, time, values, &judge->verdict) != SKORO_OK) {
            alarms_raise_overrun(check, side);
            gate_forget(&check->gate, side);
            return;
        }
        if (judge->verdict == SKORO_VIOLATES || judge->alarm.is_raised || judge->incident.seq != 0)
            alarms_apply_verdict(check, judge, time);
    }
}

static void take_row(void *context, double time, const double *values, bool follows_hole)
{
    CheckSide *own = context;
    if (!gate_add(&own->check->gate, own->side, time, values, follows_hole))
        alarms_raise_overrun(own->check, own->side);
}

void check_add(Check *check, SkoroSide side, double time, const double *values)
{
    Feed *feed = &check->sides[side].feed;
    FeedResult result = feed_add(feed, time, values);
    if (result == FEED_NOT_FINITE) {
        const char *signal = check->config->names.items[feed->culprit];
        check_raise(check, side, REASON_BAD_DATA, signal,
                    "the %s's %s is %s at t=%.14g, so it cannot be compared", STREAM_NAMES[side],
                    signal, isnan(feed->picked[feed->culprit]) ? "NaN" : "infinite",
                    feed->epoch + time);
    } else if (result == FEED_OVERRUN) {
        check_raise(
            check, side, REASON_OVERRUN, NULL,
            "more than `buffer` samples waited for a slower signal, and were dropped unchecked");
    }
    if (check->healing > 0) {
        alarms_heal(check, SKORO_REFERENCE);
        alarms_heal(check, SKORO_SYSTEM);
    }
}

void check_begin_run(Check *check, SkoroSide side, double epoch)
{
    feed_begin_run(&check->sides[side].feed, epoch);
    gate_begin_run(&check->gate, side, epoch);
}

void check_break(Check *check, SkoroSide side)
{
    feed_break(&check->sides[side].feed);
}

void check_flush(Check *check)
{
    for (size_t side = 0; side < 2; side++)
        joiner_reset(&check->sides[side].feed.joiner);
    gate_flush(&check->gate);
    check_settle_incidents(check);
}

void check_finish(Check *check)
{
    double time = fmax(check->gate.sides[0].newest, check->gate.sides[1].newest);
    for (Judge *judge = check->judges; judge < check->judges + JUDGES; judge++) {
        if (judge->monitor && judge->verdict == SKORO_WAITING && judge->raised_count == 0) {
            judge->verdict = skoro_monitor_finish(judge->monitor);
            alarms_apply_verdict(check, judge, time);
        }
    }
}

size_t check_held(const Check *check, SkoroSide side)
{
    double from = check_compared_until(check);
    return check->gate.sides[side].held.count +
           skoro_monitor_history(check->judges[JUDGE_ALARM].monitor, side,
                                 isnan(from) ? -INFINITY : from, INFINITY, NULL, NULL);
}

double check_mean_period(const Check *check)
{
    double period = 0;
    for (size_t side = 0; side < 2; side++) {
        const GateSide *rows = &check->gate.sides[side];
        period = fmax(period, (rows->newest - rows->first) / fmax(1, (double)rows->rows));
    }
    return period;
}

static bool create_judge(Check *check, Judge *judge, double threshold, const size_t buffers[2])
{
    SkoroOptions options = check_config_options(check->config);
    options.threshold = judge->threshold = threshold;
    /* An incident is taken after its aftermath, and must still hold the whole horizon before. */
    options.horizon = check->config->horizon + check->aftermath;
    options.buffers[0] = buffers[0];
    options.buffers[1] = buffers[1];
    return isnan(threshold) || skoro_monitor_create(&options, &judge->monitor) == SKORO_OK;
}

Check *check_create(const CheckSetup *setup)
{
    const CheckConfig *config = setup->config;
    Check *check = allocate(1, sizeof *check);
    *check = (Check){.config = config,
                     .rig = setup->rig,
                     .listener = setup->listener,
                     .policy = {config->clear_after, config->clear_samples},
                     .last_violation = -INFINITY,
                     .apart_since = NAN};
    if (setup->listener.incident)
        check->aftermath =
            fmax(TOLERANCES_OF_AFTERMATH * config->time_tolerance, config->horizon / 50);
    gate_init(&check->gate, config->names.count, check_config_slack(config), setup->buffers,
              (GateListener){judge_row, forget_side, check});
    for (SkoroSide side = 0; side < 2; side++) {
        CheckSide *own = &check->sides[side];
        *own = (CheckSide){.check = check, .side = side};
        feed_init(&own->feed, config, setup->columns[side], setup->buffers[side], take_row, own);
    }
    if (create_judge(check, &check->judges[JUDGE_WARNING], config->warn, setup->buffers) &&
        create_judge(check, &check->judges[JUDGE_ALARM], config->threshold, setup->buffers))
        return check;
    check_destroy(check);
    return NULL;
}

void check_destroy(Check *check)
{
    if (!check)
        return;
    for (size_t side = 0; side < 2; side++)
        feed_free(&check->sides[side].feed);
    for (size_t k = 0; k < JUDGES; k++)
        skoro_monitor_destroy(check->judges[k].monitor);
    gate_free(&check->gate);
    free(check);
}
