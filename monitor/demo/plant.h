/* The cluster demo's simulated rigs. Each has a real motor as its system, and all have the same
 * ideal motor as their reference. They send their samples in batches, which JetStream must
 * acknowledge. */
#ifndef SKORO_DEMO_PLANT_H
#define SKORO_DEMO_PLANT_H

#include "adapters/transport/transport.h"
#include "motor.h"

enum { PLANT_RIGS = 100 };

#define RIG_PREFIX "motor"
#define PLANT_FORMAT "format: packed, layout: [{name: t, type: f64}, {name: speed, type: f64}]"

typedef struct {
    Motor model, motors[PLANT_RIGS];
    Sink *sink;
} DemoPlant;

/* Call plant_close even if this fails. */
bool plant_open(DemoPlant *plant, const Endpoint *servers, Problem *problem);
void plant_close(DemoPlant *plant);

static inline double plant_time(const DemoPlant *plant)
{
    return (double)plant->model.steps / MOTOR_STEPS_PER_SECOND;
}

/* Simulates the next quarter of a second, and sends both sides of every rig. */
bool plant_send_batch(DemoPlant *plant, Problem *problem);

#endif
