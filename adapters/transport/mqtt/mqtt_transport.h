/* The MQTT transport, over libmosquitto. A source subscribes at QoS 0 and ignores retained
 * messages. A sink publishes at QoS 1, has the broker retain statuses, and keeps events through an
 * outage. Each source and sink has a connection and a thread of its own. */
#ifndef SKORO_MQTT_MQTT_TRANSPORT_H
#define SKORO_MQTT_MQTT_TRANSPORT_H

#include "adapters/transport/transport.h"

extern const Transport TRANSPORT_MQTT;

#endif
