/* Runs the built monitor as a child process, for the benchmark and the soak. The harness sends
 * samples on one ZeroMQ socket and receives events on another, both on loopback. Any failure ends
 * the program. */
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
    const char *publish_keys; /* more keys for `publish`, starting with a comma; may be null */
    pid_t child;
} Harness;

/* Prints the message and exits with status 1. */
PRINTF_LIKE(1, 2) _Noreturn void die(const char *format, ...);

/* Returns the path of `name` in a directory that is removed at exit. The caller frees the path. */
char *scratch_path(const char *name);

double resident_mib(pid_t process);
double cpu_seconds(pid_t process);

/* Binds both sockets. The feed blocks instead of dropping messages. */
void harness_open(Harness *harness);

/* Starts the monitor, and waits until it has subscribed and has published a status. Both streams
 * use the feed. `streams` holds each stream's other config keys, and `rest` the other top-level
 * keys. */
void harness_start(Harness *harness, const char *program, const char *const streams[2],
                   const char *rest);
void harness_await_subscriptions(Harness *harness, int count);

/* These two simulate a publisher that is killed, and that comes back at the same address. */
void harness_close_feed(Harness *harness);
void harness_bind_feed(Harness *harness);

void harness_send(Harness *harness, const char *topic, const void *payload, size_t size);

/* Returns null if no event arrives in time. The caller owns the event. */
json_t *harness_next_event(Harness *harness, int milliseconds);

/* Waits for a status whose two sides have `samples` in total, and returns it. Other events are
 * discarded. */
json_t *harness_await_samples(Harness *harness, double samples);

/* The sum of both sides' counts under `key` in a status. */
double status_total(const json_t *status, const char *key);

void harness_close(Harness *harness);

#endif
