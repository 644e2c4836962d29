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
    void (*tick)(void *owner);    /* after whatever happens while it is connected, and often */
    bool (*disconnected)(
        void *owner); /* from the client; false to leave the last will. May be null. */
} MqttHooks;

/* It is the user data of the client's callbacks. */
typedef struct {
    const MqttHooks *hooks;
    void *owner;
    Link *link;
    struct mosquitto *mosquitto;
    atomic_bool is_stopping;

    Dialer *dialer;
    int wakeup;
    char id[24];
    char *username, *password;
    Tls *tls;
    int connack;         /* to CONNECT; -1 until it has come */
    Problem first_error; /* the first error that the library has logged */
} MqttClient;

/* Call mqtt_client_close whatever the result. */
bool mqtt_client_open(MqttClient *client, const Endpoint *endpoint, const MqttHooks *hooks,
                      void *owner, Link *link, Problem *problem);
void mqtt_client_close(MqttClient *client);

/* Has it take a turn. From any thread. */
void mqtt_client_wake(MqttClient *client);

/* For a SUBSCRIBE of one filter, from its callback's arguments. */
static inline bool subscription_is_granted(int count, const int *answers)
{
    return count > 0 && answers[0] <= 2;
}

#endif
