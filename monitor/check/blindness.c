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
    Names read; /* the signals that a memo has named */
};

Blindness *blindness_create(Announce *announce, void *context)
{
    Blindness *blindness = allocate(1, sizeof *blindness);
    *blindness = (Blindness){.announce = announce, .context = context};
    return blindness;
}

void blindness_destroy(Blindness *blindness)
{
    names_free(&blindness->read);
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

static void side_memo(Side *own, Names *read, Memo *memo)
{
    own->active = (unsigned)memo_index(memo, own->active, 1U << REASONS);
    for (Reason reason = 0; reason < REASONS; reason++) {
        if (!(own->active >> reason & 1U))
            continue;
        memo_real(memo, &own->detected_at[reason]);
        Text signal = text_of(own->signals[reason] ? own->signals[reason] : "");
        memo_text(memo, &signal);
        if (memo_is_read(memo)) {
            size_t place = names_add(read, signal);
            own->signals[reason] = signal.size > 0 ? read->items[place] : NULL;
        }
    }
}

void blindness_memo(Blindness *blindness, Memo *memo)
{
    for (size_t side = 0; side < 2; side++)
        side_memo(&blindness->sides[side], &blindness->read, memo);
    if (memo_is_read(memo))
        memset(blindness->counts, 0, sizeof blindness->counts);
}
