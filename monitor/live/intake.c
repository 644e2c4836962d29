#include "intake.h"

#include "adapters/base/memory.h"
#include "adapters/transport/topic.h"

/* Small enough that the other source, and an alarm on its way out, wait only microseconds. */
enum { BATCH = 256 };

/* One source, and the sides that it serves. Both on one endpoint keep their order. */
typedef struct {
    Intake *intake;
    SkoroSide first, last;
    Receiver receiver;
} Inlet;

struct Intake {
    const Config *config;
    Router *router;
    Source *sources[MOST_SOURCES];
    Inlet inlets[MOST_SOURCES];
    size_t count;
    bool is_quiet;
    double now;
};

static void take_message(void *context, const Message *message)
{
    const Inlet *inlet = context;
    for (SkoroSide side = inlet->first; side <= inlet->last; side++)
        router_take(inlet->intake->router, side, message, inlet->intake->now);
}

static void take_trouble(void *context, Trouble trouble, const char *detail)
{
    const Inlet *inlet = context;
    for (SkoroSide side = inlet->first; side <= inlet->last; side++)
        router_take_trouble(inlet->intake->router, side, trouble, detail, inlet->intake->now);
}

/* With a list of rigs, only theirs are subscribed to. That is how a broker splits the work. */
static void add_topics(Names *topics, const StreamConfig *stream, const Names *rigs)
{
    for (size_t k = 0; k < stream->topics.count; k++) {
        for (size_t rig = 0; rig < rigs->count; rig++) {
            char *topic = topic_fill(stream->topics.items[k], TOPIC_RIG, rigs->items[rig]);
            names_add(topics, text_of(topic));
            free(topic);
        }
        if (rigs->count == 0)
            names_add(topics, text_of(stream->topics.items[k]));
    }
}

static bool open_inlet(Intake *intake, SkoroSide first, SkoroSide last, Problem *problem)
{
    const Config *config = intake->config;
    Inlet *inlet = &intake->inlets[intake->count];
    *inlet = (Inlet){intake, first, last, {take_message, take_trouble, inlet}};
    static const char *const ROLES[] = {"the reference", "the system"};
    Interest interest = {
        .label = {first == last ? ROLES[first] : "both streams", intake->is_quiet}};
    bool wants_all =
        config->streams[first].topics.count == 0 || config->streams[last].topics.count == 0;
    for (SkoroSide side = first; side <= last; side++) {
        const StreamConfig *stream = &config->streams[side];
        interest.max_message =
            stream->max_message > interest.max_message ? stream->max_message : interest.max_message;
        interest.longest_silence = fmax(interest.longest_silence, stream->stale_after);
        if (!wants_all)
            add_topics(&interest.topics, stream, &config->rigs.names);
    }
    Source *source = source_open(&config->streams[first].endpoint, &interest, problem);
    names_free(&interest.topics);
    if (!source)
        return FAIL(problem, "%s: %s", STREAM_NAMES[first], problem->text);
    intake->sources[intake->count++] = source;
    return true;
}

static bool open_inlets(Intake *intake, Problem *problem)
{
    const StreamConfig *streams = intake->config->streams;
    if (endpoint_equals(&streams[0].endpoint, &streams[1].endpoint))
        return open_inlet(intake, SKORO_REFERENCE, SKORO_SYSTEM, problem);
    return (stream_played_path(&streams[SKORO_REFERENCE]) ||
            open_inlet(intake, SKORO_REFERENCE, SKORO_REFERENCE, problem)) &&
           open_inlet(intake, SKORO_SYSTEM, SKORO_SYSTEM, problem);
}

Intake *intake_open(const Config *config, Router *router, bool is_quiet, Problem *problem)
{
    Intake *intake = allocate(1, sizeof *intake);
    *intake = (Intake){.config = config, .router = router, .is_quiet = is_quiet};
    if (open_inlets(intake, problem))
        return intake;
    intake_close(intake);
    return NULL;
}

void intake_close(Intake *intake)
{
    for (size_t k = 0; intake && k < intake->count; k++)
        source_close(intake->sources[k]);
    free(intake);
}

bool intake_drain(Intake *intake, double now)
{
    intake->now = now;
    bool has_more = false;
    for (size_t k = 0; k < intake->count; k++)
        has_more |= source_drain(intake->sources[k], BATCH, &intake->inlets[k].receiver);
    return has_more;
}

bool intake_wait(Intake *intake, int bell, double seconds)
{
    return sources_wait(intake->sources, intake->count, bell, seconds);
}

bool intake_has_ended(const Intake *intake)
{
    return intake->sources[0]->has_ended || intake->sources[intake->count - 1]->has_ended;
}

const Source *intake_source(const Intake *intake, SkoroSide side)
{
    return stream_played_path(&intake->config->streams[side])
               ? NULL
               : intake->sources[side == SKORO_REFERENCE ? 0 : intake->count - 1];
}
