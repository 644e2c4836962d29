/* A real broker on loopback, and a subscriber that ends the program if events come out of order. */
#ifndef SKORO_SOAK_SERVER_H
#define SKORO_SOAK_SERVER_H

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
    size_t copies;    /* of alarm events */
    /* What this run of the broker was last told. */
    double status_seq;
    bool is_online;
} Server;

void server_init(Server *server, const char *program);

/* Returns once the subscriber is there. */
void server_start(Server *server);
void server_stop(Server *server, int signal_number);

/* Takes what has come, and does not wait. */
void server_receive(Server *server);

#endif
