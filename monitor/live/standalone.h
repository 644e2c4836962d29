/* The driver of a monitor that is not in a cluster. It takes messages from its own sources as they
 * arrive, on this machine's clock, and numbers its events with the outbox's seq. */
#ifndef SKORO_LIVE_STANDALONE_H
#define SKORO_LIVE_STANDALONE_H

#include "driver.h"

/* The driver's `close` frees it. */
Driver standalone_driver(void);

#endif
