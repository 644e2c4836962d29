#include "input_sampler.h"

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "adapters/sample/unknown_value.h"

typedef struct {
    double *latest; /* the last value of each input of its derivation */
    bool is_received;
    double unknown; /* 0, or the current unknown, reused so that a long fault has one reason */
} InputState;

struct InputSampler {
    const ModelInputs *model_inputs;
    DropoutLimits limits;
    InputState *inputs;
    InputWait *waits;
};

static InputWait usual_wait(const ModelInput *model_input)
{
    return model_input_is_on_change(model_input) ? WAIT_FOR_CHANGE : WAIT_FOR_SAMPLE;
}

InputSampler *input_sampler_create(const ModelInputs *model_inputs, DropoutLimits limits)
{
    InputSampler *sampler = allocate(1, sizeof *sampler);
    *sampler =
        (InputSampler){model_inputs, limits, allocate(model_inputs->count, sizeof(InputState)),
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

/* Makes the input unknown from when it was overdue, if it has had no sample until this time. A
 * pause of the whole stream does not count, since the checks report that as a gap. */
static void detect_dropout(InputSampler *sampler, InputQueue *queue, size_t index, double time)
{
    const ModelInput *own = &sampler->model_inputs->items[index];
    InputState *input = &sampler->inputs[index];
    Rhythm rhythm = queue->inputs[index].rhythm;
    double overdue_at = rhythm_overdue_at(&rhythm), last = rhythm.time;
    if (!(overdue_at < fmin(time, queue->latest)) || isnan(input->unknown))
        return;
    rhythm_take(&rhythm, time, sampler->limits);
    if (!rhythm_is_interrupted(&rhythm))
        return;
    input->unknown = unknown_because(
        UNKNOWN_INPUT,
        "\"%s\", which feeds the model's input \"%s\", has no sample from t=%.14g to t=%.14g, "
        "where one was due every %s; if that is normal, set `max_gap` or `on_change`",
        own->signal, own->name, queue->run.epoch + last, queue->run.epoch + time,
        duration_rough_text(rhythm.period).text);
    input_queue_add_input(queue, index, overdue_at, input->unknown);
}

static void follow_rhythm(InputSampler *sampler, InputQueue *queue, size_t index, double time)
{
    InputSamples *own = &queue->inputs[index];
    detect_dropout(sampler, queue, index, time);
    rhythm_take(&own->rhythm, time, sampler->limits);
    own->overdue_at = rhythm_overdue_at(&own->rhythm);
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
        if (sampler->waits[k] == WAIT_FOR_SAMPLE)
            follow_rhythm(sampler, queue, k, point->time);
        if (model_input_convert(model_input, value, &number))
            input->unknown = 0;
        else if (!isnan(input->unknown))
            input->unknown =
                model_input_refusal(model_input, value, queue->run.epoch + point->time);
        input_queue_add_input(queue, k, point->time,
                              isnan(input->unknown) ? input->unknown : number);
    }
}

void input_sampler_pause(InputSampler *sampler, InputQueue *queue)
{
    for (size_t k = 0; k < sampler->model_inputs->count; k++) {
        detect_dropout(sampler, queue, k, queue->latest);
        queue->inputs[k].overdue_at = NAN;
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
    queued->overdue_at = NAN;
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
