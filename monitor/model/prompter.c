#include "prompter.h"

#include "adapters/base/memory.h"
#include "adapters/base/unknown.h"

typedef struct {
    double *latest; /* for its derivation */
    bool is_heard;
    double unknown; /* while it is, so that a long fault has one reason; or else 0 */
} InputState;

struct Prompter {
    const Feeders *feeders;
    InputState *inputs;
    Await *awaits;
};

static Await usual_await(const Feeder *feeder)
{
    return feeder_is_on_change(feeder) ? AWAIT_CHANGE : AWAIT_SAMPLE;
}

Prompter *prompter_create(const Feeders *feeders)
{
    Prompter *prompter = allocate(1, sizeof *prompter);
    *prompter = (Prompter){feeders, allocate(feeders->count, sizeof(InputState)),
                           allocate(feeders->count, sizeof(Await))};
    for (size_t index = 0; index < feeders->count; index++) {
        const Feeder *feeder = &feeders->items[index];
        double *latest = allocate(feeder->derivation.count, sizeof *latest);
        for (size_t k = 0; k < feeder->derivation.count; k++)
            latest[k] = absent_value();
        prompter->inputs[index].latest = latest;
        prompter->awaits[index] = feeder->is_named ? AWAIT_FIRST : usual_await(feeder);
    }
    return prompter;
}

void prompter_destroy(Prompter *prompter)
{
    for (size_t k = 0; k < prompter->feeders->count; k++)
        free(prompter->inputs[k].latest);
    free(prompter->inputs);
    free(prompter->awaits);
    free(prompter);
}

const Await *prompter_awaits(const Prompter *prompter)
{
    return prompter->awaits;
}

void prompter_add(Prompter *prompter, Cues *cues, const Point *point)
{
    for (size_t k = 0; k < prompter->feeders->count; k++) {
        const Feeder *feeder = &prompter->feeders->items[k];
        InputState *input = &prompter->inputs[k];
        double value = feeder_follow(feeder, input->latest, point->values), number = 0;
        if (is_absent(value))
            continue;
        if (!input->is_heard)
            prompter->awaits[k] = usual_await(feeder);
        input->is_heard = true;
        if (feeder_admit(feeder, value, &number))
            input->unknown = 0;
        else if (!isnan(input->unknown))
            input->unknown = feeder_refusal(feeder, value, cues->run.epoch + point->time);
        cues_add_input(cues, k, point->time, isnan(input->unknown) ? input->unknown : number);
    }
}

void prompter_miss(Prompter *prompter, Cues *cues, size_t feeder)
{
    const Feeder *own = &prompter->feeders->items[feeder];
    InputState *input = &prompter->inputs[feeder];
    if (!isnan(input->unknown))
        input->unknown = unknown_because(
            UNKNOWN_INPUT, "\"%s\", which feeds the model's input \"%s\", %s", own->signal,
            own->name,
            input->is_heard ? "no longer comes from the system; if it is sent only when it "
                              "changes, name it in `on_change`"
                            : "has never come from the system; mend the name in `inputs`");
    InputCues *queued = &cues->inputs[feeder];
    if (queued->known_until >= cues->latest)
        return;
    cues_add_input(cues, feeder, queued->known_until, input->unknown);
    queued->known_until = cues->latest;
}

void prompter_forgo(Prompter *prompter, Cues *cues)
{
    for (size_t k = 0; k < prompter->feeders->count; k++) {
        if (prompter->inputs[k].is_heard)
            continue;
        if (prompter->feeders->items[k].is_named)
            prompter_miss(prompter, cues, k);
        prompter->awaits[k] = prompter->feeders->items[k].is_named ? AWAIT_FIRST : AWAIT_NOTHING;
    }
}

bool prompter_has_heard(const Prompter *prompter, size_t feeder)
{
    return prompter->inputs[feeder].is_heard;
}
