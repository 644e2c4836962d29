/* The alarms by which a check says that it cannot see, one for each side and reason. */
#ifndef SKORO_BLINDNESS_H
#define SKORO_BLINDNESS_H

#include "adapters/codec/memo.h"
#include "adapters/event.h"
#include "skoro/skoro.h"

/* Gets each event with its check, rig and run still to be filled in, and returns its seq. */
typedef int64_t Announce(void *context, AlarmEvent *event);

typedef struct Blindness Blindness;

Blindness *blindness_create(Announce *announce, void *context);
void blindness_destroy(Blindness *blindness);

/* These do nothing if the alarm is already so. `at` includes its epoch; `signal` may be null. */
void blindness_raise(Blindness *blindness, SkoroSide side, Reason reason, const char *signal,
                     double at, const char *message);
void blindness_clear(Blindness *blindness, SkoroSide side, Reason reason, double at,
                     const char *message);

bool blindness_is_raised(const Blindness *blindness, SkoroSide side, Reason reason);

/* A bit for each Reason that is raised. */
unsigned blindness_active_on_either(const Blindness *blindness);

uint64_t blindness_count(const Blindness *blindness, Reason reason);

/* Reading announces nothing. */
void blindness_memo(Blindness *blindness, Memo *memo);

#endif
