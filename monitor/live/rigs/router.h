/* The first stage after a transport. The router finds a message's rig and stream by its topic,
 * decodes the message, and passes the samples to that stream's timeline. It learns nothing
 * from one message for the next, so one rig cannot change how another is read. Only the loop's
 * thread uses it. */
#ifndef SKORO_RIGS_ROUTER_H
#define SKORO_RIGS_ROUTER_H

#include "fleet.h"

typedef struct Router Router;

Router *router_create(Fleet *fleet);
void router_destroy(Router *router);

/* Routes later messages to this part of the fleet. */
void router_set_part(Router *router, Fleet *part);

/* A message whose topic does not match the side's topics is ignored. */
void router_take(Router *router, SkoroSide side, const Message *message, double now);

/* The same for messages that wait in a queue, whose points can then share a block. Call
 * router_flush after the last, before anything but the router uses the fleet. */
void router_gather(Router *router, SkoroSide side, const Message *message, double now);
void router_flush(Router *router);

/* Takes an error that a transport reported in place of a message. */
void router_take_error(Router *router, SkoroSide side, ReceiveError error, const char *detail,
                       double now);

#endif
