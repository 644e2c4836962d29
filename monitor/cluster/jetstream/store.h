/* A short session with JetStream, and the key-value store that holds a cluster's state. A key is a
 * subject in the stream of state, its value is the last message on that subject, and its revision
 * is that message's seq.
 *
 * Every call waits for the servers, so a Store lives within one job and never on the loop. */
#ifndef SKORO_JETSTREAM_STORE_H
#define SKORO_JETSTREAM_STORE_H

#include "adapters/transport/nats/nats_client.h"
#include "subjects.h"

typedef struct {
    const Config *config;
    NatsClient *client;
    natsConnection *connection; /* borrowed from the client until store_close */
    jsCtx *jetstream;
    int64_t timeout_ms;
    jsErrCode error; /* JetStream's code for the last call, or 0 */
    bool is_ready;   /* the stream of state has answered a write, so it is safe to read */
    bool is_full;    /* a call has failed for lack of room */
    Problem *cause;  /* the caller's; every failure is described here */
} Store;

typedef enum {
    STORE_DONE,
    STORE_ABSENT,   /* the key has no value */
    STORE_CONFLICT, /* another member has written the key first */
    STORE_FAILED,   /* see the cause; a write that has failed may still take effect */
} StoreResult;

/* `seconds` is the timeout of each later request. Call store_close even if this fails. */
bool store_open(Store *store, const Config *config, NatsClient *client, double seconds,
                Problem *cause);
void store_close(Store *store);

/* Returns whether a call of libnats has succeeded, and sets the cause if not. */
bool store_check(Store *store, natsStatus status);

typedef enum { LIMIT_OF_SERVER, LIMIT_OF_ACCOUNT, LIMIT_OF_STREAM } StorageLimit;

/* Sets `is_full`, and a cause that names the limit which the stream has reached, and the remedy. */
void store_report_full(Store *store, StorageLimit limit, ClusterName stream);

/* Puts an empty marker in the stream of samples, and waits for its seq. */
bool store_put_marker(Store *store, uint64_t *seq);

/* Sends a request to the JetStream API and returns the answer. The request may be null. A failure
 * returns null, and sets the store's error and cause. */
json_t *store_call_api(Store *store, const char *subject, json_t *request);

/* The revision of an absent key is 0. */
StoreResult store_get(Store *store, const char *key, Buffer *value, uint64_t *revision);
bool store_put(Store *store, const char *key, Text value);

/* Writes the value only if the key is still at `*revision`, and then updates that. After
 * STORE_FAILED the outcome is unknown: repeat the call with the same value until it is known.
 * STORE_ABSENT means that the servers have lost the key, and sets the revision to 0. */
StoreResult store_compare_and_swap(Store *store, const char *key, Text value, uint64_t *revision);

#endif
