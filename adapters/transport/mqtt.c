#include "mqtt.h"

#include <errno.h>
#include <unistd.h>

#include "adapters/base/clock.h"
#include "adapters/base/secret.h"

/* The broker sends the last will after one and a half of these in silence. */
enum { KEEPALIVE_SECONDS = 5, LOOP_MS = 100 };

static const double RETRY_SECONDS = 0.25;

static void report_failure(Broker *broker, const char *cause)
{
    broker->has_failed = true;
    log_limited(&broker->failures, clock_now(),
                "no connection to the MQTT broker at %s:%d, trying again: %s", broker->address.host,
                broker->address.port, cause);
}

static void on_connect(struct mosquitto *client, void *data, int code)
{
    (void)client;
    Broker *broker = data;
    if (code != 0) {
        report_failure(broker, mosquitto_connack_string(code));
        return;
    }
    if (broker->has_failed)
        log_line("connected to the MQTT broker at %s:%d", broker->address.host,
                 broker->address.port);
    broker->has_failed = false;
    broker->is_connected = true;
    broker->connected(broker->owner);
}

/* libmosquitto's own loop gives up for good on errors that a restarted broker mends. */
static void *keep_connected(void *argument)
{
    Broker *broker = argument;
    while (!broker->is_stopping) {
        int result = mosquitto_connect_async(broker->client, broker->address.host,
                                             broker->address.port, KEEPALIVE_SECONDS);
        double give_up = clock_now() + KEEPALIVE_SECONDS;
        while (result == MOSQ_ERR_SUCCESS && !broker->is_stopping) {
            result = mosquitto_loop(broker->client, LOOP_MS, 1);
            if (result == MOSQ_ERR_SUCCESS && !broker->is_connected && clock_now() > give_up)
                result = MOSQ_ERR_NO_CONN;
        }
        broker->is_connected = false;
        if (result == MOSQ_ERR_SUCCESS)
            break;
        if (result != MOSQ_ERR_CONN_REFUSED)
            report_failure(broker, mosquitto_strerror(result));
        clock_sleep_until(clock_now() + RETRY_SECONDS);
    }
    return NULL;
}

static bool set_login(Broker *broker, const Endpoint *endpoint, Problem *problem)
{
    char *password = endpoint->password_file ? secret_read(endpoint->password_file, problem) : NULL;
    if (endpoint->password_file && !password)
        return false;
    int result = mosquitto_username_pw_set(broker->client, endpoint->username, password);
    secret_free(password);
    return result == MOSQ_ERR_SUCCESS ||
           FAIL(problem, "cannot use this MQTT login: %s", mosquitto_strerror(result));
}

static bool set_tls(Broker *broker, const TlsFiles *tls, Problem *problem)
{
    if (!tls->ca_file)
        return true;
    const char *paths[] = {tls->ca_file, tls->certificate_file, tls->key_file};
    for (size_t k = 0; k < 3; k++) {
        if (paths[k] && access(paths[k], R_OK) != 0)
            return FAIL(problem, "%s: cannot open it: %s", paths[k], strerror(errno));
    }
    int result = mosquitto_tls_set(broker->client, tls->ca_file, NULL, tls->certificate_file,
                                   tls->key_file, NULL);
    return result == MOSQ_ERR_SUCCESS ||
           FAIL(problem, "cannot use these TLS files: %s", mosquitto_strerror(result));
}

bool broker_prepare(Broker *broker, const Endpoint *endpoint, Problem *problem)
{
    host_port_parse(endpoint->address, &broker->address);
    mosquitto_lib_init();
    broker->client = mosquitto_new(NULL, true, broker);
    if (!broker->client)
        return FAIL(problem, "cannot create an MQTT client: %s", strerror(errno));
    mosquitto_threaded_set(broker->client, true);
    mosquitto_int_option(broker->client, MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_connect_callback_set(broker->client, on_connect);
    return set_login(broker, endpoint, problem) && set_tls(broker, &endpoint->tls, problem);
}

bool broker_start(Broker *broker, Problem *problem)
{
    broker->is_running = pthread_create(&broker->thread, NULL, keep_connected, broker) == 0;
    return broker->is_running || FAIL(problem, "cannot start a thread for MQTT");
}

void broker_close(Broker *broker)
{
    broker->is_stopping = true;
    if (broker->is_running)
        pthread_join(broker->thread, NULL);
    if (broker->client && mosquitto_disconnect(broker->client) == MOSQ_ERR_SUCCESS)
        mosquitto_loop_write(broker->client, 1);
    mosquitto_destroy(broker->client);
    mosquitto_lib_cleanup();
}
