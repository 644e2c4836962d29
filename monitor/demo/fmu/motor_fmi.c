/* The demo's ideal motor as an FMU for co-simulation, built into motor.fmu. It implements only
 * those functions of FMI 3 that the monitor calls. */
#include <stdlib.h>

#include "monitor/demo/motor.h"

#define EXPORT __attribute__((visibility("default")))
#define UNUSED __attribute__((unused))

enum { FMI_OK, FMI_ERROR = 3 };

/* The value references in modelDescription.xml. The motor's signals, which are the outputs, come
 * first. */
enum { COMMAND = MOTOR_SIGNALS, TIME, REFERENCES };

typedef struct {
    Motor motor;
    double start;
    double values[REFERENCES];
} MotorModel;

EXPORT void *fmi3InstantiateCoSimulation(UNUSED const char *name, UNUSED const char *token,
                                         UNUSED const char *resources, UNUSED bool is_visible,
                                         UNUSED bool logs, bool uses_event_mode,
                                         UNUSED bool may_return_early,
                                         UNUSED const uint32_t *intermediates, UNUSED size_t count,
                                         UNUSED void *environment, UNUSED void (*log)(void),
                                         UNUSED void (*update)(void))
{
    return uses_event_mode ? NULL : calloc(1, sizeof(MotorModel));
}

EXPORT void fmi3FreeInstance(MotorModel *model)
{
    free(model);
}

EXPORT int fmi3EnterInitializationMode(MotorModel *model, UNUSED bool has_tolerance,
                                       UNUSED double tolerance, double start, UNUSED bool has_stop,
                                       UNUSED double stop)
{
    model->start = model->values[TIME] = start;
    motor_sense(&model->motor, model->values);
    return FMI_OK;
}

EXPORT int fmi3ExitInitializationMode(UNUSED MotorModel *model)
{
    return FMI_OK;
}

EXPORT int fmi3Terminate(UNUSED MotorModel *model)
{
    return FMI_OK;
}

EXPORT int fmi3DoStep(MotorModel *model, double from, double step, UNUSED bool never_goes_back,
                      bool *has_event, bool *wants_to_end, bool *has_returned_early,
                      double *reached)
{
    *reached = model->values[TIME] = from + step;
    *has_event = *wants_to_end = *has_returned_early = false;
    while ((double)model->motor.steps + 0.5 < (*reached - model->start) * MOTOR_STEPS_PER_SECOND)
        motor_drive(&model->motor, model->values[COMMAND]);
    motor_sense(&model->motor, model->values);
    return FMI_OK;
}

EXPORT int fmi3SetFloat64(MotorModel *model, const uint32_t *references, size_t count,
                          const double *values, UNUSED size_t value_count)
{
    for (size_t k = 0; k < count; k++) {
        if (references[k] != COMMAND)
            return FMI_ERROR;
        model->values[COMMAND] = values[k];
    }
    return FMI_OK;
}

EXPORT int fmi3GetFloat64(const MotorModel *model, const uint32_t *references, size_t count,
                          double *values, UNUSED size_t value_count)
{
    for (size_t k = 0; k < count; k++) {
        if (references[k] >= REFERENCES)
            return FMI_ERROR;
        values[k] = model->values[references[k]];
    }
    return FMI_OK;
}
