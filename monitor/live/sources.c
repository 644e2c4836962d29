#include "sources.h"

#include "adapters/base/memory.h"
#include "adapters/transport/topic.h"

/* Small enough that the other source, and an alarm on its way out, wait only microseconds. */
enum { BATCH = 256 };

/* The sides that one source serves. Two sides on one endpoint share a source, which keeps their
 * messages in order. */
typedef struct {
    LiveSources *sources;
    SkoroSide first, last;
    Receiver receiver;
} SourceRoute;

struct LiveSources {
    const Config *config;
    Router *router;
    Outbox *outbox;
    Source *items[MAX_SOURCES];
    SourceRoute routes[MAX_SOURCES];
    size_t count;
    bool is_quiet;
    double now;
    bool has_flushed; /* in this drain */
};

static void take_message(void *context, const Message *message)
{
    const SourceRoute *route = context;
    for (SkoroSide side = route->first; side <= route->last; side++)
        router_gather(route->sources->router, side, message, route->sources->now);
    if (!route->sources->has_flushed)
        route->sources->has_flushed = outbox_flush(route->sources->outbox);
}

static void take_error(void *context, ReceiveError error, const char *detail)
{
    const SourceRoute *route = context;
    for (SkoroSide side = route->first; side <= route->last; side++)
        router_take_error(route->sources->router, side, error, detail, route->sources->now);
}

/* With a list of rigs, the monitor subscribes only to their topics, so that a broker splits the
 * rigs among monitors. */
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

static bool open_source(LiveSources *sources, SkoroSide first, SkoroSide last, Problem *problem)
{
    const Config *config = sources->config;
    SourceRoute *route = &sources->routes[sources->count];
    *route = (SourceRoute){sources, first, last, {take_message, take_error, route}};
    static const char *const ROLES[] = {"the reference", "the system"};
    SourceOptions options = {
        .label = {first == last ? ROLES[first] : "both streams", sources->is_quiet}};
    bool wants_all =
        config->streams[first].topics.count == 0 || config->streams[last].topics.count == 0;
    for (SkoroSide side = first; side <= last; side++) {
        const StreamConfig *stream = &config->streams[side];
        options.max_message =
            stream->max_message > options.max_message ? stream->max_message : options.max_message;
        options.normal_silence = fmax(options.normal_silence, stream->stale_after);
        if (!wants_all)
            add_topics(&options.topics, stream, &config->rigs.names);
    }
    Source *source = source_open(&config->streams[first].endpoint, &options, problem);
    names_free(&options.topics);
    if (!source)
        return FAIL(problem, "%s: %s", STREAM_NAMES[first], problem->text);
    sources->items[sources->count++] = source;
    return true;
}

static bool open_sources(LiveSources *sources, Problem *problem)
{
    const StreamConfig *streams = sources->config->streams;
    if (endpoint_equals(&streams[0].endpoint, &streams[1].endpoint))
        return open_source(sources, SKORO_REFERENCE, SKORO_SYSTEM, problem);
    return (stream_played_path(&streams[SKORO_REFERENCE]) ||
            open_source(sources, SKORO_REFERENCE, SKORO_REFERENCE, problem)) &&
           open_source(sources, SKORO_SYSTEM, SKORO_SYSTEM, problem);
}

LiveSources *live_sources_open(const Config *config, Router *router, Outbox *outbox, bool is_quiet,
                               Problem *problem)
{
    LiveSources *sources = allocate(1, sizeof *sources);
    *sources =
        (LiveSources){.config = config, .router = router, .outbox = outbox, .is_quiet = is_quiet};
    if (open_sources(sources, problem))
        return sources;
    live_sources_close(sources);
    return NULL;
}

void live_sources_close(LiveSources *sources)
{
    for (size_t k = 0; sources && k < sources->count; k++)
        source_close(sources->items[k]);
    free(sources);
}

bool live_sources_drain(LiveSources *sources, double now)
{
    sources->now = now;
    sources->has_flushed = false;
    bool has_more = false;
    for (size_t k = 0; k < sources->count; k++)
        has_more |= source_drain(sources->items[k], BATCH, &sources->routes[k].receiver);
    router_flush(sources->router);
    return has_more;
}

bool live_sources_wait(LiveSources *sources, int wakeup, double seconds)
{
    return sources_wait(sources->items, sources->count, wakeup, seconds);
}

bool live_sources_has_ended(const LiveSources *sources)
{
    return sources->items[0]->has_ended || sources->items[sources->count - 1]->has_ended;
}

const Source *live_sources_source(const LiveSources *sources, SkoroSide side)
{
    return stream_played_path(&sources->config->streams[side])
               ? NULL
               : sources->items[side == SKORO_REFERENCE ? 0 : sources->count - 1];
}
