/* Sends over MQTT. Transport describes each call. */
#ifndef SKORO_MQTT_MQTT_SINK_H
#define SKORO_MQTT_MQTT_SINK_H

#include "adapters/transport/transport.h"

Sink *mqtt_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                     Problem *problem);
bool mqtt_send(Sink *sink, const Message *message, SendPurpose purpose, Problem *problem);
void mqtt_tick(Sink *sink, const Receiver *retained);
void mqtt_close_sink(Sink *sink);

#endif
