#include "servers.h"

#include <inttypes.h>

#include "adapters/base/memory.h"
#include "adapters/event.h"
#include "adapters/os/clock.h"
#include "adapters/transport/nats/nats_batch.h"

enum {
    HEARTBEAT_BYTES = 16 << 20,
    ONE_MESSAGE = 1,
    REQUEST_BYTES = 1 << 14,
    CONFIRMATION_MS = 5000
};

static const double ECHO_SECONDS = 0.5;

static natsStatus begin_data(void *owner, natsConnection *connection)
{
    Servers *servers = owner;
    Names subjects = {0};
    if (servers->config->cluster.is_mapped) {
        add_sample_subjects(servers->config, &subjects);
        names_add(&subjects, text_of(probe_subject(servers->config).text));
    }
    natsStatus status = nats_inbox_subscribe(servers->heartbeats, connection,
                                             heartbeat_subject(servers->config).text);
    if (status == NATS_OK)
        status = nats_inbox_subscribe(servers->echoes, connection, servers->echo_subject.text);
    for (size_t k = 0; status == NATS_OK && k < subjects.count; k++)
        status = nats_inbox_subscribe(servers->unmapped, connection, subjects.items[k]);
    names_free(&subjects);
    return status;
}

static void end_data(void *owner)
{
    nats_inbox_unsubscribe(((Servers *)owner)->heartbeats);
    nats_inbox_unsubscribe(((Servers *)owner)->unmapped);
    nats_inbox_unsubscribe(((Servers *)owner)->echoes);
}

/* While the stream of samples is stalled, its server reads nothing that follows a marker, not even
 * a ping. To reconnect then would need new consumers, which stall the stream further. So both
 * connections publish echoes to the data connection, and an echo from either proves that its server
 * is alive. */
static void send_echo(const Servers *servers, ServerConnection *sender, natsConnection *connection)
{
    if (clock_now() < sender->echo_due)
        return;
    sender->echo_due = clock_now() + ECHO_SECONDS;
    natsConnection_Publish(connection, servers->echo_subject.text, "", 0);
}

static void tick_data(void *owner, natsConnection *connection)
{
    send_echo(owner, &((Servers *)owner)->data, connection);
}

static void tick_control(void *owner, natsConnection *connection)
{
    send_echo(owner, &((Servers *)owner)->control, connection);
}

static natsStatus begin_control(void *owner, natsConnection *connection)
{
    Servers *servers = owner;
    return nats_inbox_subscribe(servers->requests, connection, servers->request_subject.text);
}

static void end_control(void *owner)
{
    nats_inbox_unsubscribe(((Servers *)owner)->requests);
}

static bool open_connection(Servers *servers, ServerConnection *connection,
                            const Endpoint *endpoint, const NatsHooks *hooks, LinkLabel label,
                            Problem *problem)
{
    return (connection->link = link_create_for_endpoint(endpoint, label, problem)) &&
           (connection->client =
                nats_client_open(endpoint, hooks, servers, connection->link, problem));
}

bool servers_open(Servers *servers, const Config *config, const ServersSetup *setup, Links *links,
                  Problem *problem)
{
    /* The connections that carry statuses write at once. A buffered status could leave after a
     * freeze of this process, when the lease has ended. */
    static const NatsHooks DATA = {begin_data, tick_data, end_data, .is_unbuffered = true,
                                   .expects_heartbeats = true},
                           CONTROL = {.begin = begin_control,
                                      .tick = tick_control,
                                      .end = end_control},
                           EVENTS = {.is_unbuffered = true};
    *servers = (Servers){config,
                         .heartbeats = nats_inbox_create(setup->wakeup, HEARTBEAT_BYTES, false),
                         .unmapped = nats_inbox_create(setup->wakeup, ONE_MESSAGE, false),
                         .requests = nats_inbox_create(setup->request_wakeup, REQUEST_BYTES, false),
                         .echoes = nats_inbox_create(setup->wakeup, ONE_MESSAGE, false),
                         .request_subject = request_subject(config, setup->id),
                         .echo_subject = cluster_subject(config, "echo.%s", setup->id)};
    const Endpoint *own = &config->streams[SKORO_SYSTEM].endpoint;
    if (!open_connection(servers, &servers->data, own, &DATA,
                         (LinkLabel){"samples", setup->is_quiet}, problem) ||
        !open_connection(servers, &servers->control, own, &CONTROL,
                         (LinkLabel){"the cluster", setup->is_quiet}, problem))
        return false;
    for (SkoroSide side = 0; side < 2; side++) {
        if (config->streams[side].endpoint.transport)
            links_add(links, STREAM_NAMES[side], own->address, servers->data.link);
    }
    links_add(links, "cluster", own->address, servers->control.link);
    if (!setup->events->transport || endpoint_equals(setup->events, own))
        return true;
    if (!open_connection(servers, &servers->events, setup->events, &EVENTS,
                         (LinkLabel){"events", setup->is_quiet}, problem))
        return FAIL(problem, "publish: %s", problem->text);
    links_add(links, "events", setup->events->address, servers->events.link);
    return true;
}

void servers_stop(Servers *servers)
{
    nats_client_stop(servers->events.client);
    nats_client_stop(servers->control.client);
    nats_client_stop(servers->data.client);
}

static void close_connection(ServerConnection *connection)
{
    nats_client_close(connection->client);
    link_destroy(connection->link);
}

void servers_close(Servers *servers)
{
    close_connection(&servers->events);
    close_connection(&servers->control);
    close_connection(&servers->data);
    nats_inbox_destroy(servers->heartbeats);
    nats_inbox_destroy(servers->unmapped);
    nats_inbox_destroy(servers->requests);
    nats_inbox_destroy(servers->echoes);
}

typedef struct {
    Buffer topic, payload;
} EncodedEvent;

static Message encode_event(const Servers *servers, json_t *event, EncodedEvent *encoded)
{
    const PublishConfig *publish = &servers->config->publish;
    event_topic(event, publish->prefix, TOPICS_NATS, &encoded->topic);
    return (Message){text_of(encoded->topic.data),
                     .payload = event_payload(event, publish->as_json, &encoded->payload)};
}

static void encoded_event_free(EncodedEvent *encoded)
{
    buffer_free(&encoded->topic);
    buffer_free(&encoded->payload);
}

bool servers_send_unstored(Servers *servers, json_t *event, double deadline)
{
    EncodedEvent encoded = {0};
    Message message = encode_event(servers, event, &encoded);
    NatsClient *client = servers->events.client ? servers->events.client : servers->data.client;
    bool is_sent =
        clock_now() <= deadline && nats_client_publish(client, message.topic.data, message.payload);
    encoded_event_free(&encoded);
    return is_sent;
}

/* Each event has a message id, by which a stream that stores the events drops duplicates. */
static bool send_events(const Servers *servers, natsConnection *connection, const json_t *events,
                        uint64_t first_number, Problem *cause)
{
    EncodedEvent encoded = {0};
    natsStatus status = NATS_OK;
    for (size_t k = 0; status == NATS_OK && k < json_array_size(events); k++) {
        json_t *event = json_array_get(events, k);
        Message message = encode_event(servers, event, &encoded);
        char *id = string_print("%s.%.0f.%" PRIu64, servers->config->cluster.name,
                                json_number_at(event, "partition"), first_number + k);
        status = nats_publish(connection, &message, id, NULL);
        free(id);
    }
    encoded_event_free(&encoded);
    return status == NATS_OK || FAIL(cause, "%s", nats_cause(status).text);
}

bool servers_send_events(Servers *servers, natsConnection *control, const json_t *events,
                         uint64_t first_number, double deadline, Problem *cause)
{
    if (clock_now() > deadline)
        return false;
    if (!servers->events.client)
        return send_events(servers, control, events, first_number, cause);
    natsConnection *connection = nats_client_borrow(servers->events.client);
    if (!connection)
        return FAIL(cause, "the link for events is not up");
    bool is_sent = !nats_is_denied(connection, cause) &&
                   send_events(servers, connection, events, first_number, cause) &&
                   (natsConnection_FlushTimeout(connection, CONFIRMATION_MS) == NATS_OK ||
                    FAIL(cause, "the server for events does not answer")) &&
                   !nats_is_denied(connection, cause);
    nats_client_give_back(servers->events.client);
    return is_sent;
}
