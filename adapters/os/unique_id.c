#include "unique_id.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/random.h>
#include <unistd.h>

#include "clock.h"

UniqueId unique_id(void)
{
    uint64_t bits = 0;
    /* A sandbox may forbid getrandom(). */
    if (getrandom(&bits, sizeof bits, 0) != sizeof bits)
        bits = (uint64_t)clock_arrival().ticks ^ (uint64_t)getpid() << 40;
    UniqueId id;
    snprintf(id.text, sizeof id.text, "%016" PRIx64, bits);
    return id;
}
