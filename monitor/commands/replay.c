/* `skoro replay` publishes a recording as a live stream, at the pace of its timestamps. Given a
 * config, it sends exactly what one of that config's streams expects. */
#include <signal.h>

#include "adapters/base/memory.h"
#include "adapters/codec/formats.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "endpoint_options.h"
#include "file_options.h"
#include "monitor/files/input/signal_selection.h"

typedef struct {
    Config config;
    StreamConfig *stream; /* what the monitor expects, but with the sender's endpoint */
    char *topic;          /* may be null */
    double speed;
    Request request;
    FileReader *reader;
    Names names; /* of the signals, as they are sent */
    Sink *sink;
    Buffer payload;
    int64_t sent; /* the next sequence number */
    double *held; /* each signal's latest value, since a packed record cannot omit one */
} Replay;

static bool choose_stream(Replay *replay, const Arguments *arguments, Problem *problem)
{
    OptionValues configs = replay->request.configs;
    const char *side = option_value(arguments, "--stream");
    if ((configs.count == 0) != !side ||
        (side && !text_is_one_of(text_of(side), "reference|system")))
        return FAIL(problem,
                    "--config FILE and --stream reference, or --stream system, go together");
    replay->stream = &replay->config.streams[side && text_is_one_of(text_of(side), "system")];
    if (side && !config_load(&replay->config, configs.items, configs.count, CONFIG_FILES, problem))
        return false;
    const char *format = option_value(arguments, "--format");
    const Codec *codec = format ? codec_named(format) : replay->stream->encoding.codec;
    if (!codec || (codec->own_field && codec != replay->stream->encoding.codec))
        return FAIL(problem, "--format must be msgpack, json or packed, not \"%s\"", format);
    replay->stream->encoding.codec = codec;
    return true;
}

static bool choose_topic(Replay *replay, const Arguments *arguments, Problem *problem)
{
    const Transport *transport = replay->stream->endpoint.transport;
    const char *topic = option_value(arguments, "--topic"), *rig = option_value(arguments, "--rig");
    if (topic && !transport->has_topics)
        return FAIL(problem, "%s has no topics; remove --topic", transport->name);
    if (!topic && transport->has_topics && replay->stream->topics.count > 0)
        topic = replay->stream->topics.items[0];
    if (topic && strstr(topic, TOPIC_RIG) && !rig)
        return FAIL(problem, "the topic \"%s\" needs a rig; give --rig NAME", topic);
    if (rig && !(topic && strstr(topic, TOPIC_RIG)))
        log_line("warning: --rig is not used, since the topic has no " TOPIC_RIG);
    const TopicRules *rules = &TOPIC_RULES[transport->syntax];
    if (rig && rules->reserved && strchr(rig, rules->separator))
        return FAIL(problem, "on %s, a rig's name has no %s; correct --rig", rules->name,
                    rules->separator_text);
    replay->topic = topic ? topic_fill(topic, TOPIC_RIG, rig) : NULL;
    return true;
}

static void pack_as_doubles(Encoding *encoding, const Names *names)
{
    const FieldType *f64 = field_type_named("f64");
    Layout *layout = &encoding->layout;
    layout->fields = allocate(names->count + 1, sizeof *layout->fields);
    for (size_t k = 0; k <= names->count; k++)
        layout->fields[layout->count++] =
            (PackedField){string_copy(k == 0 ? "t" : names->items[k - 1]), f64, k * f64->size, 1};
    encoding->record_size = layout_size(layout);
    log_line("each record is little-endian f64 fields: t, %s", names_listing(names).text);
}

static bool names_fit_topic(const Replay *replay, Problem *problem)
{
    const TopicRules *rules = &TOPIC_RULES[replay->stream->endpoint.transport->syntax];
    if (!rules->reserved || !replay->topic || !strstr(replay->topic, TOPIC_SIGNAL))
        return true;
    for (size_t k = 0; k < replay->names.count; k++) {
        if (strpbrk(replay->names.items[k], rules->reserved))
            return FAIL(
                problem,
                "\"%s\" cannot stand for " TOPIC_SIGNAL
                " on %s, since it has a %s; give it another name with `rename`, or leave it out",
                replay->names.items[k], rules->name, rules->reserved_text);
    }
    return true;
}

static bool choose_signals(Replay *replay, Problem *problem)
{
    const Contents *contents = file_reader_contents(replay->reader);
    bool is_packed = replay->stream->encoding.codec->has_layout;
    SignalSelection selection;
    bool is_valid = signal_selection_choose(&selection, contents, replay->request.signals,
                                            replay->request.ignored, problem);
    if (is_valid)
        signal_selection_log(contents, replay->request.signals);
    for (size_t k = 0; is_valid && k < selection.names.count; k++) {
        const char *name = selection.names.items[k];
        ChannelPick pick = selection.picks[k];
        pick.as_states &= !(is_packed && contents->channels[pick.channel].has_codes);
        char *sent = stream_name_for(replay->stream, name);
        if (pick.as_states && is_packed)
            log_line("%s: left out: %s (a packed record cannot hold a state)", contents->file,
                     name);
        else
            selection.picks[names_add(&replay->names, text_of(sent))] = pick;
        free(sent);
    }
    is_valid = is_valid &&
               file_reader_select(replay->reader, selection.picks, replay->names.count, problem);
    signal_selection_free(&selection);
    is_valid = is_valid && names_fit_topic(replay, problem);
    replay->held = allocate(replay->names.count, sizeof *replay->held);
    if (is_valid && is_packed && replay->stream->encoding.layout.count == 0)
        pack_as_doubles(&replay->stream->encoding, &replay->names);
    return is_valid;
}

static bool send_sample(Replay *replay, const char *topic, const Names *names, const Sample *sample,
                        Problem *problem)
{
    buffer_clear(&replay->payload);
    encode_sample(&replay->stream->encoding, names, sample, &replay->payload);
    Message message = {topic ? text_of(topic) : (Text){0},
                       .payload = {replay->payload.data, replay->payload.size}};
    return sink_send(replay->sink, &message, SEND_SAMPLE, problem);
}

static bool send_each_signal(Replay *replay, Sample sample, Problem *problem)
{
    static char value[] = "value";
    const Names names = {(char *[]){value}, 1, NULL};
    bool is_sent = true;
    sample.has_seq = false;
    for (size_t k = 0; is_sent && k < replay->names.count; k++, sample.values++) {
        char *topic = topic_fill(replay->topic, TOPIC_SIGNAL, replay->names.items[k]);
        is_sent = is_absent(*sample.values) || send_sample(replay, topic, &names, &sample, problem);
        free(topic);
    }
    return is_sent;
}

static bool send_row(Replay *replay, Sample sample, Problem *problem)
{
    if (replay->topic && strstr(replay->topic, TOPIC_SIGNAL))
        return send_each_signal(replay, sample, problem);
    bool has_any = false;
    for (size_t k = 0; k < replay->names.count; k++) {
        has_any |= !is_absent(sample.values[k]);
        replay->held[k] = is_absent(sample.values[k]) ? replay->held[k] : sample.values[k];
    }
    if (replay->stream->encoding.codec->has_layout)
        sample.values = replay->held;
    sample.has_seq = replay->stream->encoding.seq != NULL;
    sample.seq = replay->sent;
    replay->sent += has_any;
    return !has_any || send_sample(replay, replay->topic, &replay->names, &sample, problem);
}

/* Timestamps are sent as they are in the file, so two replays line up whenever each was started. */
static bool play(Replay *replay, Problem *problem)
{
    TimeBase base = {.from_first = true};
    double start = 0;
    FileRow row;
    /* A file with no run column is sent as run 1. */
    RunLabel only_run = run_label_of_integer(1);
    ReadResult result = READ_ROW;
    while ((result = file_reader_next(replay->reader, &row, problem)) == READ_ROW) {
        if (!row.begins_run && replay->speed > 0)
            clock_sleep_until(start + timebase_seconds(&base, row.timestamp) / replay->speed);
        if (!send_row(replay,
                      (Sample){row.timestamp, row.values, .run = row.run ? row.run : &only_run},
                      problem))
            return false;
        if (row.begins_run) {
            timebase_start(&base, row.timestamp);
            start = clock_now();
        }
    }
    file_reader_log_warnings(replay->reader);
    return result == READ_END;
}

static bool open_and_play(Replay *replay, const Arguments *arguments, Problem *problem)
{
    if (!(replay->reader = reader_from(&replay->request, replay->stream, problem)) ||
        !choose_signals(replay, problem))
        return false;
    const Endpoint *endpoint = &replay->stream->endpoint;
    SinkOptions options = {.is_lossless = true, .topic = replay->topic};
    if (!read_store_option(endpoint->transport, arguments, &options.is_stored, problem))
        return false;
    replay->sink = sink_open(endpoint, &options, problem);
    if (replay->sink && endpoint->transport->awaits_subscriber)
        log_line("%s will play at %s once it has a subscriber",
                 file_reader_contents(replay->reader)->file, replay->sink->address);
    return replay->sink && play(replay, problem);
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    Replay replay = {.speed = 1};
    config_init(&replay.config);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    const char *speed = option_value(arguments, "--speed");
    bool is_done =
        (!speed || (number_parse(text_of(speed), &replay.speed) && replay.speed >= 0) ||
         FAIL(problem, "--speed must be a number such as 1, 10 or 0, not \"%s\"", speed)) &&
        request_from(arguments, &replay.request, problem) &&
        choose_stream(&replay, arguments, problem) &&
        endpoint_choose_destination(&replay.stream->endpoint, arguments, problem) &&
        choose_topic(&replay, arguments, problem) && open_and_play(&replay, arguments, problem);
    sink_close(replay.sink);
    file_reader_close(replay.reader);
    request_free(&replay.request);
    names_free(&replay.names);
    buffer_free(&replay.payload);
    free(replay.held);
    free(replay.topic);
    config_free(&replay.config);
    return is_done ? EXIT_DONE : EXIT_BAD_INPUT;
}

static const Option OPTIONS[] = {
    {"--topic", "T", "the topic; if it has {signal}, each signal is sent separately"},
    {"--speed", "X", "a multiple of real time (default 1); 0 is as fast as possible"},
    {"--format", "FORMAT", "msgpack (default), json or packed"},
    {"--config", "FILE", "use the endpoint, topic and format of a stream in this config"},
    {"--stream", "SIDE", "with --config, the stream to send: reference or system"},
    {"--rig", "NAME", "the name that replaces {rig} in the topic"},
    {0},
};

const Command COMMAND_REPLAY = {
    .name = "replay",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "publish a recording as a live stream",
    .description =
        "Sends the rows of a recording with their original timestamps, so two replays can\n"
        "be compared no matter when each was started. Over ZeroMQ, it waits for a\n"
        "subscriber and loses no samples. With UDP or a broker it cannot know whether\n"
        "anyone is listening, so start the monitor first.",
    .options = {{.build = destination_options},
                {.table = OPTIONS},
                {.table = SELECTION_OPTIONS},
                {.table = READING_OPTIONS},
                {.build = setting_options}},
    .examples = "  skoro replay model.csv --bind tcp://127.0.0.1:5555 --topic ref\n"
                "  skoro replay rig.csv --config rig.yaml --stream system --speed 10\n",
    .run = run,
};
