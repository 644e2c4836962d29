/* Works out from a model's description whether its outputs can respond to an input at once, with no
 * step between. That is direct feedthrough. FMI allows it only during initialization and in FMI 3's
 * event mode (event_mode.h). */
#ifndef SKORO_MODEL_FEEDTHROUGH_H
#define SKORO_MODEL_FEEDTHROUGH_H

#include "transfer.h"

typedef enum {
    FEEDTHROUGH_NONE, /* the model has no event mode, or no output depends directly on an input */
    FEEDTHROUGH_SOME, /* an output depends directly on an input, or may do so */
    FEEDTHROUGH_ONLY, /* every output is declared to depend on inputs, and on nothing else */
} Feedthrough;

/* The answer does not depend on which inputs are fed, since a live monitor cannot know that. */
Feedthrough feedthrough_of(const ModelDescription *description, const VariableList *outputs);

#endif
