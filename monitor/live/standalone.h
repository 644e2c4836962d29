/* The driver of a monitor that works alone: it takes what its own sockets bring, as it comes. */
#ifndef SKORO_LIVE_STANDALONE_H
#define SKORO_LIVE_STANDALONE_H

#include "driver.h"

/* Closing it frees it. */
Driver standalone_driver(void);

#endif
