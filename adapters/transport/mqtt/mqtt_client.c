#include "mqtt_client.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "adapters/os/clock.h"
#include "adapters/os/secret.h"
#include "adapters/os/unique_id.h"

/* A broker that is silent for two of these is given up, and sends the will after one and a half. */
enum { KEEPALIVE_SECONDS = 5 };

enum { TURN_MS = 250, HANDSHAKE_TURN_MS = 20, NO_ANSWER = -1, STOPPED = -1000 };

static void on_connect(struct mosquitto *client, void *data, int code)
{
    ((Broker *)data)->answer = code;
    /* With a callback, the library would format a line for every message. */
    mosquitto_log_callback_set(client, NULL);
}

static void on_log(struct mosquitto *client, void *data, int level, const char *line)
{
    (void)client;
    Broker *broker = data;
    if (level == MOSQ_LOG_ERR && broker->detail.text[0] == '\0')
        problem_set(&broker->detail, "%s", line);
}

static bool create_client(Broker *broker, Problem *problem)
{
    broker->answer = NO_ANSWER;
    broker->detail.text[0] = '\0';
    void *tls = broker->tls ? tls_context(broker->tls, problem) : NULL;
    if (broker->tls && !tls)
        return false;
    struct mosquitto *client = broker->client = mosquitto_new(broker->id, true, broker);
    if (!client)
        return FAIL(problem, "cannot create an MQTT client: %s", strerror(errno));
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_log_callback_set(client, on_log);
    int result = mosquitto_username_pw_set(client, broker->username, broker->password);
    if (result == MOSQ_ERR_SUCCESS && tls) {
        mosquitto_int_option(client, MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0);
        result = mosquitto_void_option(client, MOSQ_OPT_SSL_CTX, tls);
    }
    if (result == MOSQ_ERR_SUCCESS)
        return true;
    mosquitto_destroy(client);
    return FAIL(problem, "cannot set the MQTT client up: %s", mosquitto_strerror(result));
}

/* mosquitto_loop spins during a TLS handshake, and takes a socket that has died in one for sound.
 */
static int job_ring(Broker *broker, int stop)
{
    struct mosquitto *client = broker->client;
    bool is_greeted = broker->answer != NO_ANSWER;
    short wanted = is_greeted && mosquitto_want_write(client) ? POLLOUT : 0;
    struct pollfd items[] = {{mosquitto_socket(client), (short)(wanted | POLLIN | POLLRDHUP), 0},
                             {broker->wakeup, POLLIN, 0},
                             {stop, POLLIN, 0}};
    poll(items, 3, is_greeted ? TURN_MS : HANDSHAKE_TURN_MS);
    if (items[2].revents != 0)
        return STOPPED;
    if (items[1].revents != 0)
        eventfd_read(broker->wakeup, &(eventfd_t){0});
    int unread = 0, result = MOSQ_ERR_SUCCESS;
    if ((items[0].revents & (POLLRDHUP | POLLHUP | POLLERR)) &&
        (ioctl(items[0].fd, FIONREAD, &unread) != 0 || unread == 0))
        return MOSQ_ERR_CONN_LOST;
    if (!is_greeted || (items[0].revents & POLLIN))
        result = mosquitto_loop_read(client, 1);
    if (result == MOSQ_ERR_SUCCESS && mosquitto_want_write(client))
        result = mosquitto_loop_write(client, 1);
    return result == MOSQ_ERR_SUCCESS && is_greeted ? mosquitto_loop_misc(client) : result;
}

/* The library's texts are sentences, and here they go within one. */
static void set_cause(Problem *cause, const char *sentence)
{
    size_t size = strlen(sentence);
    problem_set(cause, "%.*s", (int)size - (size > 0 && sentence[size - 1] == '.'), sentence);
}

static CallEnding explain_failure(Broker *broker, int result, Problem *cause)
{
    if (broker->answer > 0) {
        set_cause(cause, mosquitto_connack_string(broker->answer));
        return ENDING_REFUSED;
    }
    if (broker->answer == 0) {
        set_cause(cause, result == MOSQ_ERR_KEEPALIVE ? "the broker has stopped answering"
                                                      : mosquitto_strerror(result));
        return ENDING_LOST;
    }
    if (broker->detail.text[0] != '\0' || result == MOSQ_ERR_PROTOCOL) {
        set_cause(cause, broker->detail.text[0] ? broker->detail.text : mosquitto_strerror(result));
        return ENDING_REFUSED;
    }
    problem_set(cause, "the connection was closed during the handshake; check that the peer is an "
                       "MQTT broker, and that both sides or neither use TLS");
    return ENDING_HUNG_UP;
}

static CallEnding keep_talking(Broker *broker, Call *call)
{
    int result = MOSQ_ERR_SUCCESS;
    double give_up = clock_now() + HANDSHAKE_SECONDS;
    while ((result = job_ring(broker, call->stop)) == MOSQ_ERR_SUCCESS) {
        if (broker->answer == 0)
            broker->hooks->turn(broker->owner);
        else if (clock_now() > give_up)
            return call_unanswered(call);
    }
    return explain_failure(broker, result, &call->cause);
}

static CallEnding connect_and_talk(Broker *broker, Call *call)
{
    HostPort numbers = socket_address_numbers(call->address);
    int result =
        mosquitto_connect_async(broker->client, numbers.host, numbers.port, KEEPALIVE_SECONDS);
    if (result != MOSQ_ERR_SUCCESS)
        return result == MOSQ_ERR_ERRNO ? ENDING_UNREACHED
                                        : explain_failure(broker, result, &call->cause);
    struct pollfd items[] = {{mosquitto_socket(broker->client), POLLOUT, 0},
                             {call->stop, POLLIN, 0}};
    poll(items, 2, 1000 * ACCEPT_SECONDS);
    if (items[0].revents == 0)
        return call_unaccepted(call);
    return items[0].revents & POLLHUP ? ENDING_UNREACHED : keep_talking(broker, call);
}

static CallEnding converse(void *owner, Call *call)
{
    Broker *broker = owner;
    if (!create_client(broker, &call->cause))
        return ENDING_REFUSED;
    broker->hooks->prepare(broker->owner);
    CallEnding ending = connect_and_talk(broker, call);
    if (ending == ENDING_REFUSED && broker->tls)
        tls_take_refusal(broker->tls, &call->cause);
    bool is_done = !broker->hooks->part || broker->hooks->part(broker->owner);
    if (is_done && broker->is_stopping && broker->answer == 0)
        mosquitto_disconnect(broker->client);
    mosquitto_destroy(broker->client);
    return ending;
}

bool broker_open(Broker *broker, const Endpoint *endpoint, const BrokerHooks *hooks, void *owner,
                 Link *link, Problem *problem)
{
    mosquitto_lib_init();
    *broker = (Broker){hooks, owner, link, .wakeup = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    if (broker->wakeup < 0)
        return FAIL(problem, "cannot create an eventfd: %s", strerror(errno));
    HostPort peer = {"", 0};
    host_port_parse(endpoint->address, &peer);
    broker->username = endpoint->username ? string_copy(endpoint->username) : NULL;
    if (endpoint->password_file && !endpoint->username)
        return FAIL(problem, "an MQTT password needs a user; give --username");
    /* With one id, each connection ends the one before, whose will and messages then cannot come
     * late. It is random, since two monitors with one id would throw each other out. */
    snprintf(broker->id, sizeof broker->id, "skoro%s", unique_id().text);
    if ((endpoint->password_file &&
         !(broker->password = secret_read(endpoint->password_file, problem))) ||
        (endpoint->tls.ca_file && !(broker->tls = tls_create(&endpoint->tls, peer.host, problem))))
        return false;
    broker->dialer = dialer_start(link, endpoint->address, converse, broker, problem);
    return broker->dialer != NULL;
}

void broker_close(Broker *broker)
{
    if (!broker->hooks)
        return;
    broker->is_stopping = true;
    dialer_stop(broker->dialer);
    tls_destroy(broker->tls);
    secret_free(broker->password);
    free(broker->username);
    if (broker->wakeup >= 0)
        close(broker->wakeup);
    mosquitto_lib_cleanup();
}

void broker_wake(Broker *broker)
{
    eventfd_write(broker->wakeup, 1);
}
