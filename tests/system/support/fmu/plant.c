#include "plant.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The values of the input `fault`, as in fmu_builder.py. */
enum {
    HEALTHY,
    CRASH,
    HANG,
    FAIL,
    EXIT,
    PRINT,
    LEAK,
    END,
    CRAWL,
    GIVE_UP,
    PANIC,
    SPAWN,
    RESET,
    TRIP
};

/* A second instance is refused, which checks that each run of each rig gets a fresh process. */
static int instances;

/* Appends the call's name to the file $PLANT_CALLS, so that a test can check the order of calls. */
static void note_call(const char *call)
{
    const char *path = getenv("PLANT_CALLS");
    FILE *file = path ? fopen(path, "a") : NULL;
    if (file) {
        fprintf(file, "%s\n", call);
        fclose(file);
    }
}

Plant *plant_create(const char *token, const char *resources)
{
    note_call("Instantiate");
    char path[4096], line[64] = "";
    snprintf(path, sizeof path, "%sdata/number.txt", resources);
    FILE *file = fopen(path, "r");
    bool has_resource = file && fgets(line, sizeof line, file);
    if (file)
        fclose(file);
    Plant *plant = has_resource && strcmp(token, "{plant}") == 0 && instances++ == 0
                       ? calloc(1, sizeof *plant)
                       : NULL;
    if (!plant)
        return NULL;
    plant->values[RESOURCE][0] = strtod(line, NULL);
    plant->values[U][0] = 0.5;
    plant->values[GAIN][0] = plant->values[SELECT][0] = 1;
    plant->values[SIZE][0] = 2;
    for (size_t k = 0; k < MAX_ARRAY_LENGTH; k++)
        plant->values[WEIGHTS][k] = 1;
    return plant;
}

void plant_destroy(Plant *plant)
{
    note_call("FreeInstance");
    free(plant);
}

int plant_refuse(Plant *plant, const char *message)
{
    plant->log(plant->context, message);
    plant->phase = FAILED;
    return ERROR;
}

int plant_change_phase(Plant *plant, const char *call, PlantPhase from, PlantPhase to)
{
    note_call(call);
    if (plant->phase != from || (to == INITIALIZING && !plant->has_time))
        return plant_refuse(plant, "a call is out of order");
    plant->phase = to;
    plant->is_set_since_step = false;
    return OK;
}

int plant_set_time(Plant *plant, double start)
{
    plant->has_time = true;
    plant->values[CLOCK][0] = start;
    return plant->phase == INSTANTIATED ? OK : plant_refuse(plant, "the time is set too late");
}

int plant_terminate(Plant *plant)
{
    return plant_change_phase(plant, "Terminate", plant->phase == IN_EVENT ? IN_EVENT : STEPPING,
                              ENDED);
}

double plant_next_event(const Plant *plant)
{
    return plant->values[FAULT][0] >= RESET && !plant->has_reset ? plant->values[FAULT_AT][0]
                                                                 : INFINITY;
}

bool plant_announces_event(const Plant *plant)
{
    return plant->values[FAULT][0] == RESET && !plant->has_reset;
}

int plant_update(Plant *plant, bool *needs_update)
{
    if (plant->phase != IN_EVENT)
        return plant_refuse(plant, "an update is out of order");
    /* The event takes a second update, as a chain of events does. */
    *needs_update = plant->values[CLOCK][0] >= plant_next_event(plant) - 1e-9;
    if (*needs_update) {
        plant->values[AREA][0] = 0;
        plant->has_reset = true;
    }
    plant->is_settled = !*needs_update;
    plant->is_set_since_step = false;
    return OK;
}

static void leak(void)
{
    enum { BYTES = 1 << 20 };
    static char *volatile last;
    last = malloc(BYTES);
    if (last)
        memset(last, 1, BYTES);
    usleep(500);
}

static int misbehave(Plant *plant, int fault)
{
    if (fault == CRASH || fault == HANG || fault == EXIT || fault == LEAK)
        plant->log(plant->context, "the bearing is\n100% seized");
    if (fault == CRASH)
        raise(SIGSEGV);
    if (fault == EXIT)
        exit(3);
    if (fault == PRINT)
        printf("%0900d\n", 0);
    if (fault == LEAK)
        leak();
    if (fault == CRAWL)
        usleep(20000);
    if (fault == HANG || (fault == SPAWN && fork() == 0)) {
        for (;;)
            pause();
    }
    plant->wants_to_end = fault == END;
    if (fault == FAIL || fault == PANIC)
        plant_refuse(plant, "the solver has diverged");
    return fault == FAIL ? ERROR : fault == PANIC ? FATAL : fault == GIVE_UP ? DISCARD : OK;
}

int plant_step(Plant *plant, double from, double step)
{
    double *clock = plant->values[CLOCK];
    if (plant->phase != STEPPING || plant->wants_to_end || !(step > 0) ||
        fabs(from - *clock) > 1e-9)
        return plant_refuse(plant, "a step is out of order");
#ifdef FIXED_STEP
    if (plant->step > 0 && step != plant->step)
        return plant_refuse(plant, "the step has changed");
#endif
#ifdef INTERNAL_STEP
    if (fabs(step / INTERNAL_STEP - (double)(int64_t)(step / INTERNAL_STEP + 0.5)) > 1e-3)
        return plant_refuse(plant, "the step is no multiple of the internal step");
#endif
    if (from + step > plant_next_event(plant) + 1e-9)
        return plant_refuse(plant, "a step passes over an event");
    plant->step = step;
    plant->is_set_since_step = false;
    *clock = from + step;
    plant->values[STEPS][0]++;
    plant->values[AREA][0] += plant->values[GAIN][0] * plant->values[U][0] * step;
    return *clock >= plant->values[FAULT_AT][0] - 1e-9
               ? misbehave(plant, (int)plant->values[FAULT][0])
               : OK;
}

size_t plant_length(const Plant *plant, uint32_t reference)
{
    return reference > SIZE ? (size_t)plant->values[SIZE][0] : 1;
}

int plant_set(Plant *plant, uint32_t reference, size_t element, double value)
{
    bool is_input = reference <= FAULT || reference == V;
    PlantPhase input_phase = plant->uses_events ? IN_EVENT : STEPPING;
    bool is_allowed = is_input ? plant->phase == INITIALIZING || plant->phase == input_phase
                      : reference == SIZE ? plant->phase == CONFIGURING
                                          : (reference < AREA || reference == WEIGHTS) &&
                                                plant->phase == INSTANTIATED;
    if (!is_allowed)
        return plant_refuse(plant, "a variable is set at the wrong time");
    if (reference == GAIN && value < 0)
        return plant_refuse(plant, "the gain must not be negative");
    plant->values[reference][element] = value;
    plant->is_set_since_step = true;
    plant->is_settled = false;
    return OK;
}

int plant_set_label(Plant *plant, uint32_t reference, const char *label)
{
    plant->values[LABEL_LENGTH][0] = (double)strlen(label);
    return plant_set(plant, reference, 0, 0);
}

int plant_get(Plant *plant, uint32_t reference, size_t element, double *value)
{
    if ((plant->phase != STEPPING && plant->phase != IN_EVENT) || plant->is_set_since_step)
        return plant_refuse(plant, "a variable is read at the wrong time");
    plant->values[ECHO][0] = plant->values[U][0];
    plant->values[TWICE][0] = 2 * plant->values[N][0];
    plant->values[IS_ON][0] = plant->values[ON][0];
    plant->values[MODE][0] = plant->values[SELECT][0];
    plant->values[HIDDEN][0] = -plant->values[AREA][0];
    plant->values[W][element] = plant->values[WEIGHTS][element] * plant->values[V][element];
    *value = plant->values[reference][element];
    return OK;
}
