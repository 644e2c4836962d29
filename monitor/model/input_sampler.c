#include "input_sampler.h"

#include "adapters/base/memory.h"
#include "adapters/sample/unknown_value.h"

typedef struct {
    double *latest; /* the last value of each input of its derivation */
    bool is_received;
    double unknown; /* 0, or the current unknown, reused so that a long fault has one reason */
} InputState;

struct InputSampler {
    const ModelInputs *model_inputs;
    InputState *inputs;
    InputWait *waits;
};

static InputWait usual_wait(const ModelInput *model_input)
{
    return model_input_is_on_change(model_input) ? WAIT_FOR_CHANGE : WAIT_FOR_SAMPLE;
}

InputSampler *input_sampler_create(const ModelInputs *model_inputs)
{
    InputSampler *sampler = allocate(1, sizeof *sampler);
    *sampler = (InputSampler){model_inputs, allocate(model_inputs->count, sizeof(InputState)),
                              allocate(model_inputs->count, sizeof(InputWait))};
    for (size_t index = 0; index < model_inputs->count; index++) {
        const ModelInput *model_input = &model_inputs->items[index];
        double *latest = allocate(model_input->derivation.count, sizeof *latest);
        for (size_t k = 0; k < model_input->derivation.count; k++)
            latest[k] = absent_value();
        sampler->inputs[index].latest = latest;
        sampler->waits[index] = model_input->is_named ? WAIT_FOR_FIRST : usual_wait(model_input);
    }
    return sampler;
}

void input_sampler_destroy(InputSampler *sampler)
{
    if (!sampler)
        return;
    for (size_t k = 0; k < sampler->model_inputs->count; k++)
        free(sampler->inputs[k].latest);
    free(sampler->inputs);
    free(sampler->waits);
    free(sampler);
}

const InputWait *input_sampler_waits(const InputSampler *sampler)
{
    return sampler->waits;
}

void input_sampler_add(InputSampler *sampler, InputQueue *queue, const Point *point)
{
    for (size_t k = 0; k < sampler->model_inputs->count; k++) {
        const ModelInput *model_input = &sampler->model_inputs->items[k];
        InputState *input = &sampler->inputs[k];
        double value = model_input_value(model_input, input->latest, point->values), number = 0;
        if (is_absent(value))
            continue;
        if (!input->is_received)
            sampler->waits[k] = usual_wait(model_input);
        input->is_received = true;
        if (model_input_convert(model_input, value, &number))
            input->unknown = 0;
        else if (!isnan(input->unknown))
            input->unknown =
                model_input_refusal(model_input, value, queue->run.epoch + point->time);
        input_queue_add_input(queue, k, point->time,
                              isnan(input->unknown) ? input->unknown : number);
    }
}

void input_sampler_mark_missing(InputSampler *sampler, InputQueue *queue, size_t index)
{
    const ModelInput *own = &sampler->model_inputs->items[index];
    InputState *input = &sampler->inputs[index];
    if (!isnan(input->unknown))
        input->unknown = unknown_because(
            UNKNOWN_INPUT, "\"%s\", which feeds the model's input \"%s\", %s", own->signal,
            own->name,
            input->is_received ? "no longer comes from the system; if it is sent only when it "
                                 "changes, name it in `on_change`"
                               : "has never come from the system; correct the name in `inputs`");
    InputSamples *queued = &queue->inputs[index];
    if (queued->known_until >= queue->latest)
        return;
    input_queue_add_input(queue, index, queued->known_until, input->unknown);
    queued->known_until = queue->latest;
}

void input_sampler_give_up(InputSampler *sampler, InputQueue *queue)
{
    for (size_t k = 0; k < sampler->model_inputs->count; k++) {
        if (sampler->inputs[k].is_received)
            continue;
        if (sampler->model_inputs->items[k].is_named)
            input_sampler_mark_missing(sampler, queue, k);
        sampler->waits[k] =
            sampler->model_inputs->items[k].is_named ? WAIT_FOR_FIRST : WAIT_FOR_NOTHING;
    }
}

bool input_sampler_has_received(const InputSampler *sampler, size_t index)
{
    return sampler->inputs[index].is_received;
}
