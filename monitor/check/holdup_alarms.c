#include "holdup_alarms.h"

static void watch_clocks(Watchdog *alarms, HealthAlarms *health,
                         const CheckProgress *check_progress, const TickContext *tick)
{
    Clocks clocks = watchdog_clocks(check_progress);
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
        else if (!is_reference || !tick->model.is_halted)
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
