#include "filing.h"

#include <inttypes.h>
#include <stdlib.h>

#include "partition_record.h"

static const double TIMEOUT = 1;

enum { CONFIRMATION_MS = 5000 };

typedef struct {
    char text[32];
} Word;

static Word key_of(const RecordJob *record_job, const char *what)
{
    Word key;
    snprintf(key.text, sizeof key.text, "%zu.%s", record_job->partition, what);
    return key;
}

static bool open_store(Store *store, RecordJob *record_job)
{
    record_job->result = STORE_FAILED;
    return store_open(store, record_job->servers->config, record_job->servers->control.client,
                      TIMEOUT, &record_job->cause);
}

void record_job_fetch(void *context)
{
    RecordJob *record_job = context;
    Store store;
    Buffer count = {0};
    if (open_store(&store, record_job) && store_get(&store, key_of(record_job, "published").text,
                                                    &count, &(uint64_t){0}) != STORE_FAILED)
        record_job->result = store_get(&store, key_of(record_job, "record").text,
                                       &record_job->packed, &record_job->revision);
    record_job->published = strtoull(buffer_text(&count), NULL, 10);
    if (record_job->result != STORE_FAILED)
        record_job->cause.text[0] = '\0';
    buffer_free(&count);
    store_close(&store);
}

/* The count leaves in the same write as the events, so a death seldom comes between them. While
 * JetStream has no leader it is not stored, but the next record has it too. */
static void publish(RecordJob *record_job, Store *store)
{
    uint64_t count = record_job->published + json_array_size(record_job->events);
    Word text;
    snprintf(text.text, sizeof text.text, "%" PRIu64, count);
    if (count == record_job->published || nats_is_denied(store->connection, &record_job->cause) ||
        !servers_send_events(record_job->servers, store->connection, record_job->events,
                             record_job->published, record_job->until, &record_job->cause))
        return;
    if ((store_put(store, key_of(record_job, "published").text, text_of(text.text)) ||
         natsConnection_FlushTimeout(store->connection, CONFIRMATION_MS) == NATS_OK) &&
        !nats_is_denied(store->connection, &record_job->cause))
        record_job->published = count;
}

void record_job_store(void *context)
{
    RecordJob *record_job = context;
    Store store;
    partition_record_pack(&record_job->plain, &record_job->packed);
    if (open_store(&store, record_job))
        record_job->result = store_swap(&store, key_of(record_job, "record").text,
                                        (Text){record_job->packed.data, record_job->packed.size},
                                        &record_job->revision);
    if (record_job->result != STORE_FAILED)
        record_job->cause.text[0] = '\0';
    if (record_job->result == STORE_DONE)
        publish(record_job, &store);
    store_close(&store);
}

void record_job_free(RecordJob *record_job)
{
    buffer_free(&record_job->plain);
    buffer_free(&record_job->packed);
    json_decref(record_job->events);
}
