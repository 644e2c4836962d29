#include "harness.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zmq.h>

#include "adapters/os/clock.h"
#include "adapters/os/process.h"
#include "adapters/os/temp_dir.h"

enum { TIMEOUT_MS = 30000 };

static char *scratch;
static pid_t scratch_owner;

void die(const char *format, ...)
{
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(&message, format, arguments);
    va_end(arguments);
    fflush(stdout);
    fprintf(stderr, "FAILED: %s\n", buffer_text(&message));
    buffer_free(&message);
    exit(1);
}

static void remove_scratch(void)
{
    if (scratch_owner == getpid())
        temp_dir_remove(scratch);
}

char *scratch_path(const char *name)
{
    if (scratch_owner == 0) {
        Problem problem;
        if (!(scratch = temp_dir_create(&problem)))
            die("%s", problem.text);
        scratch_owner = getpid();
        atexit(remove_scratch);
    }
    return string_print("%s/%s", scratch, name);
}

static void *bound_socket(void *context, int type, char *address, size_t size)
{
    void *socket = zmq_socket(context, type);
    zmq_setsockopt(socket, ZMQ_LINGER, &(int){0}, sizeof(int));
    zmq_setsockopt(socket, ZMQ_RCVTIMEO, &(int){TIMEOUT_MS}, sizeof(int));
    zmq_setsockopt(socket, ZMQ_SNDTIMEO, &(int){TIMEOUT_MS}, sizeof(int));
    if (type == ZMQ_XPUB) {
        zmq_setsockopt(socket, ZMQ_XPUB_NODROP, &(int){1}, sizeof(int));
    } else {
        zmq_setsockopt(socket, ZMQ_RCVHWM, &(int){0}, sizeof(int));
        zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0);
    }
    if (zmq_bind(socket, address[0] != '\0' ? address : "tcp://127.0.0.1:*") != 0)
        die("cannot bind %s", address);
    zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, address, &size);
    return socket;
}

void harness_bind_feed(Harness *harness)
{
    harness->feed = bound_socket(harness->context, ZMQ_XPUB, harness->feed_address,
                                 sizeof harness->feed_address);
}

void harness_close_feed(Harness *harness)
{
    zmq_close(harness->feed);
}

void harness_open(Harness *harness)
{
    *harness = (Harness){.context = zmq_ctx_new(), .config_path = scratch_path("config.yaml")};
    harness_bind_feed(harness);
    harness->feed_port = (int)strtol(strrchr(harness->feed_address, ':') + 1, NULL, 10);
    harness->events = bound_socket(harness->context, ZMQ_SUB, harness->events_address,
                                   sizeof harness->events_address);
}

void harness_await_subscriptions(Harness *harness, int count)
{
    for (char subscription[64]; count > 0; count -= subscription[0] == 1) {
        if (zmq_recv(harness->feed, subscription, sizeof subscription, 0) < 0)
            die("nobody subscribed");
    }
}

void harness_start(Harness *harness, const char *program, const char *const streams[2],
                   const char *rest)
{
    Buffer config = {0};
    Problem problem;
    for (size_t side = 0; side < 2; side++)
        buffer_print(&config, "%s: {connect: \"tcp://127.0.0.1:%d\", %s}\n", STREAM_NAMES[side],
                     harness->feed_port, streams[side]);
    buffer_print(&config, "publish: {connect: \"%s\"%s}\n%s", harness->events_address,
                 harness->publish_keys ? harness->publish_keys : "", rest);
    if (!buffer_write_file(&config, harness->config_path, &problem))
        die("%s", problem.text);
    buffer_free(&config);

    harness->child = process_spawn(
        (const char *const[]){program, "monitor", harness->config_path, NULL}, "/dev/null");
    harness_await_subscriptions(harness, 2);
    json_decref(harness_await_samples(harness, 0));
}

void harness_send(Harness *harness, const char *topic, const void *payload, size_t size)
{
    if (zmq_send(harness->feed, topic, strlen(topic), ZMQ_SNDMORE) < 0 ||
        zmq_send(harness->feed, payload, size, 0) < 0)
        die("the monitor takes no messages");
}

json_t *harness_next_event(Harness *harness, int milliseconds)
{
    char payload[4096];
    if (zmq_poll(&(zmq_pollitem_t){harness->events, 0, ZMQ_POLLIN, 0}, 1, milliseconds) != 1)
        return NULL;
    zmq_recv(harness->events, payload, sizeof payload, 0);
    int size = zmq_recv(harness->events, payload, sizeof payload, 0);
    json_t *event = size > 0 && (size_t)size <= sizeof payload
                        ? event_parse((Text){payload, (size_t)size})
                        : NULL;
    if (!event)
        die("the monitor published something that is no event");
    return event;
}

double status_total(const json_t *status, const char *key)
{
    const json_t *counts = json_object_get(status, key);
    return json_number_at(counts, STREAM_NAMES[0]) + json_number_at(counts, STREAM_NAMES[1]);
}

json_t *harness_await_samples(Harness *harness, double samples)
{
    for (double deadline = clock_now() + TIMEOUT_MS / 1e3; clock_now() < deadline;) {
        json_t *event = harness_next_event(harness, TIMEOUT_MS);
        if (status_total(event, "samples") == samples)
            return event;
        json_decref(event);
    }
    die("no status showed %.0f samples", samples);
}

double resident_mib(pid_t process)
{
    size_t bytes = process_memory(process).resident;
    if (bytes == 0)
        die("a child is gone");
    return (double)bytes / (1 << 20);
}

double cpu_seconds(pid_t process)
{
    clockid_t clock = 0;
    struct timespec time;
    if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &time) != 0)
        die("a child is gone");
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

void harness_close(Harness *harness)
{
    if (harness->child > 0) {
        kill(harness->child, SIGKILL);
        waitpid(harness->child, NULL, 0);
    }
    zmq_close(harness->feed);
    zmq_close(harness->events);
    zmq_ctx_term(harness->context);
    free(harness->config_path);
}
