/* Queries on the registry: which transports serve a purpose, which settings they accept, and which
 * transport a URL selects. The config and the commands build their keys, options and messages from
 * these, so that they need not name any transport. */
#ifndef SKORO_TRANSPORT_LOOKUP_H
#define SKORO_TRANSPORT_LOOKUP_H

#include "registry.h"

typedef enum {
    FOR_RECEIVING,
    FOR_SENDING,
    FOR_EVENT_SOCKET, /* those that send with PUBLISH_ON_SOCKET */
    FOR_EVENT_BROKER, /* those that send with PUBLISH_ON_BROKER */
} TransportPurpose;

typedef struct {
    const Transport *items[MAX_TRANSPORTS];
    size_t count;
} TransportList;

/* Receivers come in the registry's order, and senders in the order of the receivers that they
 * send to. */
TransportList transports_for(TransportPurpose purpose);

enum { MAX_ENDPOINT_SETTINGS = 32 };

typedef struct {
    const EndpointSetting *items[MAX_ENDPOINT_SETTINGS];
    size_t count;
} SettingList;

/* Returns each setting that any of those transports accepts, once, and keeps the order in which
 * each transport lists its own. A section counts as one setting. */
SettingList settings_for(TransportPurpose purpose);

const Transport *transport_of_url(const char *url);

/* Reads SCHEME://ADDRESS. Any other text is, as a whole, an address of the default transport. The
 * address is not validated, and the caller frees the endpoint. */
Endpoint endpoint_of_url(const char *url);

#endif
