/* Drives an FMI 3 model in event mode, the only state in which its outputs may be read straight
 * after its inputs are set. A model that is instantiated for it leaves its own events to the
 * importer too, so a step is split at each of them. Only a worker process may use this. */
#ifndef SKORO_MODEL_EVENT_MODE_H
#define SKORO_MODEL_EVENT_MODE_H

#include "fmi.h"

typedef struct {
    Fmi *fmi;
    FmiFunction *enter, *update, *leave;
    bool is_entered;
    bool is_due;       /* the model has an event at its current time, which awaits an update */
    double next_event; /* the time of the next event that it has announced, or infinity */
} EventMode;

/* Call this before the model is initialized, which ends in event mode. Like the functions below, it
 * leaves any failure in `fmi`. */
bool event_mode_init(EventMode *mode, Fmi *fmi);

/* Does nothing if the model is in event mode already. */
bool event_mode_enter(EventMode *mode);

/* Lets the model respond to an event and to its new inputs. It must be in event mode. */
FmiStepResult event_mode_update(EventMode *mode);

/* Like FmiVersion's `step`, but handles the events within the step. One at its end is left due, so
 * that the model sees it together with the inputs of that time. */
FmiStepResult event_mode_step(EventMode *mode, double from, double size, double *reached);

#endif
