/* Runs a real MQTT broker on loopback, with a subscriber that ends the program if the monitor's
 * events arrive out of order. */
#ifndef SKORO_SOAK_BROKER_H
#define SKORO_SOAK_BROKER_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

typedef struct {
    const char *program;
    int port;
    pid_t child;
    struct mosquitto *subscriber;
    bool is_subscribed;
    double alarm_seq; /* of the latest alarm event */
    size_t copies;    /* alarm events that arrived twice */
    /* The latest status and presence that the broker has received since it was started. */
    double status_seq;
    bool is_online;
} Server;

void server_init(Server *server, const char *program);

/* Returns once the subscriber has subscribed. */
void server_start(Server *server);
void server_stop(Server *server, int signal_number);

/* Handles the events that have arrived, without waiting. */
void server_receive(Server *server);

#endif
