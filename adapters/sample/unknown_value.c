#include "unknown_value.h"

#include <pthread.h>
#include <stdlib.h>

#include "adapters/base/buffer.h"

static char *reasons[MAX_UNKNOWNS];
static uint64_t count;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

double unknown_because(UnknownKind kind, const char *format, ...)
{
    Buffer reason = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(&reason, format, arguments);
    va_end(arguments);
    text_make_printable(reason.data);

    pthread_mutex_lock(&lock);
    uint64_t serial = count++ % UNKNOWN_SERIALS;
    free(reasons[serial % MAX_UNKNOWNS]);
    reasons[serial % MAX_UNKNOWNS] = reason.data;
    pthread_mutex_unlock(&lock);
    return value_of_bits(UNKNOWN_BITS + kind * UNKNOWN_SERIALS + serial);
}

Problem unknown_reason(double unknown)
{
    uint64_t serial = (bits_of(unknown) - UNKNOWN_BITS) % UNKNOWN_SERIALS;
    Problem reason;
    pthread_mutex_lock(&lock);
    bool is_kept = (count - 1 - serial) % UNKNOWN_SERIALS < MAX_UNKNOWNS;
    problem_set(&reason, "%s",
                is_kept                                  ? reasons[serial % MAX_UNKNOWNS]
                : unknown_kind(unknown) == UNKNOWN_INPUT ? "an input of the model is not known"
                                                         : "the model has stopped");
    pthread_mutex_unlock(&lock);
    return reason;
}
