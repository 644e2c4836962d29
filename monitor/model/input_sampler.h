/* Takes a model's inputs from the system's points, and knows which of them to wait for. */
#ifndef SKORO_MODEL_INPUT_SAMPLER_H
#define SKORO_MODEL_INPUT_SAMPLER_H

#include "step_scheduler.h"

typedef struct InputSampler InputSampler;

InputSampler *input_sampler_create(const ModelInputs *model_inputs);
void input_sampler_destroy(InputSampler *sampler);

/* One for each feeder. They last, and are kept up to date. */
const InputWait *input_sampler_waits(const InputSampler *sampler);

void input_sampler_add(InputSampler *sampler, InputQueue *queue, const Point *point);

/* A feeder's signal stays away, so the input is unknown from its last sample on. */
void input_sampler_mark_missing(InputSampler *sampler, InputQueue *queue, size_t input);

/* The inputs that have never come are waited for no longer: each that was named is unknown, and the
 * others keep their start values. */
void input_sampler_give_up(InputSampler *sampler, InputQueue *queue);

bool input_sampler_has_received(const InputSampler *sampler, size_t input);

#endif
