#include "blindness.h"

#include "adapters/base/memory.h"

static const unsigned HEALING_REASONS =
    1U << REASON_GAP | 1U << REASON_BAD_DATA | 1U << REASON_OVERRUN;

typedef struct {
    unsigned active;
    double detected_at[REASONS];
    const char *signals[REASONS];
    Position last_loss;
    double seconds_then; /* the totals when the comparison had passed it; NaN until it has */
    uint64_t steps_then;
} Side;

struct Blindness {
    Policy policy;
    Announce *announce;
    void *context;
    Side sides[2];
    uint64_t counts[REASONS];
};

Blindness *blindness_create(const Policy *policy, Announce *announce, void *context)
{
    Blindness *blindness = allocate(1, sizeof *blindness);
    *blindness = (Blindness){.policy = *policy, .announce = announce, .context = context};
    return blindness;
}

void blindness_destroy(Blindness *blindness)
{
    free(blindness);
}

static void announce(Blindness *blindness, SkoroSide side, Reason reason, double cleared_at,
                     const char *message)
{
    const Side *own = &blindness->sides[side];
    blindness->announce(blindness->context, &(AlarmEvent){.is_raised = own->active >> reason & 1U,
                                                          .reason = reason,
                                                          .stream = STREAM_NAMES[side],
                                                          .signal = own->signals[reason],
                                                          .detected_at = own->detected_at[reason],
                                                          .cleared_at = cleared_at,
                                                          .reference = NAN,
                                                          .system = NAN,
                                                          .threshold = NAN,
                                                          .message = message});
}

void blindness_raise(Blindness *blindness, SkoroSide side, Reason reason, const char *signal,
                     double at, const char *message)
{
    Side *own = &blindness->sides[side];
    if (own->active >> reason & 1U)
        return;
    own->active |= 1U << reason;
    own->detected_at[reason] = at;
    own->signals[reason] = signal;
    blindness->counts[reason]++;
    announce(blindness, side, reason, NAN, message);
}

void blindness_clear(Blindness *blindness, SkoroSide side, Reason reason, double at,
                     const char *message)
{
    Side *own = &blindness->sides[side];
    if (!(own->active >> reason & 1U))
        return;
    own->active &= ~(1U << reason);
    announce(blindness, side, reason, at, message);
}

void blindness_mark_loss(Blindness *blindness, SkoroSide side, Position position)
{
    Side *own = &blindness->sides[side];
    if (position.run >= own->last_loss.run)
        own->last_loss = position;
    own->seconds_then = NAN;
}

void blindness_heal(Blindness *blindness, SkoroSide side, Position position, double at,
                    double seconds, uint64_t steps)
{
    Side *own = &blindness->sides[side];
    if (isnan(own->seconds_then)) {
        if (position.run < own->last_loss.run ||
            (position.run == own->last_loss.run && !(position.time >= own->last_loss.time)))
            return;
        own->seconds_then = seconds;
        own->steps_then = steps;
    }
    if (seconds == own->seconds_then ||
        !policy_is_met(&blindness->policy, seconds - own->seconds_then, steps - own->steps_then))
        return;
    for (Reason reason = 0; reason < REASONS; reason++) {
        if (HEALING_REASONS >> reason & 1U)
            blindness_clear(blindness, side, reason, at, "its samples are being compared again");
    }
}

unsigned blindness_active(const Blindness *blindness, SkoroSide side)
{
    return blindness->sides[side].active;
}

unsigned blindness_active_on_either(const Blindness *blindness)
{
    return blindness->sides[0].active | blindness->sides[1].active;
}

bool blindness_may_heal(const Blindness *blindness)
{
    return blindness_active_on_either(blindness) & HEALING_REASONS;
}

uint64_t blindness_count(const Blindness *blindness, Reason reason)
{
    return blindness->counts[reason];
}
