/* The FmiVersion for FMI 2.0 co-simulation. The function types are declared from sections 2.1 and
 * 4.2 of the standard. FMI 2's Boolean is an int. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "fmi.h"

enum { CO_SIMULATION = 1 };
enum { LAST_SUCCESSFUL_TIME = 2, TERMINATED = 3 };

typedef struct {
    void (*log)(void *environment, const char *instance, FmiStatus status, const char *category,
                const char *format, ...);
    void *(*allocate)(size_t count, size_t size);
    void (*free)(void *memory);
    void (*step_finished)(void *environment, FmiStatus status); /* null, so steps are synchronous */
    void *environment;
} Callbacks;

typedef void *Instantiate(const char *name, int kind, const char *guid, const char *resource_uri,
                          const Callbacks *callbacks, int is_visible, int logs_debugging);
typedef FmiStatus SetupExperiment(void *instance, int has_tolerance, double tolerance, double start,
                                  int has_stop, double stop);
typedef FmiStatus DoStep(void *instance, double from, double step, int never_goes_back);
typedef FmiStatus GetBooleanStatus(void *instance, int kind, int *value);
typedef FmiStatus GetRealStatus(void *instance, int kind, double *value);
typedef FmiStatus GetOrSet(void *instance, const uint32_t *references, size_t count, void *values);

PRINTF_LIKE(5, 6)
static void log_message(void *environment, const char *instance, FmiStatus status,
                        const char *category, const char *format, ...)
{
    (void)environment;
    (void)instance;
    (void)status;
    (void)category;
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    if (format && vsnprintf(message, sizeof message, format, arguments) > 0)
        fmi_print_message(message);
    va_end(arguments);
}

static bool instantiate(Fmi *fmi, const char *resources)
{
    /* The model may keep the pointer. */
    static const Callbacks CALLBACKS = {log_message, calloc, free, NULL, NULL};
    Instantiate *call = (Instantiate *)fmi_function(fmi, "Instantiate");
    if (!call)
        return false;
    Buffer uri = {0};
    buffer_add_text(&uri, "file://");
    for (const unsigned char *byte = (const unsigned char *)resources; *byte; byte++)
        buffer_print(&uri, isalnum(*byte) || strchr("/-._~", *byte) ? "%c" : "%%%02X", *byte);
    const ModelDescription *description = fmi->description;
    void *instance = call(description->identifier, CO_SIMULATION, description->token, uri.data,
                          &CALLBACKS, false, false);
    buffer_free(&uri);
    return fmi_accept_instance(fmi, "Instantiate", instance);
}

static bool enter_initialization(Fmi *fmi, double start)
{
    double tolerance = fmi->description->tolerance;
    SetupExperiment *call = (SetupExperiment *)fmi_function(fmi, "SetupExperiment");
    return call &&
           fmi_accept(
               fmi, "SetupExperiment",
               call(fmi->instance, !isnan(tolerance), fmax(tolerance, 0), start, false, 0)) &&
           fmi_call(fmi, "EnterInitializationMode");
}

/* A model that wants to end discards its step, and then reports the status Terminated. */
static bool has_terminated(Fmi *fmi, double *reached)
{
    GetBooleanStatus *ask = (GetBooleanStatus *)fmi_function(fmi, "GetBooleanStatus");
    GetRealStatus *ask_time = (GetRealStatus *)fmi_function(fmi, "GetRealStatus");
    int is_terminated = false;
    if (!ask || ask(fmi->instance, TERMINATED, &is_terminated) > FMI_WARNING || !is_terminated)
        return false;
    if (!ask_time || ask_time(fmi->instance, LAST_SUCCESSFUL_TIME, reached) > FMI_WARNING)
        *reached = NAN;
    return true;
}

static FmiStepResult step(Fmi *fmi, double from, double size, double *reached)
{
    FmiStatus status = ((DoStep *)fmi->do_step)(fmi->instance, from, size, true);
    if (status == FMI_DISCARD && has_terminated(fmi, reached))
        return STEP_LAST;
    return fmi_accept(fmi, "DoStep", status) ? STEP_DONE : STEP_FAILED;
}

static FmiStatus transfer(const Fmi *fmi, const FmiBatch *batch)
{
    return ((GetOrSet *)batch->function)(fmi->instance, batch->references, batch->count,
                                         batch->values);
}

const FmiVersion FMI_2 = {
    .prefix = "fmi2",
    .type_names = {[TYPE_FLOAT64] = "Real", [TYPE_INT32] = "Integer"},
    .enumeration = TYPE_INT32,
    .boolean = TYPE_INT32,
    .instantiate = instantiate,
    .enter_initialization = enter_initialization,
    .step = step,
    .transfer = transfer,
};
