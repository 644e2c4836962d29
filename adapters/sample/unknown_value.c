#include "unknown_value.h"

#include <pthread.h>
#include <stdlib.h>

#include "adapters/base/buffer.h"

static char *reasons[MAX_UNKNOWNS];
static size_t count;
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
    size_t index = count++ % MAX_UNKNOWNS;
    free(reasons[index]);
    reasons[index] = reason.data;
    pthread_mutex_unlock(&lock);
    double unknown = 0;
    memcpy(&unknown, &(uint64_t){UNKNOWN_BITS + (uint64_t)kind * MAX_UNKNOWNS + index},
           sizeof unknown);
    return unknown;
}

Problem unknown_reason(double unknown)
{
    Problem reason;
    pthread_mutex_lock(&lock);
    problem_set(&reason, "%s", reasons[(bits_of(unknown) - UNKNOWN_BITS) % MAX_UNKNOWNS]);
    pthread_mutex_unlock(&lock);
    return reason;
}
