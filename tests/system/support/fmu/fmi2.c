/* Exports the test plant through FMI 2. The declarations are independent of skoro's own, so that a
 * mistake in those shows up. */
#include <stdlib.h>
#include <string.h>

#include "plant.h"

typedef struct {
    void (*logger)(void *, const char *, int, const char *, const char *, ...);
    void *(*allocateMemory)(size_t, size_t);
    void (*freeMemory)(void *);
    void (*stepFinished)(void *, int);
    void *componentEnvironment;
} Callbacks;

static void log_message(const void *context, const char *message)
{
    const Callbacks *callbacks = context;
    callbacks->logger(callbacks->componentEnvironment, "plant", ERROR, "logStatusError", "%s (%d)",
                      message, 2);
}

/* Returns false unless the URI is a file URI in which spaces, '#' and '?' are escaped. */
static bool path_of_uri(const char *uri, char *path)
{
    if (strncmp(uri, "file:///", 8) != 0 || strpbrk(uri, " #?"))
        return false;
    for (uri += 7; *uri; uri += *uri == '%' ? 3 : 1)
        *path++ = (char)(*uri == '%' ? strtol((char[]){uri[1], uri[2], '\0'}, NULL, 16) : *uri);
    memcpy(path, "/", 2);
    return true;
}

EXPORT void *fmi2Instantiate(const char *name, int type, const char *guid, const char *resources,
                             const Callbacks *callbacks, int is_visible, int logs)
{
    char path[4096];
    callbacks->freeMemory(callbacks->allocateMemory(1, 1));
    Plant *plant = *name && type == 1 && !is_visible && !logs && path_of_uri(resources, path)
                       ? plant_create(guid, path)
                       : NULL;
    if (!plant) {
        log_message(callbacks, "it cannot be instantiated");
        return NULL;
    }
    plant->log = log_message;
    plant->context = callbacks;
    return plant;
}

EXPORT void fmi2FreeInstance(Plant *plant)
{
    plant_destroy(plant);
}

EXPORT int fmi2SetupExperiment(Plant *plant, int has_tolerance, double tolerance, double start,
                               int has_stop, double stop)
{
    return has_tolerance && tolerance == 1e-5 && !has_stop && stop == 0
               ? plant_set_time(plant, start)
               : plant_refuse(plant, "the experiment is not the one described");
}

EXPORT int fmi2EnterInitializationMode(Plant *plant)
{
    return plant_change_phase(plant, "EnterInitializationMode", INSTANTIATED, INITIALIZING);
}

EXPORT int fmi2ExitInitializationMode(Plant *plant)
{
    return plant_change_phase(plant, "ExitInitializationMode", INITIALIZING, STEPPING);
}

EXPORT int fmi2Terminate(Plant *plant)
{
    return plant_terminate(plant);
}

EXPORT int fmi2DoStep(Plant *plant, double from, double step, int never_goes_back)
{
    int status = never_goes_back ? plant_step(plant, from, step) : ERROR;
    return plant->wants_to_end ? DISCARD : status;
}

EXPORT int fmi2GetBooleanStatus(const Plant *plant, int kind, int *value)
{
    *value = plant->wants_to_end;
    return kind == 3 ? OK : DISCARD;
}

EXPORT int fmi2GetRealStatus(const Plant *plant, int kind, double *value)
{
    *value = plant->values[CLOCK][0];
    return kind == 2 ? OK : DISCARD;
}

EXPORT int fmi2SetString(Plant *plant, const uint32_t *references, size_t count,
                         const char *const *values)
{
    return count == 1 ? plant_set_label(plant, references[0], values[0]) : ERROR;
}

/* `mask` has a bit for each value reference of this type. */
#define ACCESSORS(Name, Type, mask)                                                                \
    EXPORT int fmi2Set##Name(Plant *plant, const uint32_t *references, size_t count,               \
                             const Type values[])                                                  \
    {                                                                                              \
        for (size_t k = 0; k < count; k++) {                                                       \
            if (!((mask) >> references[k] & 1) || plant_set(plant, references[k], 0, values[k]))   \
                return ERROR;                                                                      \
        }                                                                                          \
        return OK;                                                                                 \
    }                                                                                              \
    EXPORT int fmi2Get##Name(Plant *plant, const uint32_t *references, size_t count,               \
                             Type values[])                                                        \
    {                                                                                              \
        double value = 0;                                                                          \
        for (size_t k = 0; k < count; values[k++] = (Type)value) {                                 \
            if (!((mask) >> references[k] & 1) || plant_get(plant, references[k], 0, &value))      \
                return ERROR;                                                                      \
        }                                                                                          \
        return OK;                                                                                 \
    }

enum {
    BOOLEANS = 1 << ON | 1 << IS_ON,
    INTEGERS =
        1 << N | 1 << SELECT | 1 << FAULT | 1 << STEPS | 1 << TWICE | 1 << MODE | 1 << LABEL_LENGTH
};

ACCESSORS(Real, double, ~(BOOLEANS | INTEGERS))
ACCESSORS(Integer, int, INTEGERS)
ACCESSORS(Boolean, int, BOOLEANS)
