/* Calls into one instance of a loaded FMU. FmiVersion hides the differences between FMI 2 and FMI
 * 3, which fmi2.c and fmi3.c implement. These functions run the model's own code, so only a worker
 * process may use them. */
#ifndef SKORO_MODEL_FMI_H
#define SKORO_MODEL_FMI_H

#include "description.h"

/* Both versions use these numbers. Only FMI 2 has FMI_PENDING. */
typedef enum { FMI_OK, FMI_WARNING, FMI_DISCARD, FMI_ERROR, FMI_FATAL, FMI_PENDING } FmiStatus;

/* Any function of the FMU. Cast it to its real type before calling it. */
typedef void FmiFunction(void);

typedef struct FmiVersion FmiVersion;

typedef struct {
    const FmiVersion *version;
    const ModelDescription *description;
    void *library, *instance;
    FmiFunction *do_step;
    bool uses_event_mode; /* see event_mode.h; set it before the model is instantiated */
    bool has_event, has_returned_early; /* what the last step reported, if it does */
    FmiStatus worst;                    /* the most severe status of any failed call */
    Problem failure;                    /* empty until a call has failed */
} Fmi;

/* Variables of one type, which one FMI call gets or sets together. */
typedef struct {
    ModelType type; /* as in the function's name */
    FmiFunction *function;
    char name[24]; /* of the function, such as GetReal */
    uint32_t *references;
    size_t count, value_count; /* of variables, and of their elements */
    void *values;
} FmiBatch;

typedef enum { STEP_DONE, STEP_LAST, STEP_FAILED } FmiStepResult;

struct FmiVersion {
    const char *prefix;                  /* of every function's name */
    const char *type_names[MODEL_TYPES]; /* as in function names; null for FMI 3's spelling */
    ModelType enumeration, boolean;      /* the C storage types of these two */
    bool (*instantiate)(Fmi *fmi, const char *resources);
    bool (*enter_initialization)(Fmi *fmi, double start);
    /* STEP_LAST means that the model asks to end, and has reached the time `reached`. */
    FmiStepResult (*step)(Fmi *fmi, double from, double step, double *reached);
    FmiStatus (*transfer)(const Fmi *fmi, const FmiBatch *batch);
};

extern const FmiVersion FMI_2, FMI_3;

/* These set `failure` when they return null or false. Function names omit the version's prefix.
 * fmi_accept takes the status of a call, and accepts OK and Warning. */
FmiFunction *fmi_function(Fmi *fmi, const char *name);
bool fmi_accept(Fmi *fmi, const char *name, FmiStatus status);

/* Calls a function whose only argument is the instance. */
bool fmi_call(Fmi *fmi, const char *name);

/* Stores what the function `name` instantiated, and fails if that is null. */
bool fmi_accept_instance(Fmi *fmi, const char *name, void *instance);

/* Prints a log message of the model as one line, for the host to read. It modifies the text. */
void fmi_print_message(char *message);

/* Terminates and frees the instance, as far as the standard allows after the failures so far. */
void fmi_release(Fmi *fmi, bool is_initialized);

#endif
