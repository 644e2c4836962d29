/* A transport carries bytes, and knows nothing of samples. A new one is its own files and one row
 * in registry.c. */
#ifndef SKORO_TRANSPORT_H
#define SKORO_TRANSPORT_H

#include "adapters/sample/timestamp.h"
#include "endpoint.h"
#include "link.h"
#include "topic.h"

typedef struct {
    Text topic; /* its data is null if the message has none */
    Text payload;
    const Text *extras; /* further frames, any of which may be the payload instead */
    size_t extra_count;
    const Timestamp *arrival; /* at a server that has stored it; or null */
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

/* ZeroMQ does not say that the first of several frames is a topic. It is taken for one if it is
 * plain text. */
bool message_may_lack_topic(const Message *message);

typedef enum {
    RECEIVE_MALFORMED, /* a message could not be taken apart */
    RECEIVE_OVERSIZED, /* a message was too large to be received at all */
    RECEIVE_BACKLOG,   /* so much was waiting that the sender may have dropped some */
    RECEIVE_DROPPED,   /* messages were dropped because they were not read in time */
    RECEIVE_BROKEN,    /* the link has failed, which explains what is missing next */
} ReceiveError;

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

/* How a link shows in the log. */
typedef struct {
    const char *role; /* such as "the system"; may be null */
    bool is_quiet;    /* as for link_create */
} LinkLabel;

typedef struct {
    Names topics; /* patterns, as in topic.h; none means all */
    size_t max_message;
    double longest_silence; /* that is no sign of a stalled link; 0 if that is not known */
    LinkLabel label;
} SourceOptions;

typedef struct {
    const Transport *transport;
    Link *link;
    uint64_t losses;   /* of the link, that the receiver has been told of */
    int descriptor;    /* it can be read when a message comes after all were taken */
    bool has_more;     /* the last drain did not take all */
    bool has_ended;    /* no message will ever follow */
    char address[256]; /* with the port that was chosen, where that was left open */
} Source;

typedef struct {
    bool is_lossless;  /* wait for the receiver, where an event sink would drop */
    bool is_stored;    /* for NATS, that is a JetStream stream */
    const char *topic; /* a lossless sink first waits for a subscriber to this one */
    /* For a broker: retained messages that say whether this sender is there. */
    const char *presence_topic;
    Text online, offline;
    const char *retained_filter; /* what it retains under this is fetched on each connection */
    LinkLabel label;
} SinkOptions;

typedef struct {
    const Transport *transport;
    Link *link;
    char address[256];
} Sink;

/* A broker retains the last two. All but a status wait for a link that is not up. */
typedef enum { SEND_SAMPLE, SEND_EVENT, SEND_STATUS, SEND_WITHDRAWAL } SendPurpose;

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

/* Named for the log by its role and address. Null if that is no address. */
Link *link_for(const Endpoint *endpoint, LinkLabel label, Problem *problem);

/* These fail only on what no peer can mend. The link then comes up, and back, by itself. */
Source *source_open(const Endpoint *endpoint, const SourceOptions *options, Problem *problem);
Sink *sink_open(const Endpoint *endpoint, const SinkOptions *options, Problem *problem);

/* Hands over what is waiting, up to `most` messages, and never waits. True if more may be. */
bool source_drain(Source *source, size_t max_count, const Receiver *receiver);

/* Only a lossless sink ever waits. */
bool sink_send(Sink *sink, const Message *message, SendPurpose purpose, Problem *problem);

/* An event sink needs this every few hundredths of a second. It hands over a few of the messages
 * that a broker was found to retain. */
void sink_tick(Sink *sink, const Receiver *retained);

/* These two take null. */
void source_close(Source *source);
void sink_close(Sink *sink);

enum { MAX_SOURCES = 2 };

/* Sleeps until a source or the descriptor (unless -1) may be read, a signal comes, or time is up.
 * True if the descriptor may be read. */
bool sources_wait(Source *const *sources, size_t count, int descriptor, double seconds);

#endif
