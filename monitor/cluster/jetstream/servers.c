#include "servers.h"

#include <inttypes.h>

#include "adapters/base/memory.h"
#include "adapters/event.h"
#include "adapters/os/clock.h"
#include "adapters/transport/nats/nats_round.h"

enum {
    HEARTBEAT_BYTES = 16 << 20,
    ONE_MESSAGE = 1,
    QUESTION_BYTES = 1 << 14,
    CONFIRMATION_MS = 5000
};

static const double ECHO_SECONDS = 0.5;

ClusterName heartbeat_subject(const Config *config)
{
    return cluster_subject(config, "members");
}

ClusterName question_subject(const Config *config, const char *id)
{
    return cluster_subject(config, "ask.%s", id);
}

static natsStatus begin_flow(void *owner, natsConnection *connection)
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
        status = nats_inbox_subscribe(servers->strays, connection, subjects.items[k]);
    names_free(&subjects);
    return status;
}

static void end_flow(void *owner)
{
    nats_inbox_unsubscribe(((Servers *)owner)->heartbeats);
    nats_inbox_unsubscribe(((Servers *)owner)->strays);
    nats_inbox_unsubscribe(((Servers *)owner)->echoes);
}

/* While the stream of samples is held up, its server reads nothing behind a tick, not even a ping.
 * To leave it then would cost new consumers, which hold it up further. So both connections send
 * echoes to the flow, and either's show that its server lives. */
static void send_echo(const Servers *servers, Connection *sender, natsConnection *connection)
{
    if (clock_now() < sender->echo_due)
        return;
    sender->echo_due = clock_now() + ECHO_SECONDS;
    natsConnection_Publish(connection, servers->echo_subject.text, "", 0);
}

static void turn_flow(void *owner, natsConnection *connection)
{
    send_echo(owner, &((Servers *)owner)->flow, connection);
}

static void turn_control(void *owner, natsConnection *connection)
{
    send_echo(owner, &((Servers *)owner)->control, connection);
}

static natsStatus begin_control(void *owner, natsConnection *connection)
{
    Servers *servers = owner;
    return nats_inbox_subscribe(servers->questions, connection, servers->question_subject.text);
}

static void end_control(void *owner)
{
    nats_inbox_unsubscribe(((Servers *)owner)->questions);
}

static bool open_connection(Servers *servers, Connection *connection, const Endpoint *endpoint,
                            const NatsHooks *hooks, LinkLabel label, Problem *problem)
{
    return (connection->link = link_for(endpoint, label, problem)) &&
           (connection->client =
                nats_client_open(endpoint, hooks, servers, connection->link, problem));
}

bool servers_open(Servers *servers, const Config *config, const ServersSetup *setup, Links *links,
                  Problem *problem)
{
    /* A status that waited in a buffer could outlast a freeze, and the lease with it. */
    static const NatsHooks FLOW = {begin_flow, turn_flow, end_flow, .is_prompt = true,
                                   .is_fed = true},
                           CONTROL = {.begin = begin_control,
                                      .turn = turn_control,
                                      .end = end_control},
                           EVENTS = {.is_prompt = true};
    *servers =
        (Servers){config,
                  .heartbeats = nats_inbox_create(setup->wakeup, HEARTBEAT_BYTES, false),
                  .strays = nats_inbox_create(setup->wakeup, ONE_MESSAGE, false),
                  .questions = nats_inbox_create(setup->question_wakeup, QUESTION_BYTES, false),
                  .echoes = nats_inbox_create(setup->wakeup, ONE_MESSAGE, false),
                  .question_subject = question_subject(config, setup->id),
                  .echo_subject = cluster_subject(config, "echo.%s", setup->id)};
    const Endpoint *own = &config->streams[SKORO_SYSTEM].endpoint;
    if (!open_connection(servers, &servers->flow, own, &FLOW,
                         (LinkLabel){"samples", setup->is_quiet}, problem) ||
        !open_connection(servers, &servers->control, own, &CONTROL,
                         (LinkLabel){"the cluster", setup->is_quiet}, problem))
        return false;
    for (SkoroSide side = 0; side < 2; side++) {
        if (config->streams[side].endpoint.transport)
            links_add(links, STREAM_NAMES[side], own->address, servers->flow.link);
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
    nats_client_stop(servers->flow.client);
}

static void close_connection(Connection *connection)
{
    nats_client_close(connection->client);
    link_destroy(connection->link);
}

void servers_close(Servers *servers)
{
    close_connection(&servers->events);
    close_connection(&servers->control);
    close_connection(&servers->flow);
    nats_inbox_destroy(servers->heartbeats);
    nats_inbox_destroy(servers->strays);
    nats_inbox_destroy(servers->questions);
    nats_inbox_destroy(servers->echoes);
}

typedef struct {
    Buffer topic, payload;
} Draft;

static Message draft_event(const Servers *servers, json_t *event, Draft *draft)
{
    const PublishConfig *publish = &servers->config->publish;
    event_topic(event, publish->prefix, TOPICS_NATS, &draft->topic);
    return (Message){text_of(draft->topic.data),
                     .payload = event_payload(event, publish->as_json, &draft->payload)};
}

static void draft_free(Draft *draft)
{
    buffer_free(&draft->topic);
    buffer_free(&draft->payload);
}

void servers_send_status(Servers *servers, json_t *status, double until)
{
    Draft draft = {0};
    Message message = draft_event(servers, status, &draft);
    if (clock_now() <= until)
        nats_client_publish(servers->events.client ? servers->events.client : servers->flow.client,
                            message.topic.data, message.payload);
    draft_free(&draft);
}

/* A stream that stores the events drops a copy by its id. */
static bool send_events(const Servers *servers, natsConnection *connection, const json_t *events,
                        uint64_t first, Problem *cause)
{
    Draft draft = {0};
    natsStatus status = NATS_OK;
    for (size_t k = 0; status == NATS_OK && k < json_array_size(events); k++) {
        json_t *event = json_array_get(events, k);
        Message message = draft_event(servers, event, &draft);
        char *id = string_print("%s.%.0f.%" PRIu64, servers->config->cluster.name,
                                json_number_at(event, "partition"), first + k);
        status = nats_publish(connection, &message, id, NULL);
        free(id);
    }
    draft_free(&draft);
    return status == NATS_OK || FAIL(cause, "%s", nats_cause(status).text);
}

bool servers_send_events(Servers *servers, natsConnection *control, const json_t *events,
                         uint64_t first, double until, Problem *cause)
{
    if (clock_now() > until)
        return false;
    if (!servers->events.client)
        return send_events(servers, control, events, first, cause);
    natsConnection *connection = nats_client_borrow(servers->events.client);
    if (!connection)
        return FAIL(cause, "the link for events is not up");
    bool is_sent = !nats_is_denied(connection, cause) &&
                   send_events(servers, connection, events, first, cause) &&
                   (natsConnection_FlushTimeout(connection, CONFIRMATION_MS) == NATS_OK ||
                    FAIL(cause, "the server for events does not answer")) &&
                   !nats_is_denied(connection, cause);
    nats_client_give_back(servers->events.client);
    return is_sent;
}
