#include "plant.h"

#include <stdlib.h>

#include "adapters/base/bytes.h"

enum { STEPS_PER_SAMPLE = MOTOR_STEPS_PER_SECOND / 200, SAMPLES_IN_BATCH = 50 };

bool plant_open(DemoPlant *plant, const Endpoint *servers, Problem *problem)
{
    *plant = (DemoPlant){0};
    for (size_t k = 0; k < PLANT_RIGS; k++)
        plant->motors[k] = (Motor){.is_real = true, .random = k};
    plant->sink =
        sink_open(servers, &(SinkOptions){.is_stored = true, .label.is_quiet = true}, problem);
    return plant->sink != NULL;
}

void plant_close(DemoPlant *plant)
{
    sink_close(plant->sink);
}

static void add_field(Buffer *batch, double value)
{
    char bytes[sizeof value];
    bytes_store(bytes, sizeof value, false, float_as_bits(value, sizeof value));
    buffer_add(batch, bytes, sizeof bytes);
}

static void simulate_batch(Motor *motor, Buffer *batch)
{
    buffer_clear(batch);
    for (size_t sample = 0; sample < SAMPLES_IN_BATCH; sample++) {
        double signals[MOTOR_SIGNALS];
        motor_sense(motor, signals);
        add_field(batch, (double)motor->steps / MOTOR_STEPS_PER_SECOND);
        add_field(batch, signals[MOTOR_SPEED]);
        for (size_t step = 0; step < STEPS_PER_SAMPLE; step++)
            motor_step(motor);
    }
}

static bool send_as(DemoPlant *plant, size_t rig, const char *stream, const Buffer *batch,
                    Problem *problem)
{
    char *topic = string_print("plant." RIG_PREFIX "%zu.%s", rig, stream);
    bool is_sent =
        sink_send(plant->sink, &(Message){text_of(topic), .payload = {batch->data, batch->size}},
                  SEND_SAMPLE, problem);
    free(topic);
    return is_sent;
}

bool plant_send_batch(DemoPlant *plant, Problem *problem)
{
    Buffer reference = {0}, system = {0};
    simulate_batch(&plant->model, &reference);
    bool is_sent = true;
    for (size_t k = 0; is_sent && k < PLANT_RIGS; k++) {
        simulate_batch(&plant->motors[k], &system);
        is_sent = send_as(plant, k, "ref", &reference, problem) &&
                  send_as(plant, k, "sut", &system, problem);
    }
    buffer_free(&reference);
    buffer_free(&system);
    return is_sent;
}
