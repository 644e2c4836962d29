/* The function types are declared from sections 2.3 and 4.2 of the FMI 3.0 standard. */
#include "event_mode.h"

#include <float.h>
#include <math.h>

typedef FmiStatus ChangeMode(void *instance);
typedef FmiStatus UpdateDiscreteStates(void *instance, bool *needs_update, bool *wants_to_end,
                                       bool *have_nominals_changed, bool *have_states_changed,
                                       bool *has_next_event, double *next_event);

static const char ENTER[] = "EnterEventMode", UPDATE[] = "UpdateDiscreteStates",
                  LEAVE[] = "EnterStepMode";

bool event_mode_init(EventMode *mode, Fmi *fmi)
{
    *mode = (EventMode){fmi, .is_entered = true, .is_due = true, .next_event = INFINITY};
    return (mode->enter = fmi_function(fmi, ENTER)) != NULL &&
           (mode->update = fmi_function(fmi, UPDATE)) != NULL &&
           (mode->leave = fmi_function(fmi, LEAVE)) != NULL;
}

static bool set_mode(EventMode *mode, bool is_entered)
{
    if (mode->is_entered == is_entered)
        return true;
    mode->is_entered = is_entered;
    ChangeMode *call = (ChangeMode *)(is_entered ? mode->enter : mode->leave);
    return fmi_accept(mode->fmi, is_entered ? ENTER : LEAVE, call(mode->fmi->instance));
}

bool event_mode_enter(EventMode *mode)
{
    return set_mode(mode, true);
}

/* A model that never settles is stopped by its `timeout`, like one that hangs. */
FmiStepResult event_mode_update(EventMode *mode)
{
    mode->is_due = false;
    for (bool needs_update = true; needs_update;) {
        bool wants_to_end = false, has_next_event = false;
        double next_event = INFINITY;
        needs_update = false;
        FmiStatus status = ((UpdateDiscreteStates *)mode->update)(
            mode->fmi->instance, &needs_update, &wants_to_end, &(bool){false}, &(bool){false},
            &has_next_event, &next_event);
        if (!fmi_accept(mode->fmi, UPDATE, status))
            return STEP_FAILED;
        if (wants_to_end)
            return STEP_LAST;
        mode->next_event = has_next_event ? next_event : INFINITY;
    }
    return STEP_DONE;
}

/* The seconds from `time` to the first communication point at which the model can take its next
 * announced event. */
static double time_to_event(const EventMode *mode, double time, double epsilon)
{
    const ModelDescription *description = mode->fmi->description;
    double wait = mode->next_event - time, unit = description->internal_step;
    if (!description->can_vary_step || !(wait > epsilon))
        return INFINITY;
    return isnan(unit) ? wait : unit * ceil((wait - epsilon) / unit);
}

FmiStepResult event_mode_step(EventMode *mode, double from, double size, double *reached)
{
    Fmi *fmi = mode->fmi;
    double end = from + size, epsilon = 1e-9 * size + 4 * DBL_EPSILON * fabs(end);
    for (double time = from, left = size;; left = end - time) {
        double wait = time_to_event(mode, time, epsilon),
               part = wait < left - epsilon ? wait : left;
        FmiStepResult result =
            set_mode(mode, false) ? fmi->version->step(fmi, time, part, reached) : STEP_FAILED;
        if (result != STEP_DONE)
            return result;
        *reached = time = fmi->has_returned_early ? *reached : time + part;
        mode->is_due = fmi->has_event || mode->next_event <= time + epsilon;
        if (time >= end - epsilon)
            return STEP_DONE;
        if (mode->is_due)
            result = set_mode(mode, true) ? event_mode_update(mode) : STEP_FAILED;
        if (result != STEP_DONE)
            return result;
    }
}
