/* One instance of a loaded FMU, and what the two versions of the standard do differently. Only a
 * worker's process may use these. */
#ifndef SKORO_FMI_H
#define SKORO_FMI_H

#include "description.h"

/* Both versions number them so. Only FMI 2 has the last. */
typedef enum { FMI_OK, FMI_WARNING, FMI_DISCARD, FMI_ERROR, FMI_FATAL, FMI_PENDING } FmiStatus;

/* Any of the library's functions, until it is cast to its own type. */
typedef void FmiFunction(void);

typedef struct FmiVersion FmiVersion;

typedef struct {
    const FmiVersion *version;
    const Description *description;
    void *library, *instance;
    FmiFunction *do_step;
    FmiStatus worst; /* of the calls that have failed */
    Problem failure; /* empty until one has */
} Fmi;

/* Variables of one type, which go in one call. */
typedef struct {
    ModelType type; /* whose name the function has */
    FmiFunction *function;
    char name[24];
    uint32_t *references;
    size_t count, value_count;
    void *values;
} FmiBatch;

typedef enum { STEP_DONE, STEP_LAST, STEP_FAILED } FmiStepResult;

struct FmiVersion {
    const char *prefix;
    const char *type_names[MODEL_TYPES]; /* in its functions' names, where not FMI 3's own */
    ModelType enumeration, boolean;      /* the types as which these are stored */
    bool (*instantiate)(Fmi *fmi, const char *resources);
    bool (*enter_initialization)(Fmi *fmi, double start);
    /* With STEP_LAST the model asks to end, and has got as far as `reached`. */
    FmiStepResult (*step)(Fmi *fmi, double from, double step, double *reached);
    FmiStatus (*transfer)(const Fmi *fmi, const FmiBatch *batch);
};

extern const FmiVersion FMI_2, FMI_3;

/* These set the failure if they are false or null. Names are without the version's prefix. */
FmiFunction *fmi_function(Fmi *fmi, const char *name);
bool fmi_accept(Fmi *fmi, const char *name, FmiStatus status);

/* Calls one that takes just the instance. */
bool fmi_call(Fmi *fmi, const char *name);

bool fmi_accept_instance(Fmi *fmi, const char *name, void *instance);

/* Prints a message of the model as one line. It may change the text. */
void fmi_print_message(char *message);

/* Makes only those calls that the standard still allows. */
void fmi_release(Fmi *fmi, bool is_initialized);

#endif
