/* The cluster demo's rigs: real motors and their model, sent in batches that JetStream must store.
 */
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

/* Close it whatever the result. */
bool plant_open(DemoPlant *plant, const Endpoint *servers, Problem *problem);
void plant_close(DemoPlant *plant);

static inline double plant_time(const DemoPlant *plant)
{
    return (double)plant->model.steps / MOTOR_STEPS_PER_SECOND;
}

/* Simulates the next quarter of a second, and sends it.
 */
bool plant_send_batch(DemoPlant *plant, Problem *problem);

#endif
