#include "blindness.h"

#include <math.h>

#include "adapters/base/memory.h"

typedef struct {
    unsigned active;
    double detected_at[REASONS];
    const char *signals[REASONS];
} Side;

struct Blindness {
    Announce *announce;
    void *context;
    Side sides[2];
    uint64_t counts[REASONS];
};

Blindness *blindness_create(Announce *announce, void *context)
{
    Blindness *blindness = allocate(1, sizeof *blindness);
    *blindness = (Blindness){.announce = announce, .context = context};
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

bool blindness_is_raised(const Blindness *blindness, SkoroSide side, Reason reason)
{
    return blindness->sides[side].active >> reason & 1U;
}

unsigned blindness_active_on_either(const Blindness *blindness)
{
    return blindness->sides[0].active | blindness->sides[1].active;
}

uint64_t blindness_count(const Blindness *blindness, Reason reason)
{
    return blindness->counts[reason];
}
