/* A TCP proxy on loopback for one client at a time, which fails on request. */
#ifndef SKORO_SOAK_PROXY_H
#define SKORO_SOAK_PROXY_H

#include <stdbool.h>

/* The ways in which bytes flow, as bits. */
enum { TO_TARGET = 1, TO_CLIENT = 2, BOTH_DIRECTIONS = 3 };

typedef struct Proxy Proxy;

Proxy *proxy_start(int target_port);
void proxy_stop(Proxy *proxy);
int proxy_port(const Proxy *proxy);

/* Holds back what flows these ways. */
void proxy_stall(Proxy *proxy, unsigned directions);

/* Drops the connection with all that it holds, and hangs up on clients from now on. */
void proxy_cut(Proxy *proxy);

/* Undoes both. */
void proxy_restore(Proxy *proxy);

/* A socket that listens on loopback, at a free port. */
int loopback_listen(int *port);

#endif
