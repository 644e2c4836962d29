/* Notices when the two sides' stamps cannot be on one clock. */
#include "check.h"

/* Two sides that run live are no further apart than this, in seconds. */
static const double IN_STEP = 1;

static double whole_time(const Check *check, SkoroSide side)
{
    return check->gate.epoch + gate_latest(&check->gate, side);
}

static bool are_apart(const Check *check)
{
    const GateSide *sides = check->gate.sides;
    /* After an overrun, the side that is behind has a long way to catch up. */
    bool has_overrun =
        check_active(check) & 1U << REASON_OVERRUN && !(check_active(check) & 1U << REASON_CLOCK);
    double start = fmax(sides[0].first, sides[1].first);
    /* A clock that was set forward runs on after its leap, and leaves only a line to compare with.
     */
    for (const GateSide *side = sides; side < sides + 2; side++)
        start = side->newest > side->leap_end ? fmax(start, side->leap_end) : start;
    return !has_overrun && start - check_compared_until(check) > check->config->horizon;
}

static void raise_apart(Check *check)
{
    double reference = whole_time(check, SKORO_REFERENCE), system = whole_time(check, SKORO_SYSTEM);
    bool is_unit_wrong =
        time_unit_of_unix_time(reference) > 1 || time_unit_of_unix_time(system) > 1;
    check_raise(check, SKORO_SYSTEM, REASON_CLOCK, NULL,
                "the clocks do not overlap: the reference is at %.14g s and the system at %.14g s, "
                "an offset of %.14g s. "
                "%set `time_origin: first` on both streams, or `time_offset: %.14g` on the system",
                reference, system, reference - system, is_unit_wrong ? "Check `time_unit`, s" : "S",
                reference - system);
}

static void handle_lone_restart(Check *check, SkoroSide side)
{
    double other = gate_latest(&check->gate, !side);
    /* If the other side runs on in step with it, this side has only taken back a wrong stamp. */
    if (other > check->newest_then &&
        fabs(gate_latest(&check->gate, side) - other) <= IN_STEP + check->gate.slack) {
        gate_force(&check->gate, side);
        return;
    }
    check_raise(check, side, REASON_CLOCK, NULL,
                "the %s has restarted and is at %.14g s, but the %s has not and is at %.14g s; "
                "restart both, or set `time_offset`",
                STREAM_NAMES[side], whole_time(check, side), STREAM_NAMES[!side],
                whole_time(check, !side));
}

void check_watch_clocks(Check *check, double now, double patience)
{
    SkoroSide side =
        gate_awaits_run(&check->gate, SKORO_REFERENCE) ? SKORO_REFERENCE : SKORO_SYSTEM;
    bool has_restarted = gate_awaits_run(&check->gate, side);
    if (!has_restarted && !are_apart(check)) {
        check->apart_since = NAN;
        check_clear(check, SKORO_REFERENCE, REASON_CLOCK, "the clocks overlap again");
        check_clear(check, SKORO_SYSTEM, REASON_CLOCK, "the clocks overlap again");
    } else if (isnan(check->apart_since)) {
        check->apart_since = now;
        check->newest_then = gate_latest(&check->gate, !side);
    } else if (has_restarted && now - check->apart_since >= patience) {
        handle_lone_restart(check, side);
    } else if (!has_restarted && now - check->apart_since >= patience / 2) {
        raise_apart(check);
    }
}
