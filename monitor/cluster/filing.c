#include "filing.h"

#include <inttypes.h>
#include <stdlib.h>

#include "partition_record.h"

static const double PATIENCE = 1;

enum { CONFIRMATION_MS = 5000 };

typedef struct {
    char text[32];
} Word;

static Word key_of(const Filing *filing, const char *what)
{
    Word key;
    snprintf(key.text, sizeof key.text, "%zu.%s", filing->partition, what);
    return key;
}

static bool open_store(Store *store, Filing *filing)
{
    filing->result = STORE_FAILED;
    return store_open(store, filing->servers->config, filing->servers->control.client, PATIENCE,
                      &filing->cause);
}

void filing_fetch(void *context)
{
    Filing *filing = context;
    Store store;
    Buffer count = {0};
    if (open_store(&store, filing) &&
        store_get(&store, key_of(filing, "published").text, &count, &(uint64_t){0}) != STORE_FAILED)
        filing->result =
            store_get(&store, key_of(filing, "record").text, &filing->packed, &filing->revision);
    filing->published = strtoull(buffer_text(&count), NULL, 10);
    if (filing->result != STORE_FAILED)
        filing->cause.text[0] = '\0';
    buffer_free(&count);
    store_close(&store);
}

/* The count leaves in the same write as the events, so a death seldom comes between them. While
 * JetStream has no leader it is not stored, but the next record has it too. */
static void publish(Filing *filing, Store *store)
{
    uint64_t count = filing->published + json_array_size(filing->events);
    Word text;
    snprintf(text.text, sizeof text.text, "%" PRIu64, count);
    if (count == filing->published || nats_is_denied(store->connection, &filing->cause) ||
        !servers_send_events(filing->servers, store->connection, filing->events, filing->published,
                             filing->until, &filing->cause))
        return;
    if ((store_put(store, key_of(filing, "published").text, text_of(text.text)) ||
         natsConnection_FlushTimeout(store->connection, CONFIRMATION_MS) == NATS_OK) &&
        !nats_is_denied(store->connection, &filing->cause))
        filing->published = count;
}

void filing_store(void *context)
{
    Filing *filing = context;
    Store store;
    partition_record_pack(&filing->plain, &filing->packed);
    if (open_store(&store, filing))
        filing->result =
            store_swap(&store, key_of(filing, "record").text,
                       (Text){filing->packed.data, filing->packed.size}, &filing->revision);
    if (filing->result != STORE_FAILED)
        filing->cause.text[0] = '\0';
    if (filing->result == STORE_DONE)
        publish(filing, &store);
    store_close(&store);
}

void filing_free(Filing *filing)
{
    buffer_free(&filing->plain);
    buffer_free(&filing->packed);
    json_decref(filing->events);
}
