/* Datagrams, unicast or multicast. */
#ifndef SKORO_UDP_H
#define SKORO_UDP_H

#include "transport.h"

extern const Transport TRANSPORT_UDP;

#endif
