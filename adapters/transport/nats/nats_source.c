#include "nats_source.h"

#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/wakeup.h"
#include "nats_inbox.h"

/* NATS has no way to slow a sender down. */
enum { MAX_WAITING_BYTES = 32 << 20 };

typedef struct {
    Source base;
    Names filters;
    NatsInbox *inbox;
    NatsClient *client;
} NatsSource;

static natsStatus subscribe(void *owner, natsConnection *connection)
{
    NatsSource *source = owner;
    natsStatus status = NATS_OK;
    for (size_t k = 0; status == NATS_OK && k < source->filters.count; k++)
        status = nats_inbox_subscribe(source->inbox, connection, source->filters.items[k]);
    return status;
}

static void unsubscribe(void *owner)
{
    nats_inbox_unsubscribe(((NatsSource *)owner)->inbox);
}

Source *nats_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                         Problem *problem)
{
    static const NatsHooks HOOKS = {.begin = subscribe, .end = unsubscribe, .keeps_order = true};
    int wakeup = wakeup_create(problem);
    if (wakeup < 0)
        return NULL;
    NatsSource *source = allocate(1, sizeof *source);
    source->base.descriptor = wakeup;
    source->inbox = nats_inbox_create(wakeup, MAX_WAITING_BYTES, false);
    if (options->topics.count == 0)
        subjects_cover(&source->filters, ">");
    for (size_t k = 0; k < options->topics.count; k++)
        subjects_cover(&source->filters, options->topics.items[k]);
    source->client = nats_client_open(endpoint, &HOOKS, source, link, problem);
    if (source->client)
        return &source->base;
    nats_close_source(&source->base);
    return NULL;
}

/* A subscription to everything also gets the traffic of the servers and their other clients. */
static bool is_internal_subject(Text subject)
{
    return subject.data[0] == '$' || text_starts_with(subject, text_of("_INBOX.")) ||
           text_starts_with(subject, text_of(NATS_OWN_PREFIX "."));
}

size_t nats_drain(Source *base, size_t max_count, const Receiver *receiver)
{
    NatsSource *source = (NatsSource *)base;
    wakeup_consume(base->descriptor);
    size_t count = 0;
    for (natsMsg *taken = NULL; count < max_count && nats_inbox_take(source->inbox, &taken);
         count++) {
        if (!taken) {
            receiver_report_error(receiver, RECEIVE_DROPPED, "");
            continue;
        }
        Message message = nats_message(taken);
        if (source->filters.items[0][0] != '>' || !is_internal_subject(message.topic))
            receiver->message(receiver->context, &message);
        natsMsg_Destroy(taken);
    }
    return count;
}

void nats_close_source(Source *base)
{
    NatsSource *source = (NatsSource *)base;
    nats_client_close(source->client);
    nats_inbox_destroy(source->inbox);
    close(base->descriptor);
    names_free(&source->filters);
    free(source);
}
