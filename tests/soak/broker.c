#include "broker.h"

#include <math.h>
#include <mosquitto.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "adapters/os/clock.h"
#include "proxy.h"
#include "support/harness.h"

/* The keepalive is long so that the subscriber stays connected while the broker is frozen. */
enum { KEEPALIVE_SECONDS = 600, AT_LEAST_ONCE = 1, TIMEOUT = 30 };

static void on_subscribe(struct mosquitto *client, void *server, int id, int count,
                         const int *granted)
{
    (void)client;
    (void)id;
    ((Server *)server)->is_subscribed = count == 1 && granted[0] == AT_LEAST_ONCE;
}

static void on_message(struct mosquitto *client, void *data,
                       const struct mosquitto_message *message)
{
    (void)client;
    Server *server = data;
    json_t *event = event_parse((Text){message->payload, (size_t)message->payloadlen});
    if (!event)
        die("%s got something that is no event", message->topic);
    const char *type = json_text_at(event, "type");
    double seq = json_number_at(event, "seq"), step = seq - server->alarm_seq;
    bool is_alarm = strcmp(type, "alarm") == 0;
    if (strcmp(type, "monitor") == 0)
        server->is_online = json_has_text(event, "state", "online");
    else if (step != 0 && !(is_alarm && step == 1))
        die("on the broker, alarm %.0f was followed by %s %.0f", server->alarm_seq, type, seq);
    else
        *(is_alarm ? &server->alarm_seq : &server->status_seq) = seq;
    server->copies += is_alarm && step == 0;
    json_decref(event);
}

void server_init(Server *server, const char *program)
{
    mosquitto_lib_init();
    *server = (Server){.program = program};
    close(loopback_listen(&server->port));
}

void server_start(Server *server)
{
    Buffer config = {0};
    Problem problem;
    char *path = scratch_path("mosquitto.conf");
    /* If Mosquitto changed its user, it would lose the signal that ends it when this process
     * dies. */
    buffer_print(&config, "user root\nlistener %d 127.0.0.1\nallow_anonymous true\n", server->port);
    if (!buffer_write_file(&config, path, &problem))
        die("%s", problem.text);
    server->child =
        process_spawn((const char *const[]){server->program, "-c", path, NULL}, "/dev/null");
    buffer_free(&config);
    free(path);

    server->is_subscribed = server->is_online = false;
    server->status_seq = NAN;
    struct mosquitto *client = server->subscriber = mosquitto_new(NULL, true, server);
    mosquitto_subscribe_callback_set(client, on_subscribe);
    mosquitto_message_callback_set(client, on_message);
    double deadline = clock_now() + TIMEOUT;
    while (mosquitto_connect(client, "127.0.0.1", server->port, KEEPALIVE_SECONDS) != 0 &&
           clock_now() < deadline)
        clock_sleep_until(clock_now() + 5e-3);
    mosquitto_subscribe(client, NULL, "skoro/#", AT_LEAST_ONCE);
    while (!server->is_subscribed) {
        if (mosquitto_loop(client, 10, 1) != MOSQ_ERR_SUCCESS || clock_now() > deadline)
            die("cannot subscribe at %s", server->program);
    }
}

void server_stop(Server *server, int signal_number)
{
    kill(server->child, signal_number);
    waitpid(server->child, NULL, 0);
    mosquitto_destroy(server->subscriber);
}

void server_receive(Server *server)
{
    struct pollfd item = {mosquitto_socket(server->subscriber), POLLIN, 0};
    do {
        if (mosquitto_loop(server->subscriber, 0, 1) != MOSQ_ERR_SUCCESS)
            die("the subscriber has lost its broker");
    } while (poll(&item, 1, 0) == 1);
}
