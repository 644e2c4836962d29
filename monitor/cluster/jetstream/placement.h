/* Creates a consumer of the stream of samples on the server that leads the stream. Only the
 * leader's replica is sure to have every acknowledged message. The servers put a new consumer on a
 * replica at random, even on a dead one, so this module asks until it gets a consumer on the
 * leader.
 *
 * Both calls wait for the servers, and so belong in a job. */
#ifndef SKORO_JETSTREAM_PLACEMENT_H
#define SKORO_JETSTREAM_PLACEMENT_H

#include "store.h"

/* A busy server may need this long, and to give up sooner would only make it busier. */
enum { PLACEMENT_SECONDS = 10 };

/* What the servers report about the stream of samples. */
typedef struct {
    ClusterName leader;           /* empty if the server is not in a cluster */
    uint64_t first_seq, last_seq; /* of the messages that the stream still has */
    bool has_quiet_replica;       /* a follower may be dead */
} StreamInfo;

/* Unlike a new consumer, this costs the servers little. It fails if the stream has no leader. */
bool fetch_stream_info(Store *store, StreamInfo *info);

typedef struct {
    ClusterName name;    /* of the consumer */
    StreamInfo stream;   /* just after the consumer was created */
    double clock_offset; /* the servers' time minus clock_now(); infinite if unknown */
} Placement;

/* The consumer starts with the message after `after_seq`. The subject filter may be null. */
bool place_consumer(Store *store, const char *filter, uint64_t after_seq, Placement *placement);

#endif
