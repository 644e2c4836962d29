/* A TCP proxy on loopback that stalls or cuts its connection on request, to simulate network
 * faults. It serves one client at a time, on a thread of its own. */
#ifndef SKORO_SOAK_PROXY_H
#define SKORO_SOAK_PROXY_H

#include <stdbool.h>

/* The directions in which bytes flow, as bits. */
enum { TO_TARGET = 1, TO_CLIENT = 2, BOTH_DIRECTIONS = 3 };

typedef struct Proxy Proxy;

Proxy *proxy_start(int target_port);
void proxy_stop(Proxy *proxy);
int proxy_port(const Proxy *proxy);

/* Holds back the bytes that flow in these directions. */
void proxy_stall(Proxy *proxy, unsigned directions);

/* Drops the connection and its undelivered bytes, and closes every new connection at once. */
void proxy_cut(Proxy *proxy);

/* Ends a stall or a cut. */
void proxy_restore(Proxy *proxy);

/* Returns a socket that listens on a free loopback port, and writes that port. */
int loopback_listen(int *port);

#endif
