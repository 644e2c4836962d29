#include "options.h"

#include <math.h>

SkoroOptions skoro_default_options(void)
{
    return (SkoroOptions){.norm = SKORO_LINF,
                          .threshold = 1,
                          .window = SKORO_WINDOW_AUTO,
                          .horizon = INFINITY,
                          .buffers = {SIZE_MAX, SIZE_MAX}};
}

static bool signal_is_valid(const SkoroSignal *signal)
{
    bool has_weight = signal->tolerance > 0 && isnormal(1 / signal->tolerance);
    bool is_fraction = signal->relative >= 0 && signal->relative < 1;
    bool is_valid_wrap = signal->wrap >= 0 && isfinite(signal->wrap);
    return has_weight && is_fraction && is_valid_wrap &&
           !(signal->relative > 0 && signal->wrap > 0);
}

bool options_are_valid(const SkoroOptions *options)
{
    if (!options || !options->signals || options->signal_count == 0)
        return false;
    for (size_t k = 0; k < options->signal_count; k++) {
        if (!signal_is_valid(&options->signals[k]))
            return false;
    }
    return (unsigned)options->norm <= SKORO_L2 && options->time_tolerance >= 0 &&
           options->threshold >= 0 && isfinite(options->threshold) && options->horizon >= 0 &&
           options->buffers[0] >= 2 && options->buffers[1] >= 2;
}

const char *skoro_error_text(SkoroError error)
{
    switch (error) {
    case SKORO_OK:
        return "no error";
    case SKORO_ERROR_ARGUMENT:
        return "an argument is out of range";
    case SKORO_ERROR_MEMORY:
        return "out of memory";
    case SKORO_ERROR_NOT_FINITE:
        return "a time or value is not finite";
    case SKORO_ERROR_TIME_ORDER:
        return "time goes back";
    case SKORO_ERROR_OVERRUN:
        return "one stream is a whole buffer ahead of the other";
    case SKORO_ERROR_NO_PATH:
        return "no retiming exists at any distance";
    case SKORO_ERROR_SOLVER:
        return "a linear program could not be solved";
    case SKORO_ERROR_STOPPED:
        return "stopped on request";
    }
    return "unknown error";
}
