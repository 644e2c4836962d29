/* Exports the test plant through FMI 3. The declarations are independent of skoro's own, so that a
 * mistake in those shows up. */
#include "plant.h"

typedef void Logger(void *environment, int status, const char *category, const char *message);

#ifndef HAS_EVENT_MODE
#define HAS_EVENT_MODE 0
#endif

static Logger *logger;

static void log_message(const void *environment, const char *message)
{
    logger((void *)environment, ERROR, "logStatusError", message);
}

EXPORT void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources,
                                         bool is_visible, bool logs, bool uses_events,
                                         bool may_return_early, const uint32_t *intermediates,
                                         size_t count, void *environment, Logger *log, void *update)
{
    bool is_plain = !is_visible && !logs && (HAS_EVENT_MODE || !uses_events) &&
                    (uses_events || !may_return_early) && !intermediates && count == 0 && !update;
    Plant *plant = *name && is_plain && resources[0] == '/' ? plant_create(token, resources) : NULL;
    logger = log;
    if (!plant) {
        log_message(environment, "it cannot be instantiated");
        return NULL;
    }
    plant->log = log_message;
    plant->context = environment;
    plant->uses_events = uses_events;
    return plant;
}

EXPORT void fmi3FreeInstance(Plant *plant)
{
    plant_destroy(plant);
}

EXPORT int fmi3EnterConfigurationMode(Plant *plant)
{
    return plant_change_phase(plant, "EnterConfigurationMode", INSTANTIATED, CONFIGURING);
}

EXPORT int fmi3ExitConfigurationMode(Plant *plant)
{
    return plant_change_phase(plant, "ExitConfigurationMode", CONFIGURING, INSTANTIATED);
}

EXPORT int fmi3EnterInitializationMode(Plant *plant, bool has_tolerance, double tolerance,
                                       double start, bool has_stop, double stop)
{
    if (!has_tolerance || tolerance != 1e-5 || has_stop || stop != 0)
        return plant_refuse(plant, "the experiment is not the one described");
    plant_set_time(plant, start);
    return plant_change_phase(plant, "EnterInitializationMode", INSTANTIATED, INITIALIZING);
}

EXPORT int fmi3ExitInitializationMode(Plant *plant)
{
    return plant_change_phase(plant, "ExitInitializationMode", INITIALIZING,
                              plant->uses_events ? IN_EVENT : STEPPING);
}

EXPORT int fmi3EnterEventMode(Plant *plant)
{
    plant->is_settled = false;
    return plant->uses_events ? plant_change_phase(plant, "EnterEventMode", STEPPING, IN_EVENT)
                              : plant_refuse(plant, "event mode is not in use");
}

EXPORT int fmi3UpdateDiscreteStates(Plant *plant, bool *needs_update, bool *wants_to_end,
                                    bool *have_nominals_changed, bool *have_states_changed,
                                    bool *has_next_event, double *next_event)
{
    int status = plant_update(plant, needs_update);
    *wants_to_end = *have_nominals_changed = *have_states_changed = false;
    *has_next_event = plant_announces_event(plant);
    *next_event = *has_next_event ? plant_next_event(plant) : 0;
    return status;
}

EXPORT int fmi3EnterStepMode(Plant *plant)
{
    return plant->is_settled ? plant_change_phase(plant, "EnterStepMode", IN_EVENT, STEPPING)
                             : plant_refuse(plant, "the event is not over");
}

EXPORT int fmi3Terminate(Plant *plant)
{
    return plant_terminate(plant);
}

EXPORT int fmi3DoStep(Plant *plant, double from, double step, bool never_goes_back, bool *has_event,
                      bool *wants_to_end, bool *has_returned_early, double *reached)
{
    double event = plant_next_event(plant);
    *has_event = !plant_announces_event(plant) && from + step >= event - 1e-9;
    *has_returned_early = *has_event && from + step > event + 1e-9;
    step = *has_returned_early ? event - from : step;
    int status = never_goes_back ? plant_step(plant, from, step) : ERROR;
    *wants_to_end = plant->wants_to_end;
    *reached = from + step;
    return status;
}

EXPORT int fmi3SetString(Plant *plant, const uint32_t *references, size_t count,
                         const char *const *values, size_t value_count)
{
    return count == 1 && value_count == 1 ? plant_set_label(plant, references[0], values[0])
                                          : ERROR;
}

/* Whether every variable is of the type, and their elements add up to `value_count`. `mask` has a
 * bit for each value reference of the type. */
static bool fits(const Plant *plant, int mask, const uint32_t *references, size_t count,
                 size_t value_count)
{
    for (size_t k = 0; k < count; k++) {
        if (!(mask >> references[k] & 1))
            return false;
        value_count -= plant_length(plant, references[k]);
    }
    return value_count == 0;
}

#define ACCESSORS(Name, Type, mask)                                                                \
    EXPORT int fmi3Set##Name(Plant *plant, const uint32_t *references, size_t count,               \
                             const Type values[], size_t value_count)                              \
    {                                                                                              \
        int status = fits(plant, mask, references, count, value_count) ? OK : ERROR;               \
        for (size_t k = 0; k < count; k++) {                                                       \
            for (size_t at = 0; status == OK && at < plant_length(plant, references[k]); at++)     \
                status = plant_set(plant, references[k], at, (double)*values++);                   \
        }                                                                                          \
        return status;                                                                             \
    }                                                                                              \
    EXPORT int fmi3Get##Name(Plant *plant, const uint32_t *references, size_t count,               \
                             Type values[], size_t value_count)                                    \
    {                                                                                              \
        int status = fits(plant, mask, references, count, value_count) ? OK : ERROR;               \
        double value = 0;                                                                          \
        for (size_t k = 0; k < count; k++) {                                                       \
            for (size_t at = 0; status == OK && at < plant_length(plant, references[k]); at++) {   \
                status = plant_get(plant, references[k], at, &value);                              \
                *values++ = (Type)value;                                                           \
            }                                                                                      \
        }                                                                                          \
        return status;                                                                             \
    }

ACCESSORS(Float64, double,
          1 << U | 1 << GAIN | 1 << FAULT_AT | 1 << AREA | 1 << CLOCK | 1 << ECHO | 1 << HIDDEN |
              1 << V | 1 << WEIGHTS | 1 << W)
ACCESSORS(Float32, float, 1 << RESOURCE)
ACCESSORS(Int8, int8_t, 1 << N)
ACCESSORS(UInt8, uint8_t, 1 << FAULT)
ACCESSORS(Int16, int16_t, 1 << TWICE)
ACCESSORS(UInt16, uint16_t, 1 << LABEL_LENGTH)
ACCESSORS(UInt32, uint32_t, 1 << STEPS)
ACCESSORS(Int64, int64_t, 1 << SELECT | 1 << MODE)
ACCESSORS(UInt64, uint64_t, 1 << SIZE)
ACCESSORS(Boolean, bool, 1 << ON | 1 << IS_ON)
