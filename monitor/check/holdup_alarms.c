#include "holdup_alarms.h"

static void watch_clocks(HoldupAlarms *alarms, Blindness *blindness, const Footing *footing,
                         const Outlook *outlook)
{
    Clocks clocks = holdup_clocks(footing);
    if (clocks == CLOCKS_MEET) {
        alarms->clocks_parted_at = NAN;
        for (SkoroSide side = 0; side < 2; side++)
            blindness_clear(blindness, side, REASON_CLOCK, runs_latest_time(footing->runs, side),
                            "the clocks overlap again");
        return;
    }
    alarms->clocks_parted_at = fmin(alarms->clocks_parted_at, outlook->now);
    double patience =
        fmax(outlook->streams[0].config->stale_after, outlook->streams[1].config->stale_after);
    if (outlook->now - alarms->clocks_parted_at <
        (clocks == CLOCKS_APART ? patience / 2 : patience))
        return;
    SkoroSide side = clocks != CLOCKS_REFERENCE_RESTARTED;
    Problem why;
    holdup_explain_clocks(footing, outlook, clocks, &why);
    blindness_raise(blindness, side, REASON_CLOCK, NULL, runs_latest_time(footing->runs, side),
                    why.text);
}

static void watch_silence(HoldupAlarms *alarms, Blindness *blindness, const Footing *footing,
                          const Outlook *outlook)
{
    /* Two streams that stop together are both stale, though one is a little ahead. */
    double moved_at = timeline_hearing(outlook->streams[SKORO_SYSTEM].timeline)->advanced_at;
    if (holdup_reference_leads(footing, 0))
        alarms->reference_led_at = fmax(alarms->reference_led_at, moved_at);
    /* A check that is behind has enough to do, and cannot tell whether the reference leads. */
    bool is_busy = footing->progress->is_behind &&
                   !blindness_is_raised(blindness, SKORO_REFERENCE, REASON_STALE);
    if (is_busy || holdup_reference_leads(footing, check_config_slack(footing->config)))
        alarms->reference_led_at = outlook->now;
    Problem why;
    for (SkoroSide side = 0; side < 2; side++) {
        bool is_reference = side == SKORO_REFERENCE;
        if (is_reference)
            alarms->is_reference_behind = holdup_is_behind(footing, outlook, &why);
        if (holdup_is_silent(outlook, side, is_reference ? alarms->reference_led_at : NAN, &why) ||
            (is_reference && alarms->is_reference_behind))
            blindness_raise(blindness, side, REASON_STALE, NULL,
                            runs_latest_time(footing->runs, side), why.text);
        else if (!is_reference || !outlook->model.is_halted)
            blindness_clear(blindness, side, REASON_STALE, runs_latest_time(footing->runs, side),
                            "its samples arrive again");
    }
}

void holdup_alarms_watch(HoldupAlarms *alarms, Blindness *blindness, const Footing *footing,
                         const Outlook *outlook)
{
    watch_clocks(alarms, blindness, footing, outlook);
    watch_silence(alarms, blindness, footing, outlook);
}
