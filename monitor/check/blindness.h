/* The alarms by which a check says that it cannot see, one for each side and reason. */
#ifndef SKORO_BLINDNESS_H
#define SKORO_BLINDNESS_H

#include "adapters/event.h"
#include "policy.h"

/* Gets each event with its check, rig and run still to be filled in, and returns its seq. */
typedef int64_t Announce(void *context, AlarmEvent *event);

typedef struct Blindness Blindness;

/* A place in one side's stream. */
typedef struct {
    uint64_t run;
    double time;
} Position;

Blindness *blindness_create(const Policy *policy, Announce *announce, void *context);
void blindness_destroy(Blindness *blindness);

/* These do nothing if the alarm is already so. `at` is a time with its epoch; `signal` may be null.
 */
void blindness_raise(Blindness *blindness, SkoroSide side, Reason reason, const char *signal,
                     double at, const char *message);
void blindness_clear(Blindness *blindness, SkoroSide side, Reason reason, double at,
                     const char *message);

/* A gap, bad data and an overrun clear by themselves, once enough has been compared beyond the
 * place of the side's last loss. */
void blindness_mark_loss(Blindness *blindness, SkoroSide side, Position position);

/* The side has been compared up to `position`; the totals count from the check's start. */
void blindness_heal(Blindness *blindness, SkoroSide side, Position position, double at,
                    double seconds, uint64_t steps);

/* A bit for each Reason that is raised. */
unsigned blindness_active(const Blindness *blindness, SkoroSide side);
unsigned blindness_active_on_either(const Blindness *blindness);

/* Whether blindness_heal has anything to clear. */
bool blindness_may_heal(const Blindness *blindness);

uint64_t blindness_count(const Blindness *blindness, Reason reason);

#endif
