/* What the MQTT source and sink share: a connection that a dialer keeps up. Each connection gets a
 * new client, so libmosquitto never sends anything again in an order of its own. */
#ifndef SKORO_MQTT_MQTT_CLIENT_H
#define SKORO_MQTT_MQTT_CLIENT_H

#include <mosquitto.h>
#include <stdatomic.h>

#include "adapters/transport/dialer.h"
#include "adapters/transport/tls.h"

/* They and the client's callbacks run on the dialer's thread. No other may use the client. */
typedef struct {
    void (*prepare)(void *owner); /* a new client, before it connects */
    void (*turn)(void *owner);    /* after whatever happens while it is connected, and often */
    bool (*part)(void *owner);    /* from the client; false to leave the last will. May be null. */
} BrokerHooks;

/* It is the user data of the client's callbacks. */
typedef struct {
    const BrokerHooks *hooks;
    void *owner;
    Link *link;
    struct mosquitto *client;
    atomic_bool is_stopping;

    Dialer *dialer;
    int wakeup;
    char id[24];
    char *username, *password;
    Tls *tls;
    int answer;     /* to CONNECT; -1 until it has come */
    Problem detail; /* the first error that the library has logged */
} Broker;

/* Call broker_close whatever the result. */
bool broker_open(Broker *broker, const Endpoint *endpoint, const BrokerHooks *hooks, void *owner,
                 Link *link, Problem *problem);
void broker_close(Broker *broker);

/* Has it take a turn. From any thread. */
void broker_wake(Broker *broker);

/* For a SUBSCRIBE of one filter, from its callback's arguments. */
static inline bool subscription_is_granted(int count, const int *answers)
{
    return count > 0 && answers[0] <= 2;
}

#endif
