/* The FmiVersion for FMI 3.0 co-simulation. The function types are declared from sections 2.2, 2.3
 * and 4.2 of the standard. Unless event mode is used, a model handles its events
 * within its steps. */
#include <math.h>

#include "fmi.h"

typedef void LogMessage(void *environment, FmiStatus status, const char *category,
                        const char *message);
typedef void *InstantiateCoSimulation(const char *name, const char *token,
                                      const char *resource_path, bool is_visible,
                                      bool logs_debugging, bool uses_event_mode,
                                      bool may_return_early, const uint32_t *intermediates,
                                      size_t intermediate_count, void *environment, LogMessage *log,
                                      FmiFunction *intermediate_update);
typedef FmiStatus EnterInitializationMode(void *instance, bool has_tolerance, double tolerance,
                                          double start, bool has_stop, double stop);
typedef FmiStatus DoStep(void *instance, double from, double step, bool never_goes_back,
                         bool *has_event, bool *wants_to_end, bool *has_returned_early,
                         double *reached);
typedef FmiStatus GetOrSet(void *instance, const uint32_t *references, size_t count, void *values,
                           size_t value_count);

static void log_message(void *environment, FmiStatus status, const char *category, const char *text)
{
    (void)environment;
    (void)status;
    (void)category;
    char message[2048];
    if (text && snprintf(message, sizeof message, "%s", text) > 0)
        fmi_print_message(message);
}

static bool instantiate(Fmi *fmi, const char *resources)
{
    static const char NAME[] = "InstantiateCoSimulation";
    InstantiateCoSimulation *call = (InstantiateCoSimulation *)fmi_function(fmi, NAME);
    if (!call)
        return false;
    /* The path must end in a separator. Some models keep the pointer, so the buffer is never
     * freed. */
    static Buffer path;
    buffer_print(&path, "%s/", resources);
    const ModelDescription *description = fmi->description;
    /* The rest of a step that has returned early is a step of another size. */
    bool may_return_early = fmi->uses_event_mode && description->can_vary_step;
    return fmi_accept_instance(fmi, NAME,
                               call(description->identifier, description->token, path.data, false,
                                    false, fmi->uses_event_mode, may_return_early, NULL, 0, NULL,
                                    log_message, NULL));
}

static bool enter_initialization(Fmi *fmi, double start)
{
    static const char NAME[] = "EnterInitializationMode";
    double tolerance = fmi->description->tolerance;
    EnterInitializationMode *call = (EnterInitializationMode *)fmi_function(fmi, NAME);
    return call &&
           fmi_accept(fmi, NAME,
                      call(fmi->instance, !isnan(tolerance), fmax(tolerance, 0), start, false, 0));
}

static FmiStepResult step(Fmi *fmi, double from, double size, double *reached)
{
    bool wants_to_end = false;
    fmi->has_event = fmi->has_returned_early = false;
    *reached = from + size;
    FmiStatus status = ((DoStep *)fmi->do_step)(fmi->instance, from, size, true, &fmi->has_event,
                                                &wants_to_end, &fmi->has_returned_early, reached);
    if (!fmi_accept(fmi, "DoStep", status))
        return STEP_FAILED;
    return wants_to_end ? STEP_LAST : STEP_DONE;
}

static FmiStatus transfer(const Fmi *fmi, const FmiBatch *batch)
{
    return ((GetOrSet *)batch->function)(fmi->instance, batch->references, batch->count,
                                         batch->values, batch->value_count);
}

const FmiVersion FMI_3 = {
    .prefix = "fmi3",
    .enumeration = TYPE_INT64,
    .boolean = TYPE_BOOLEAN,
    .instantiate = instantiate,
    .enter_initialization = enter_initialization,
    .step = step,
    .transfer = transfer,
};
