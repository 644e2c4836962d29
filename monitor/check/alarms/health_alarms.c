#include "health_alarms.h"

#include <math.h>

#include "adapters/base/memory.h"

typedef struct {
    unsigned active;
    double detected_at[REASONS];
    const char *signals[REASONS];
} SideAlarms;

struct HealthAlarms {
    const Reporter *reporter;
    SideAlarms sides[2];
    uint64_t counts[REASONS];
    Names restored_signals; /* owns the names that came from a saved state */
};

HealthAlarms *health_alarms_create(const Reporter *reporter)
{
    HealthAlarms *health = allocate(1, sizeof *health);
    *health = (HealthAlarms){.reporter = reporter};
    return health;
}

void health_alarms_destroy(HealthAlarms *health)
{
    if (!health)
        return;
    names_free(&health->restored_signals);
    free(health);
}

static void emit_alarm(HealthAlarms *health, SkoroSide side, AlarmReason reason, double cleared_at,
                       const char *message)
{
    const SideAlarms *own = &health->sides[side];
    reporter_alarm(health->reporter, &(AlarmEvent){.is_raised = own->active >> reason & 1U,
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
    SideAlarms *own = &health->sides[side];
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
    SideAlarms *own = &health->sides[side];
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

typedef struct {
    double detected_at;
    Text signal; /* empty if the alarm names none */
} SavedAlarm;

static const SavedField SIDE_FIELDS[] = {
    SAVED_INDEX(SideAlarms, active, 1U << REASONS),
    {0},
};

static const SavedField ALARM_FIELDS[] = {
    SAVED(SavedAlarm, detected_at),
    SAVED(SavedAlarm, signal),
    {0},
};

static void restore_alarm(HealthAlarms *health, SideAlarms *own, AlarmReason reason,
                          const SavedAlarm *plain)
{
    size_t index = names_add(&health->restored_signals, plain->signal);
    own->detected_at[reason] = plain->detected_at;
    own->signals[reason] = plain->signal.size > 0 ? health->restored_signals.items[index] : NULL;
}

static void serialize_side(HealthAlarms *health, SideAlarms *own, SavedState *saved)
{
    saved_state_fields(saved, SIDE_FIELDS, own);
    for (AlarmReason reason = 0; reason < REASONS; reason++) {
        if (!(own->active >> reason & 1U))
            continue;
        SavedAlarm plain = {own->detected_at[reason],
                            text_of(own->signals[reason] ? own->signals[reason] : "")};
        if (saved_state_fields(saved, ALARM_FIELDS, &plain))
            restore_alarm(health, own, reason, &plain);
    }
}

void health_alarms_serialize(HealthAlarms *health, SavedState *saved)
{
    for (size_t side = 0; side < 2; side++)
        serialize_side(health, &health->sides[side], saved);
    if (saved_state_is_read(saved))
        memset(health->counts, 0, sizeof health->counts);
}
