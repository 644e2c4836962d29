/* The driver of a monitor that works alone: it takes what its own sockets bring, as it comes. */
#ifndef SKORO_SOLO_H
#define SKORO_SOLO_H

#include "driver.h"

/* Closing it frees it. */
Driver standalone_driver(void);

#endif
