/* Takes the values of a model's inputs from the system's points, and adds them to an input queue.
 * It also tracks which inputs have arrived, and so what a step must wait for. A value that is
 * missing, or that the model cannot take, is queued as an unknown that carries the reason. */
#ifndef SKORO_MODEL_INPUT_SAMPLER_H
#define SKORO_MODEL_INPUT_SAMPLER_H

#include "step_scheduler.h"

typedef struct InputSampler InputSampler;

InputSampler *input_sampler_create(const ModelInputs *model_inputs, DropoutLimits limits);
void input_sampler_destroy(InputSampler *sampler);

/* One entry for each input. The array lasts as long as the sampler, which keeps it up to date. */
const InputWait *input_sampler_waits(const InputSampler *sampler);

void input_sampler_add(InputSampler *sampler, InputQueue *queue, const Point *point);

/* The stream has paused or ended, so steps stop waiting for overdue inputs. An input that has
 * been absent for long enough to be a dropout becomes unknown. */
void input_sampler_pause(InputSampler *sampler, InputQueue *queue);

/* The input's signal is overdue, so the input is unknown from its last sample on. */
void input_sampler_mark_missing(InputSampler *sampler, InputQueue *queue, size_t index);

/* Stops waiting for the inputs that have never arrived. An input that the config names becomes
 * unknown, and any other keeps its start value. */
void input_sampler_give_up(InputSampler *sampler, InputQueue *queue);

bool input_sampler_has_received(const InputSampler *sampler, size_t index);

#endif
