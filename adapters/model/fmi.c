#include "fmi.h"

#include <dlfcn.h>

FmiFunction *fmi_function(Fmi *fmi, const char *name)
{
    char symbol[64];
    snprintf(symbol, sizeof symbol, "%s%s", fmi->version->prefix, name);
    FmiFunction *function = NULL;
    memcpy(&function, &(void *){dlsym(fmi->library, symbol)}, sizeof function);
    if (!function)
        problem_set(&fmi->failure, "its binary lacks %s", symbol);
    return function;
}

bool fmi_accept(Fmi *fmi, const char *name, FmiStatus status)
{
    static const char *const NAMES[] = {"OK", "Warning", "Discard", "Error", "Fatal", "Pending"};
    if (status == FMI_OK || status == FMI_WARNING)
        return true;
    fmi->worst = status > fmi->worst ? status : fmi->worst;
    return FAIL(&fmi->failure, "%s%s returned %s", fmi->version->prefix, name,
                status <= FMI_PENDING ? NAMES[status] : "an unknown status");
}

bool fmi_call(Fmi *fmi, const char *name)
{
    FmiStatus (*call)(void *instance) = (FmiStatus(*)(void *))fmi_function(fmi, name);
    return call && fmi_accept(fmi, name, call(fmi->instance));
}

bool fmi_accept_instance(Fmi *fmi, const char *name, void *instance)
{
    fmi->instance = instance;
    return instance || FAIL(&fmi->failure, "%s%s gave no instance", fmi->version->prefix, name);
}

void fmi_print_message(char *message)
{
    for (char *end = message; (end = strpbrk(end, "\r\n\t")) != NULL;)
        *end = ' ';
    /* The first line break ends any unfinished line that the model has printed itself. */
    fprintf(stderr, "\n%s\n", message);
}

void fmi_release(Fmi *fmi, bool is_initialized)
{
    if (is_initialized && fmi->worst < FMI_ERROR)
        fmi_call(fmi, "Terminate");
    void (*free_instance)(void *instance) = (void (*)(void *))fmi_function(fmi, "FreeInstance");
    if (free_instance && fmi->worst < FMI_FATAL)
        free_instance(fmi->instance);
}
