/* The built monitor as a child process, with sockets to feed it and to hear it. For the benchmark
 * and the soak. Any failure ends the program. */
#ifndef SKORO_SUPPORT_HARNESS_H
#define SKORO_SUPPORT_HARNESS_H

#include <sys/types.h>

#include "adapters/event.h"
#include "adapters/os/process.h"

typedef struct {
    void *context, *feed, *events;
    char feed_address[64], events_address[64];
    char *config_path;
    int feed_port;            /* where the monitor connects to the feed */
    const char *publish_keys; /* further ones, after a comma; may be null */
    pid_t child;
} Harness;

PRINTF_LIKE(1, 2) _Noreturn void die(const char *format, ...);

/* A new file name in a directory that is removed at exit. The caller frees it. */
char *scratch_path(const char *name);

double resident_mib(pid_t process);
double cpu_seconds(pid_t process);

/* Binds both sockets on loopback. The feed loses nothing. */
void harness_open(Harness *harness);

/* Starts the monitor, and waits until it has subscribed and is heard. Both streams share the feed;
 * `streams` holds their further keys, and `rest` the other top-level ones. */
void harness_start(Harness *harness, const char *program, const char *const streams[2],
                   const char *rest);
void harness_await_subscriptions(Harness *harness, int count);

/* As a publisher that is killed and comes back at the same address. */
void harness_close_feed(Harness *harness);
void harness_bind_feed(Harness *harness);

void harness_send(Harness *harness, const char *topic, const void *payload, size_t size);

/* Null if none comes in time. */
json_t *harness_next_event(Harness *harness, int milliseconds);

/* Waits for a status that has accepted so many samples in all, and ignores other events. */
json_t *harness_await_samples(Harness *harness, double samples);
double status_total(const json_t *status, const char *key);

void harness_close(Harness *harness);

#endif
