/* A transport carries messages of bytes, and knows nothing of samples. A Source receives them, as
 * the first stage in the path of a sample, and a Sink sends events or replayed samples. Each
 * transport defines a `Transport` value in its own folder, and registry.h lists those values.
 *
 * A source or a sink belongs to one thread. Opening one does not wait for the peer: the transport
 * connects and reconnects in the background, and reports on that through its Link. */
#ifndef SKORO_TRANSPORT_H
#define SKORO_TRANSPORT_H

#include "adapters/sample/timestamp.h"
#include "endpoint.h"
#include "link.h"
#include "topic.h"

/* A message does not own its bytes. Those of a received message last until the callback returns. */
typedef struct {
    Text topic; /* its data is null if the message has none */
    Text payload;
    const Text *extras; /* further frames, any of which may be the payload instead */
    size_t extra_count;
    const Timestamp *arrival; /* when a server stored the message; or null */
} Message;

/* The topic is frame 0, and the payload frame 1. */
static inline Text message_frame(const Message *message, size_t index)
{
    return index == 0 ? message->topic : index == 1 ? message->payload : message->extras[index - 2];
}

static inline size_t message_frame_count(const Message *message)
{
    return 2 + message->extra_count;
}

/* Whether the first frame looks like a payload. ZeroMQ does not mark a frame as a topic, so a frame
 * counts as one only if it is printable, and does not begin like JSON. */
bool message_may_lack_topic(const Message *message);

typedef enum {
    RECEIVE_MALFORMED, /* a message could not be split into a topic and a payload */
    RECEIVE_OVERSIZED, /* a message was too large to be received at all */
    RECEIVE_BACKLOG,   /* so much was waiting that the sender may have dropped some */
    RECEIVE_DROPPED,   /* messages were dropped because they were not read in time */
    RECEIVE_BROKEN,    /* the link went down, which explains the gap that follows */
} ReceiveError;

/* The callbacks of source_drain, which run on the caller's thread. */
typedef struct {
    void (*message)(void *context, const Message *message);
    void (*error)(void *context, ReceiveError error, const char *detail); /* may be null */
    void *context;
} Receiver;

static inline void receiver_report_error(const Receiver *receiver, ReceiveError error,
                                         const char *detail)
{
    if (receiver->error)
        receiver->error(receiver->context, error, detail);
}

/* How a link appears in the log. */
typedef struct {
    const char *role; /* such as "the system"; may be null */
    bool is_quiet;    /* the link logs nothing */
} LinkLabel;

typedef struct {
    Names topics;          /* patterns, as in topic.h; if empty, all topics */
    size_t max_message;    /* in bytes */
    double normal_silence; /* in seconds, that is normal for the sender; 0 if unknown */
    LinkLabel label;
} SourceOptions;

/* Each transport's own source struct begins with this one. */
typedef struct {
    const Transport *transport;
    Link *link;
    uint64_t losses;   /* of the link, that were reported as RECEIVE_BROKEN */
    int descriptor;    /* becomes readable when a message arrives after a complete drain */
    bool has_more;     /* the last drain stopped at its limit */
    bool has_ended;    /* no message will ever follow */
    char address[256]; /* has the actual port, if the endpoint left that to the system */
} Source;

typedef struct {
    bool is_lossless;  /* block until there is room, and do not drop messages */
    bool is_stored;    /* a message counts as sent only once a server has stored it */
    const char *topic; /* with Transport.awaits_subscriber, the topic that must be subscribed to */
    /* For a broker that retains messages. The sink publishes `online` to this topic, and leaves
     * `offline` there when it disconnects. */
    const char *presence_topic;
    Text online, offline;
    const char *retained_filter; /* on each connection, retained messages under it are fetched */
    LinkLabel label;
} SinkOptions;

/* Each transport's own sink struct begins with this one. */
typedef struct {
    const Transport *transport;
    Link *link;
    char address[256];
} Sink;

/* The kind of a message decides whether it outlasts an outage, and whether a broker retains it. */
typedef enum {
    SEND_SAMPLE,     /* waits for the link */
    SEND_EVENT,      /* waits for the link */
    SEND_STATUS,     /* is retained, and is dropped while the link is not up */
    SEND_WITHDRAWAL, /* replaces a retained status, and waits for the link */
} SendPurpose;

/* How a transport carries a monitor's events. A config may publish on one of each kind. */
typedef enum {
    PUBLISH_NEVER,
    PUBLISH_ON_SOCKET, /* straight to the subscribers */
    PUBLISH_ON_BROKER, /* under a topic prefix, through a server that other monitors may share */
} PublishKind;

/* All that the rest of the program knows about a transport. */
struct Transport {
    /* How users select it. */
    const char *key;             /* the config key whose value is the address */
    const char *scheme;          /* selects it in a URL, as in SCHEME://ADDRESS */
    TransportOption send_option; /* makes `skoro replay` send to the address that is its value */

    /* How messages refer to it. */
    const char *name;        /* such as "MQTT" */
    const char *noun;        /* for an endpoint, such as "the MQTT broker" */
    const char *preposition; /* stands between "the link" and the address */

    /* Its addresses and settings. */
    bool (*is_address)(const char *address); /* null if the user gives no address */
    const char *example;                     /* of an address */
    bool takes_address_list; /* a config may list several, which are joined with commas */
    const EndpointSetting *const *settings; /* ends with a null; may be null */

    /* Its capabilities. */
    bool has_topics;
    TopicSyntax syntax;
    PublishKind publishes;
    bool binds;                   /* this end listens, and the counterpart connects */
    const Transport *counterpart; /* what the other end uses; null if that is this transport */
    bool awaits_subscriber;       /* a lossless sink sends nothing until it has a subscriber */
    TransportOption store_option; /* the flag for SinkOptions.is_stored, if that is supported */

    /* Its operations, which the source_ and sink_ functions below call. The open functions do not
     * own the link, and `drain` returns how many messages it took. */
    Source *(*open_source)(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                           Problem *problem);
    size_t (*drain)(Source *source, size_t max_count, const Receiver *receiver);
    void (*close_source)(Source *source);

    Sink *(*open_sink)(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                       Problem *problem);
    bool (*send)(Sink *sink, const Message *message, SendPurpose purpose, Problem *problem);
    void (*tick)(Sink *sink, const Receiver *retained); /* may be null */
    void (*close_sink)(Sink *sink);
};

/* A null transport accepts no setting. */
bool transport_accepts(const Transport *transport, const EndpointSetting *setting);

static inline const Transport *transport_counterpart(const Transport *transport)
{
    return transport->counterpart ? transport->counterpart : transport;
}

/* Creates a link that is named by its role and address. Fails if the address is not valid. */
Link *link_create_for_endpoint(const Endpoint *endpoint, LinkLabel label, Problem *problem);

/* These fail only for a local cause, such as a bad address or an unreadable key. They succeed while
 * the peer is absent. */
Source *source_open(const Endpoint *endpoint, const SourceOptions *options, Problem *problem);
Sink *sink_open(const Endpoint *endpoint, const SinkOptions *options, Problem *problem);

/* Passes up to `max_count` waiting messages to the receiver, and never blocks. Returns true if more
 * may be waiting. */
bool source_drain(Source *source, size_t max_count, const Receiver *receiver);

/* Blocks only if the sink is lossless. */
bool sink_send(Sink *sink, const Message *message, SendPurpose purpose, Problem *problem);

/* Call this on an event sink every few hundredths of a second. It sends what is waiting, and passes
 * a few of the broker's retained messages to `retained`. */
void sink_tick(Sink *sink, const Receiver *retained);

void source_close(Source *source);
void sink_close(Sink *sink);

enum { MAX_SOURCES = 2 };

/* Sleeps until a source or `descriptor` is readable, a signal arrives, or the time is up.
 * `descriptor` may be -1. Returns true if `descriptor` is readable. */
bool sources_wait(Source *const *sources, size_t count, int descriptor, double seconds);

#endif
