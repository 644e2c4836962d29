/* Has the servers make a consumer of the samples, at the stream's leader. Only that copy is sure to
 * have all that was acknowledged. */
#ifndef SKORO_PLACEMENT_H
#define SKORO_PLACEMENT_H

#include "store.h"

typedef struct {
    ClusterName name;
    uint64_t first_kept; /* of the stream's messages, once the consumer was made */
    double clock_offset; /* from this monitor's clock to the servers' */
} Placement;

/* `position` is the last message that is not wanted. The filter may be null. */
bool place_consumer(Store *store, const char *filter, uint64_t position, Placement *placement);

#endif
