/* Watches what a broker says in a sender's name. An earlier process of that name may have left
 * retained messages, and its last will may come after this one has said that it is there. */
#ifndef SKORO_MQTT_PRESENCE_H
#define SKORO_MQTT_PRESENCE_H

#include "mqtt_client.h"

typedef struct Presence Presence;

/* The options must have a presence topic and a retained filter. */
Presence *presence_create(const SinkOptions *options, MqttClient *client);

/* Takes null. */
void presence_destroy(Presence *presence);

/* These four are for the broker's thread. */
void presence_begin(Presence *presence);
void presence_tick(Presence *presence);
void presence_on_suback(Presence *presence, bool is_granted);

/* True if the message says that this sender is offline. */
bool presence_on_message(Presence *presence, const struct mosquitto_message *message);

/* From any thread: hands over a few of the retained messages that have come. */
void presence_drain(Presence *presence, const Receiver *receiver);

#endif
