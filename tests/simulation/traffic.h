/* The messages that a scenario's rig sends, and when each arrives. A packet keeps the truth about
 * its sample for the audit, and packet_write turns it into the bytes that the monitor receives. */
#ifndef SKORO_SIMULATION_TRAFFIC_H
#define SKORO_SIMULATION_TRAFFIC_H

#include "adapters/base/number.h"
#include "adapters/codec/codec.h"
#include "scenario.h"
#include "skoro/skoro.h"

typedef struct {
    SkoroSide side;
    size_t topic; /* the signal, or 0 if all share a topic */
    size_t run;
    double time;                     /* the true time in its run */
    double timestamp;                /* the timestamp that is sent, less the run's origin */
    double values[MAX_TRUE_SIGNALS]; /* NaN if not sent */
    bool is_change;
    int64_t seq;
    double arrives_at; /* infinite if the packet is lost */
    size_t serial;     /* breaks ties */
    bool is_extra;     /* a copy, a straggler, or a packet with a wild timestamp */
    bool flag;         /* for the scenario's windows */
    unsigned unusable; /* a bit for each signal that is sent as a text or an overload marker */
} Packet;

/* Until traffic_sort, a topic's packets lie together, in the order in which they were sent. */
typedef struct {
    Packet *packets;
    size_t count, capacity;
} Traffic;

/* Replaces the traffic with all the packets of the scenario, with no mishaps. */
void traffic_send(Traffic *traffic, const Scenario *scenario, Random *random);
void traffic_add(Traffic *traffic, Packet packet);

/* Sorts the packets into their order of arrival, and removes those that are lost. */
void traffic_sort(Traffic *traffic);

/* Delays sorted packets until the next whole multiple of the period, as a sender of batches
 * does. */
void traffic_delay_to_batches(Traffic *traffic, double period);

/* How many packets from this one on are of one topic and arrive at the same moment. */
size_t traffic_count_batch(const Traffic *traffic, size_t first);

/* The name under which the side sends the signal, and the value that it sends in this packet. */
const char *packet_name(const Scenario *scenario, SkoroSide side, size_t signal);
Value packet_value(const Packet *packet, const Scenario *scenario, size_t signal, NumberText *text);

void packet_write(const Packet *packet, const Scenario *scenario, const Encoding *encoding,
                  Buffer *topic, Buffer *payload);

/* The same for packets of one topic, as one message. */
void packets_write(const Packet *packets, size_t count, const Scenario *scenario,
                   const Encoding *encoding, Buffer *topic, Buffer *payload);

#endif
