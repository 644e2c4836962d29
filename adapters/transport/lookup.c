#include "lookup.h"

#include <assert.h>

static bool serves(const Transport *transport, TransportPurpose purpose)
{
    switch (purpose) {
    case FOR_RECEIVING:
        return transport->open_source != NULL;
    case FOR_SENDING:
        return transport->send_option.name != NULL;
    case FOR_EVENT_SOCKET:
        return transport->publishes == PUBLISH_ON_SOCKET;
    case FOR_EVENT_BROKER:
        return transport->publishes == PUBLISH_ON_BROKER;
    }
    return false;
}

TransportList transports_for(TransportPurpose purpose)
{
    TransportList list = {0};
    for (const Transport *const *row = TRANSPORTS; *row; row++) {
        const Transport *transport = purpose == FOR_RECEIVING ? *row : transport_counterpart(*row);
        if (serves(transport, purpose))
            list.items[list.count++] = transport;
    }
    return list;
}

/* Returns the index at which the list has the setting afterwards. */
static size_t insert_if_new(SettingList *list, size_t index, const EndpointSetting *setting)
{
    for (size_t k = 0; k < list->count; k++) {
        if (list->items[k] == setting)
            return k;
    }
    assert(list->count < MAX_ENDPOINT_SETTINGS);
    for (size_t k = list->count++; k > index; k--)
        list->items[k] = list->items[k - 1];
    list->items[index] = setting;
    return index;
}

SettingList settings_for(TransportPurpose purpose)
{
    TransportList transports = transports_for(purpose);
    SettingList list = {0};
    for (size_t k = 0; k < transports.count; k++) {
        size_t next = list.count;
        for (const EndpointSetting *const *own = transports.items[k]->settings; own && *own; own++)
            next = insert_if_new(&list, next, *own) + 1;
    }
    return list;
}

/* Returns what follows the transport's "SCHEME://", or null if the URL does not begin with that. */
static const char *after_scheme(const char *url, const Transport *transport)
{
    const char *end = strstr(url, "://");
    bool is_match = end && transport->scheme &&
                    text_equals((Text){url, (size_t)(end - url)}, transport->scheme);
    return is_match ? end + strlen("://") : NULL;
}

const Transport *transport_of_url(const char *url)
{
    for (const Transport *const *row = TRANSPORTS; *row; row++) {
        if (after_scheme(url, *row))
            return *row;
    }
    return TRANSPORTS[0];
}

Endpoint endpoint_of_url(const char *url)
{
    const Transport *transport = transport_of_url(url);
    const char *address = after_scheme(url, transport);
    return (Endpoint){transport, .address = string_copy(address ? address : url)};
}
