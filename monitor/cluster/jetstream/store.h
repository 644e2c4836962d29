/* One visit to JetStream, on a job; and the cluster's state there, which is the last message of
 * each key's subject. */
#ifndef SKORO_JETSTREAM_STORE_H
#define SKORO_JETSTREAM_STORE_H

#include "adapters/transport/nats/nats_client.h"
#include "subjects.h"

typedef struct {
    const Config *config;
    NatsClient *client;
    natsConnection *connection;
    jsCtx *jetstream;
    int64_t timeout_ms;
    jsErrCode error; /* of the last call */
    bool is_ready;   /* the stream of state has answered a write */
    Problem *cause;
} Store;

typedef enum {
    STORE_DONE,
    STORE_ABSENT,   /* the key has no value */
    STORE_CONFLICT, /* another has written it */
    STORE_FAILED,   /* with a cause; a write may yet be done */
} StoreResult;

/* Each call then waits for `seconds` at the most. Close it whatever the result. */
bool store_open(Store *store, const Config *config, NatsClient *client, double seconds,
                Problem *cause);
void store_close(Store *store);

/* Whether the library's call went well. If not, it sets the cause. */
bool store_check(Store *store, natsStatus status);

/* Sends a request to the JetStream API and returns its answer. The request may be null. On a
 * failure it returns null, and sets the store's error and cause. */
json_t *store_call_api(Store *store, const char *subject, json_t *request);

/* The revision of a key that is absent is 0. */
StoreResult store_get(Store *store, const char *key, Buffer *value, uint64_t *revision);
bool store_put(Store *store, const char *key, Text value);

/* Only if the key is still at the revision, which it then updates. Repeat one that has failed with
 * the same value, until it is known whether it was done. */
StoreResult store_compare_and_swap(Store *store, const char *key, Text value, uint64_t *revision);

#endif
