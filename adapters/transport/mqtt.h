/* What the MQTT source and sink share: a connection, kept up by a thread of its own. */
#ifndef SKORO_MQTT_H
#define SKORO_MQTT_H

#include <mosquitto.h>
#include <pthread.h>
#include <stdatomic.h>

#include "adapters/base/console.h"
#include "address.h"
#include "transport.h"

/* It is the user data of the client's callbacks, which all run on its thread. */
typedef struct Broker {
    struct mosquitto *client;
    HostPort address;
    void *owner;
    void (*connected)(void *owner); /* after each connection */
    atomic_bool is_connected, is_stopping;
    bool is_running, has_failed;
    pthread_t thread;
    LogLimit failures;
} Broker;

/* Call broker_close whatever the result. The client may be set up further between the steps. */
bool broker_prepare(Broker *broker, const Endpoint *endpoint, Problem *problem);
bool broker_start(Broker *broker, Problem *problem);
void broker_close(Broker *broker);

#endif
