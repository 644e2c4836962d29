/* The model behind the system tests' FMUs, which fmi2.c and fmi3.c export in each version of FMI.
 * It integrates an input and echoes the others. It refuses every call that the standard does not
 * allow at that point, and misbehaves as its input `fault` selects. */
#ifndef PLANT_H
#define PLANT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EXPORT __attribute__((visibility("default")))

/* FMI's status codes, which the functions that return an int use. */
enum { OK, WARNING, DISCARD, ERROR, FATAL };

/* The value references, as in fmu_builder.py. The last four exist only in FMI 3. */
enum {
    U,
    N,
    ON,
    SELECT,
    FAULT,
    GAIN,
    FAULT_AT,
    LABEL,
    AREA,
    CLOCK,
    ECHO,
    STEPS,
    TWICE,
    IS_ON,
    MODE,
    RESOURCE,
    LABEL_LENGTH,
    HIDDEN,
    SIZE,
    V,
    WEIGHTS,
    W,
    REFERENCES
};

enum { MAX_ARRAY_LENGTH = 8 };

typedef enum {
    INSTANTIATED,
    CONFIGURING,
    INITIALIZING,
    STEPPING,
    IN_EVENT,
    ENDED,
    FAILED
} PlantPhase;

typedef struct {
    PlantPhase phase;
    bool has_time, is_set_since_step, wants_to_end;
    bool uses_events, is_settled, has_reset;
    double step;
    double values[REFERENCES][MAX_ARRAY_LENGTH];
    void (*log)(const void *context, const char *message);
    const void *context;
} Plant;

/* Returns null if the token is wrong, the folder lacks the resource file, or this process has made
 * an instance before. `resources` ends in a '/'. */
Plant *plant_create(const char *token, const char *resources);
void plant_destroy(Plant *plant);

/* Handles a call that is allowed only in the phase `from`, and enters the phase `to`. */
int plant_change_phase(Plant *plant, const char *call, PlantPhase from, PlantPhase to);

int plant_set_time(Plant *plant, double start);
int plant_terminate(Plant *plant);
int plant_step(Plant *plant, double from, double step);

/* The faults RESET and TRIP set the area back to 0 at the time `fault_at`, in event mode. Returns
 * that time while the event is still to come, and otherwise infinity. */
double plant_next_event(const Plant *plant);
bool plant_announces_event(const Plant *plant);
int plant_update(Plant *plant, bool *needs_update);

/* The number of elements of a variable. */
size_t plant_length(const Plant *plant, uint32_t reference);
int plant_set(Plant *plant, uint32_t reference, size_t element, double value);
int plant_get(Plant *plant, uint32_t reference, size_t element, double *value);
int plant_set_label(Plant *plant, uint32_t reference, const char *label);

/* Logs the message, enters the phase FAILED and returns ERROR. */
int plant_refuse(Plant *plant, const char *message);

#endif
