/* `skoro inspect` describes a recording, an FMU, or the messages at an endpoint. This file decides
 * which of those the operand is, and monitor/inspect does the analysis. */
#include "adapters/os/clock.h"
#include "endpoint_options.h"
#include "file_options.h"
#include "monitor/inspect/file_survey.h"
#include "monitor/inspect/model_survey.h"
#include "monitor/inspect/survey.h"
#include "stop_signals.h"

enum { BATCH = 256 };

static const double MIN_WAIT = 5, TICK = 0.1;

typedef struct {
    Survey survey;
    const char *topic; /* may be null */
    TopicSyntax syntax;
} Inspection;

static void on_message(void *context, const Message *message)
{
    Inspection *inspection = context;
    if (!inspection->topic ||
        (message->topic.data &&
         topic_match(inspection->topic, message->topic, inspection->syntax, &(TopicParts){0})))
        survey_add(&inspection->survey, message, clock_now());
}

static void on_error(void *context, ReceiveError error, const char *detail)
{
    Inspection *inspection = context;
    if (error == RECEIVE_MALFORMED && inspection->survey.ignored++ == 0)
        log_line("a message cannot be used: %s", detail);
}

/* Listens for `seconds` from the first message, or gives up if no message arrives. */
static void listen_to(Source *source, Inspection *inspection, double seconds)
{
    const Survey *survey = &inspection->survey;
    double give_up = clock_now() + fmax(MIN_WAIT, seconds);
    Receiver receiver = {on_message, on_error, inspection};
    while (!signals_stop_requested() &&
           clock_now() < (survey->count > 0 ? survey->topics[0]->first_at + seconds : give_up)) {
        sources_wait(&source, 1, -1, TICK);
        source_drain(source, BATCH, &receiver);
    }
}

static ExitStatus inspect_endpoint(const Arguments *arguments, Problem *problem)
{
    const char *duration = option_value(arguments, "--for");
    double seconds = 2;
    if (duration && !(duration_parse(text_of(duration), &seconds) && seconds > 0)) {
        problem_set(problem, "--for must be a duration such as 5s, not \"%s\"", duration);
        return EXIT_BAD_INPUT;
    }
    Inspection inspection = {.topic = option_value(arguments, "--topic")};
    Source *source = source_from(arguments, inspection.topic, problem);
    if (!source)
        return EXIT_BAD_INPUT;
    signals_catch(NULL);
    inspection.syntax = source->transport->syntax;
    listen_to(source, &inspection, seconds);
    bool has_received = inspection.survey.count > 0;
    if (has_received) {
        Buffer text = {0};
        survey_write(&inspection.survey, source->transport->key, source->address, &text);
        print_and_free(&text);
    } else {
        log_line("no message came from %s; check that the publisher runs, and that one side binds "
                 "and the other connects",
                 source->address);
    }
    survey_free(&inspection.survey);
    source_close(source);
    return has_received ? EXIT_DONE : EXIT_VIOLATES;
}

static void print_survey(json_t *survey, void (*describe)(const json_t *, Buffer *),
                         const Arguments *arguments)
{
    Buffer text = {0};
    if (has_option(arguments, "--json"))
        json_print(survey, stdout);
    else
        describe(survey, &text);
    print_and_free(&text);
    json_decref(survey);
}

static ExitStatus inspect_model(const Arguments *arguments, Problem *problem)
{
    Model *model = model_open(arguments->operands[0], NULL, problem);
    if (!model)
        return EXIT_BAD_INPUT;
    print_survey(model_survey(model), model_survey_describe, arguments);
    model_close(model);
    return EXIT_DONE;
}

static bool inspect_file(FileReader *reader, const Request *request, const StreamConfig *stream,
                         const Arguments *arguments, Problem *problem)
{
    (void)stream;
    const Contents *contents = file_reader_contents(reader);
    SignalSelection selection = {0};
    /* A file with no signal is still shown, so that the user sees what it contains instead. */
    bool has_no_signal = request->signals.count == 0 && !contents_require_signal(contents, problem);
    json_t *survey =
        has_no_signal || signal_selection_choose(&selection, contents, request->signals,
                                                 request->ignored, problem)
            ? file_survey(reader, &selection, problem)
            : NULL;
    signal_selection_free(&selection);
    if (survey)
        print_survey(survey, file_survey_describe, arguments);
    return survey != NULL;
}

static const Option FILE_OPTIONS[] = {
    {"--json", NULL, "for a file or an FMU, print the result as JSON"},
    {0},
};

static const Option OPTIONS[] = {
    {"--for", "D", "how long to listen after the first message (default 2s)"},
    {"--topic", "T", "listen only to this topic"},
    {"--bind", NULL, "bind the endpoint, for a publisher that connects"},
    {0},
};

static const char *any_given(const Arguments *arguments, const Option *const *lists)
{
    for (; *lists; lists++) {
        for (const Option *option = *lists; option->name; option++) {
            if (has_option(arguments, option->name))
                return option->name;
        }
    }
    return NULL;
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    const Option *const for_files[] = {FILE_OPTIONS, SELECTION_OPTIONS, READING_OPTIONS, NULL};
    const Option *const for_endpoints[] = {OPTIONS, setting_options(), NULL};
    bool is_endpoint = strstr(arguments->operands[0], "://") != NULL;
    const char *bad_option = any_given(arguments, is_endpoint ? for_files : for_endpoints);
    if (!bad_option && !is_endpoint && archive_is_fmu(arguments->operands[0])) {
        /* An FMU takes none of the options for files but --json. */
        if (!(bad_option = any_given(arguments, for_files + 1)))
            return inspect_model(arguments, problem);
        problem_set(problem, "%s is for a recording; remove it", bad_option);
        return EXIT_BAD_INPUT;
    }
    if (!bad_option)
        return is_endpoint ? inspect_endpoint(arguments, problem)
                           : with_open_file(arguments, inspect_file, problem);
    problem_set(problem, "%s is for %s; remove it", bad_option,
                is_endpoint ? "a file" : "an endpoint, such as tcp://127.0.0.1:5555");
    return EXIT_BAD_INPUT;
}

const Command COMMAND_INSPECT = {
    .name = "inspect",
    .operands = "FILE|ENDPOINT",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "show what a file contains, or what an endpoint sends",
    .description =
        "For a CSV, MDF 4 or MAT file, shows the format, the time column, and the unit,\n"
        "rate and range of each signal.\n"
        "For an FMU, lists its variables without running any of its code.\n"
        "For an endpoint, listens briefly and prints a config to start from. Comments\n"
        "above the config list the topics, formats, signals, rates and ranges that were\n"
        "found. ENDPOINT is a URL, such as tcp://HOST:PORT for ZeroMQ, udp://HOST:PORT,\n"
        "mqtt://HOST:PORT or nats://HOST:PORT. The exit status is 1 if no message\n"
        "arrived.",
    .options = {{.table = FILE_OPTIONS},
                {.table = SELECTION_OPTIONS},
                {.table = READING_OPTIONS},
                {.table = OPTIONS},
                {.build = setting_options}},
    .examples = "  skoro inspect drive.mf4\n"
                "  skoro inspect model.fmu\n"
                "  skoro inspect tcp://127.0.0.1:5555 > rig.yaml\n"
                "  skoro inspect udp://127.0.0.1:25000 --for 5s\n"
                "  skoro inspect mqtt://127.0.0.1:1883 --topic 'plant/#'\n"
                "  skoro inspect nats://127.0.0.1:4222 --topic 'plant.a.*'\n",
    .run = run,
};
