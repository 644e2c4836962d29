/* Watches what a broker says in a sender's name. An earlier process of that name may have left
 * retained messages, and its last will may come after this one has said that it is there. */
#ifndef SKORO_MQTT_LOOKOUT_H
#define SKORO_MQTT_LOOKOUT_H

#include "mqtt.h"

typedef struct Lookout Lookout;

/* The options must have a presence topic and a retained filter. */
Lookout *lookout_create(const SinkOptions *options, Broker *broker);

/* Takes null. */
void lookout_destroy(Lookout *lookout);

/* These four are for the broker's thread. */
void lookout_begin(Lookout *lookout);
void lookout_turn(Lookout *lookout);
void lookout_take_answer(Lookout *lookout, bool is_granted);

/* True if the message says that this sender is offline. */
bool lookout_take_message(Lookout *lookout, const struct mosquitto_message *message);

/* From any thread: hands over a few of the retained messages that have come. */
void lookout_drain(Lookout *lookout, const Receiver *receiver);

#endif
