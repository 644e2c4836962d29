/* Has the servers make a consumer of the samples, at the stream's leader. Only that copy is sure to
 * have all that was acknowledged. */
#ifndef SKORO_JETSTREAM_PLACEMENT_H
#define SKORO_JETSTREAM_PLACEMENT_H

#include "store.h"

/* A busy server may need this long, and to give up sooner would only make it busier. */
enum { PLACEMENT_SECONDS = 10 };

/* What the servers say of the stream. */
typedef struct {
    ClusterName leader;           /* empty if the server is alone */
    uint64_t first_seq, last_seq; /* of the messages that it keeps */
    bool has_quiet_replica;
} StreamInfo;

/* Unlike a new consumer, this costs the servers little. False also if there is no leader. */
bool fetch_stream_info(Store *store, StreamInfo *info);

typedef struct {
    ClusterName name;
    StreamInfo stream;   /* just after the consumer was made */
    double clock_offset; /* from this monitor's clock to the servers' */
} Placement;

/* `position` is the last message that is not wanted. The filter may be null. */
bool place_consumer(Store *store, const char *filter, uint64_t after_seq, Placement *placement);

#endif
