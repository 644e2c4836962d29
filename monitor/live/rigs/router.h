/* From bytes to timelines: finds a message's stream by its topic, and decodes it. */
#ifndef SKORO_RIGS_ROUTER_H
#define SKORO_RIGS_ROUTER_H

#include "fleet.h"

typedef struct Router Router;

Router *router_create(Fleet *fleet);
void router_destroy(Router *router);

/* What it takes from now on is for this part of the fleet. */
void router_turn_to(Router *router, Fleet *part);

/* A message whose topic is not the side's is passed over. */
void router_take(Router *router, SkoroSide side, const Message *message, double now);

/* What a transport has to tell instead of a message. */
void router_take_error(Router *router, SkoroSide side, ReceiveError error, const char *detail,
                       double now);

#endif
