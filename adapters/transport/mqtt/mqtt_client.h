/* A connection to an MQTT broker, which a dialer keeps up for a source or a sink. Each connection
 * gets a new libmosquitto instance, so that the library never resends messages in its own order. */
#ifndef SKORO_MQTT_MQTT_CLIENT_H
#define SKORO_MQTT_MQTT_CLIENT_H

#include <mosquitto.h>
#include <stdatomic.h>

#include "adapters/transport/dialer.h"
#include "adapters/transport/tls.h"

/* The hooks and libmosquitto's callbacks run on the dialer's thread. No other thread may use the
 * libmosquitto instance. */
typedef struct {
    void (*prepare)(void *owner); /* sets up a new instance before it connects */
    void (*tick)(void *owner); /* while connected, after any activity and at least every 250 ms */
    /* Runs when an attempt ends, and may be null. If it returns false, no DISCONNECT is sent, so
     * the broker publishes the last will. */
    bool (*disconnected)(void *owner);
} MqttHooks;

/* libmosquitto's callbacks get this as their user data. The owner may read the first five
 * fields. */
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
    int connack;         /* the broker's return code, or -1 until it has arrived */
    Problem first_error; /* the first error that the library has logged */
} MqttClient;

/* Call mqtt_client_close even if this fails. */
bool mqtt_client_open(MqttClient *client, const Endpoint *endpoint, const MqttHooks *hooks,
                      void *owner, Link *link, Problem *problem);
void mqtt_client_close(MqttClient *client);

/* Makes the `tick` hook run soon. Safe from any thread. */
void mqtt_client_wake(MqttClient *client);

/* Takes the arguments of the subscribe callback, for a SUBSCRIBE of one filter. */
static inline bool subscription_is_granted(int count, const int *answers)
{
    return count > 0 && answers[0] <= 2;
}

#endif
