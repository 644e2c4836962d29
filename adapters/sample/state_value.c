#include "state_value.h"

#include <pthread.h>

#include "adapters/base/names.h"

static Names names;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

bool state_intern(Text name, double *state)
{
    pthread_mutex_lock(&lock);
    size_t index = names_find(&names, name);
    if (index == NO_NAME && names.count < MAX_STATES && name.size > 0 &&
        name.size <= MAX_STATE_LENGTH && text_is_printable(name))
        index = names_add(&names, name);
    pthread_mutex_unlock(&lock);
    if (index != NO_NAME)
        memcpy(state, &(uint64_t){STATE_BITS + index}, sizeof *state);
    return index != NO_NAME;
}

const char *state_name(double state)
{
    pthread_mutex_lock(&lock);
    const char *name = names.items[bits_of(state) - STATE_BITS];
    pthread_mutex_unlock(&lock);
    return name;
}
