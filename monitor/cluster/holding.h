/* A partition, from when this member claims it until it lets it go or loses it. */
#ifndef SKORO_HOLDING_H
#define SKORO_HOLDING_H

#include "charter.h"
#include "dispatch.h"
#include "monitor/live/parts.h"
#include "roster.h"

typedef struct Holding Holding;

/* What a member's holdings have in common. */
typedef struct {
    Parts *parts;
    Servers *servers;
    Errands *errands;
    Dispatch *dispatch;
    const Roster *roster;
    Charter charter;
    bool is_outdated; /* a holding sets it on finding the record of later terms */
    Problem refusal;  /* or this, on finding one of a later version */
} Estate;

typedef enum {
    HOLDING_CLAIMED,
    HOLDING_OWNED,
    HOLDING_RELEASED, /* it takes no more samples, and writes its last record */
    HOLDING_OVER,
} HoldingState;

Holding *holding_claim(Estate *estate, size_t partition);

/* Once it is over, or the errands have stopped. Takes null. */
void holding_destroy(Holding *holding);

/* Takes back its errand, and sends the next. */
void holding_tend(Holding *holding, double now);
void holding_release(Holding *holding);

HoldingState holding_state(const Holding *holding);

/* Whether it has written its record since anybody could have taken it. */
bool holding_is_confirmed(const Holding *holding, double now);

/* And is not letting it go, and no other member says that it is theirs. */
bool holding_is_sure(const Holding *holding, double now);

/* Null until it is owned. */
Share *holding_share(const Holding *holding);
EventLog *holding_log(Holding *holding);

/* Null unless its last errand failed. */
const char *holding_trouble(const Holding *holding);

#endif
