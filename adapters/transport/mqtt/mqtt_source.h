/* Receives over MQTT. Transport describes each call. */
#ifndef SKORO_MQTT_MQTT_SOURCE_H
#define SKORO_MQTT_MQTT_SOURCE_H

#include "adapters/transport/transport.h"

Source *mqtt_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                         Problem *problem);
size_t mqtt_drain(Source *source, size_t max_count, const Receiver *receiver);
void mqtt_close_source(Source *source);

#endif
