/* Watches what an MQTT broker retains under an event sink's name, so that the sink can correct it.
 * An earlier monitor of the same name may have left retained statuses, and its last will may arrive
 * after this monitor has published that it is online. */
#ifndef SKORO_MQTT_PRESENCE_H
#define SKORO_MQTT_PRESENCE_H

#include "mqtt_client.h"

typedef struct Presence Presence;

/* The options must have a presence topic and a retained filter. */
Presence *presence_create(const SinkOptions *options, MqttClient *client);

void presence_destroy(Presence *presence);

/* These four run on the dialer's thread. presence_begin subscribes, once for each connection. */
void presence_begin(Presence *presence);
void presence_tick(Presence *presence);
void presence_on_suback(Presence *presence, bool is_granted);

/* Returns true if the message declares this sink offline. */
bool presence_on_message(Presence *presence, const struct mosquitto_message *message);

/* Passes a few of the retained messages that have arrived to the receiver. Safe from any thread. */
void presence_drain(Presence *presence, const Receiver *receiver);

#endif
