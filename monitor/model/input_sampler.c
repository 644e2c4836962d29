#include "input_sampler.h"

#include "adapters/base/memory.h"
#include "adapters/sample/unknown_value.h"

typedef struct {
    double *latest; /* for its derivation */
    bool is_received;
    double unknown; /* while it is, so that a long fault has one reason; or else 0 */
} InputState;

struct InputSampler {
    const ModelInputs *model_inputs;
    InputState *inputs;
    Await *awaits;
};

static Await usual_await(const ModelInput *model_input)
{
    return model_input_is_on_change(model_input) ? AWAIT_CHANGE : AWAIT_SAMPLE;
}

InputSampler *input_sampler_create(const ModelInputs *model_inputs)
{
    InputSampler *input_sampler = allocate(1, sizeof *input_sampler);
    *input_sampler = (InputSampler){model_inputs, allocate(model_inputs->count, sizeof(InputState)),
                                    allocate(model_inputs->count, sizeof(Await))};
    for (size_t index = 0; index < model_inputs->count; index++) {
        const ModelInput *model_input = &model_inputs->items[index];
        double *latest = allocate(model_input->derivation.count, sizeof *latest);
        for (size_t k = 0; k < model_input->derivation.count; k++)
            latest[k] = absent_value();
        input_sampler->inputs[index].latest = latest;
        input_sampler->awaits[index] =
            model_input->is_named ? AWAIT_FIRST : usual_await(model_input);
    }
    return input_sampler;
}

void input_sampler_destroy(InputSampler *input_sampler)
{
    for (size_t k = 0; k < input_sampler->model_inputs->count; k++)
        free(input_sampler->inputs[k].latest);
    free(input_sampler->inputs);
    free(input_sampler->awaits);
    free(input_sampler);
}

const Await *input_sampler_awaits(const InputSampler *input_sampler)
{
    return input_sampler->awaits;
}

void input_sampler_add(InputSampler *input_sampler, InputQueue *input_queue, const Point *point)
{
    for (size_t k = 0; k < input_sampler->model_inputs->count; k++) {
        const ModelInput *model_input = &input_sampler->model_inputs->items[k];
        InputState *input = &input_sampler->inputs[k];
        double value = model_input_follow(model_input, input->latest, point->values), number = 0;
        if (is_absent(value))
            continue;
        if (!input->is_received)
            input_sampler->awaits[k] = usual_await(model_input);
        input->is_received = true;
        if (model_input_admit(model_input, value, &number))
            input->unknown = 0;
        else if (!isnan(input->unknown))
            input->unknown =
                model_input_refusal(model_input, value, input_queue->run.epoch + point->time);
        input_queue_add_input(input_queue, k, point->time,
                              isnan(input->unknown) ? input->unknown : number);
    }
}

void input_sampler_miss(InputSampler *input_sampler, InputQueue *input_queue, size_t model_input)
{
    const ModelInput *own = &input_sampler->model_inputs->items[model_input];
    InputState *input = &input_sampler->inputs[model_input];
    if (!isnan(input->unknown))
        input->unknown = unknown_because(
            UNKNOWN_INPUT, "\"%s\", which feeds the model's input \"%s\", %s", own->signal,
            own->name,
            input->is_received ? "no longer comes from the system; if it is sent only when it "
                                 "changes, name it in `on_change`"
                               : "has never come from the system; mend the name in `inputs`");
    InputSamples *queued = &input_queue->inputs[model_input];
    if (queued->known_until >= input_queue->latest)
        return;
    input_queue_add_input(input_queue, model_input, queued->known_until, input->unknown);
    queued->known_until = input_queue->latest;
}

void input_sampler_forgo(InputSampler *input_sampler, InputQueue *input_queue)
{
    for (size_t k = 0; k < input_sampler->model_inputs->count; k++) {
        if (input_sampler->inputs[k].is_received)
            continue;
        if (input_sampler->model_inputs->items[k].is_named)
            input_sampler_miss(input_sampler, input_queue, k);
        input_sampler->awaits[k] =
            input_sampler->model_inputs->items[k].is_named ? AWAIT_FIRST : AWAIT_NOTHING;
    }
}

bool input_sampler_has_received(const InputSampler *input_sampler, size_t model_input)
{
    return input_sampler->inputs[model_input].is_received;
}
