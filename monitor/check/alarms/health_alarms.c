#include "health_alarms.h"

#include <math.h>

#include "adapters/base/memory.h"

typedef struct {
    unsigned active;
    double detected_at[REASONS];
    const char *signals[REASONS];
} Side;

struct HealthAlarms {
    EmitAlarm *emit_alarm;
    void *context;
    Side sides[2];
    uint64_t counts[REASONS];
    Names read; /* the signals that a memo has named */
};

HealthAlarms *health_alarms_create(EmitAlarm *emit_alarm, void *context)
{
    HealthAlarms *health = allocate(1, sizeof *health);
    *health = (HealthAlarms){.emit_alarm = emit_alarm, .context = context};
    return health;
}

void health_alarms_destroy(HealthAlarms *health)
{
    names_free(&health->read);
    free(health);
}

static void emit_alarm(HealthAlarms *health, SkoroSide side, AlarmReason reason, double cleared_at,
                       const char *message)
{
    const Side *own = &health->sides[side];
    health->emit_alarm(health->context, &(AlarmEvent){.is_raised = own->active >> reason & 1U,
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

void health_alarms_raise(HealthAlarms *health, SkoroSide side, AlarmReason reason,
                         const char *signal, double at, const char *message)
{
    Side *own = &health->sides[side];
    if (own->active >> reason & 1U)
        return;
    own->active |= 1U << reason;
    own->detected_at[reason] = at;
    own->signals[reason] = signal;
    health->counts[reason]++;
    emit_alarm(health, side, reason, NAN, message);
}

void health_alarms_clear(HealthAlarms *health, SkoroSide side, AlarmReason reason, double at,
                         const char *message)
{
    Side *own = &health->sides[side];
    if (!(own->active >> reason & 1U))
        return;
    own->active &= ~(1U << reason);
    emit_alarm(health, side, reason, at, message);
}

bool health_alarms_is_raised(const HealthAlarms *health, SkoroSide side, AlarmReason reason)
{
    return health->sides[side].active >> reason & 1U;
}

unsigned health_alarms_active_on_either(const HealthAlarms *health)
{
    return health->sides[0].active | health->sides[1].active;
}

uint64_t health_alarms_count(const HealthAlarms *health, AlarmReason reason)
{
    return health->counts[reason];
}

static void side_serialize(Side *own, Names *read, SavedState *saved)
{
    own->active = (unsigned)memo_index(saved, own->active, 1U << REASONS);
    for (AlarmReason reason = 0; reason < REASONS; reason++) {
        if (!(own->active >> reason & 1U))
            continue;
        memo_real(saved, &own->detected_at[reason]);
        Text signal = text_of(own->signals[reason] ? own->signals[reason] : "");
        memo_text(saved, &signal);
        if (saved_state_is_read(saved)) {
            size_t place = names_add(read, signal);
            own->signals[reason] = signal.size > 0 ? read->items[place] : NULL;
        }
    }
}

void health_alarms_serialize(HealthAlarms *health, SavedState *saved)
{
    for (size_t side = 0; side < 2; side++)
        side_serialize(&health->sides[side], &health->read, saved);
    if (saved_state_is_read(saved))
        memset(health->counts, 0, sizeof health->counts);
}
