#include "export_model.h"

#include "adapters/os/console.h"
#include "adapters/recording/csv_writer.h"
#include "adapters/sample/unknown_value.h"
#include "file_options.h"
#include "monitor/files/input/signal_selection.h"
#include "monitor/files/setup/model_feed.h"

enum { STEPS_BY_DEFAULT = 1000, MAX_INTERNAL_STEPS = 100000 };

typedef struct {
    Request request;
    Config config;
    ModelPlan *plan;
    Recording *system; /* null if the model runs without a recording */
    ChannelPicks selection;
    SignalSelection chosen;
    RowBlock rows; /* of the system */
    double until;  /* the value of --until, or NaN */

    size_t logged; /* how many of the model's warnings have been logged */
    Buffer text;
    double epoch, last_time;
    double unknown; /* the unknown value with which the model failed, or 0 */
} Export;

static bool open_system(Export *export, Problem *problem)
{
    const FileRequest *file = &export->request.files[SKORO_SYSTEM];
    StreamConfig *stream = &export->config.streams[SKORO_SYSTEM];
    if (!request_override(file, stream, problem))
        return false;
    if (stream->trigger)
        return FAIL(problem, "export accepts only `--time-origin first`, not the condition \"%s\"",
                    stream->trigger);
    ReadOptions options = request_read_options(file, stream);
    if (!(export->system = recording_open(file->path, &options, stream, problem)))
        return false;
    const Contents *contents = recording_contents(export->system);
    log_line("%s: time is %s", contents->file, contents->time_text);
    export->selection = (ChannelPicks){.recording = export->system};
    NameResolver resolver = {channel_picks_resolve, &export->selection, .knows_all_names = true};
    Binding binding;
    bool is_bound = binding_init(&binding, &export->config, SKORO_SYSTEM,
                                 &export->plan->model_inputs, resolver, problem);
    model_feed_warn_of_unfed(export->plan, &binding.unfed);
    binding_free(&binding);
    return is_bound && recording_select(export->system, export->selection.picks,
                                        export->selection.count, problem);
}

static double step_without_system(const ModelPlan *plan, double duration)
{
    const ModelDescription *description = &plan->model->description;
    if (!isnan(plan->config->step) || !isnan(description->step))
        return plan->step;
    if (duration / description->internal_step < MAX_INTERNAL_STEPS + 1)
        return description->internal_step;
    return duration > 0 ? duration / STEPS_BY_DEFAULT : 1;
}

/* A model advances by following a system, so this makes up a system of two rows: one at the start
 * time, and one at the end. */
static bool prepare_without_system(Export *export, Problem *problem)
{
    ModelPlan *plan = export->plan;
    const ModelDescription *description = &plan->model->description;
    double start = model_plan_start_time(plan, 0, model_start_time(plan->model));
    double until = isnan(export->until) ? description->stop : export->until;
    if (!(until >= start))
        return FAIL(problem, "%s: it starts at t=%.14g; say how far to run it, as in --until 10s",
                    plan->model->contents.file, start);
    model_plan_set_step(plan, step_without_system(plan, until - start));
    log_line("%s: time is its own, in steps of %s", plan->model->contents.file,
             duration_text(plan->step).text);
    double last = start + floor((until - start) / plan->step * (1 + 1e-12)) * plan->step;
    export->until = until;
    RecordedRun run = {.number = 1};
    RowBlock *rows = &export->rows;
    /* The second row lies inside the last step, so the model takes that step and no further one. */
    return (row_block_add(rows, &run, start, &start) &&
            row_block_add(rows, &run, fmax(start, last - plan->step / 2), &start)) ||
           FAIL(problem, "there is no memory left");
}

static void begin_run(void *export, const RunStart *run)
{
    ((Export *)export)->epoch = run->epoch;
}

static bool write_row(void *context, double time, const double *values)
{
    Export *export = context;
    export->unknown = is_unknown(values[0]) ? values[0] : 0;
    if (is_unknown(values[0]) || export->epoch + time > export->until + fabs(time) * 1e-12)
        return false;
    csv_add_row(&export->text, export->epoch, time, values, export->chosen.names.count);
    export->last_time = export->epoch + time;
    if (export->text.size >= BYTES_PER_WRITE)
        print_and_free(&export->text);
    return !ferror(stdout);
}

static bool feed_rows(Export *export, ModelFeed *feed, Problem *problem)
{
    RowBlock *rows = &export->rows;
    while (model_feed_add(feed, rows) && export->system && rows->after == READ_ROW)
        recording_read_block(export->system, rows, problem);
    return rows->after != READ_ERROR && model_feed_finish(feed, problem);
}

static bool write_rows(Export *export, Problem *problem)
{
    SignalSelection *chosen = &export->chosen;
    /* An enumeration is written as numbers, as other tools write it. */
    for (size_t k = 0; k < chosen->names.count; k++)
        chosen->picks[k].as_states = false;
    ModelFeed *feed = model_feed_start(export->plan, chosen->picks, chosen->names.count,
                                       (RowListener){begin_run, write_row, export, false}, problem);
    csv_add_header(&export->text, "t", &chosen->names);
    bool is_run = feed && feed_rows(export, feed, problem);
    model_feed_stop(feed);
    if (!is_run)
        return false;
    print_and_free(&export->text);
    const char *name = export->plan->model->contents.file;
    if (is_unknown(export->unknown))
        return FAIL(problem, "%s: %s", name, unknown_reason(export->unknown).text);
    contents_log_warnings(&export->plan->model->contents, &export->logged);
    if (export->system)
        recording_log_warnings(export->system);
    else if (export->last_time < export->until - export->plan->step)
        log_line("%s: it has ended its simulation at t=%.14g", name, export->last_time);
    return true;
}

static bool run(Export *export, const Arguments *arguments, Problem *problem)
{
    const char *until = option_value(arguments, "--until");
    if (until && !duration_parse(text_of(until), &export->until))
        return FAIL(problem, "--until must be a time such as 10s, not \"%s\"", until);
    const Request *request = &export->request;
    if (!request_model(request, &export->config.streams[SKORO_REFERENCE], problem) ||
        !(export->plan = model_plan_open(&export->config, problem)))
        return false;
    const Contents *contents = &export->plan->model->contents;
    if (!signal_selection_choose(&export->chosen, contents, request->signals, request->ignored,
                                 problem) ||
        !(arguments->operand_count > 1 ? open_system(export, problem)
                                       : model_feed_without_system(export->plan, problem) &&
                                             prepare_without_system(export, problem)))
        return false;
    contents_log_warnings(contents, &export->logged);
    signal_selection_log_left_out(contents, request->signals);
    return write_rows(export, problem);
}

bool export_model(const Arguments *arguments, Problem *problem)
{
    Export export = {.until = NAN};
    config_init(&export.config);
    bool is_done =
        request_from(arguments, &export.request, problem) && run(&export, arguments, problem);
    row_block_free(&export.rows);
    buffer_free(&export.text);
    signal_selection_free(&export.chosen);
    channel_picks_free(&export.selection);
    recording_close(export.system);
    model_plan_close(export.plan);
    config_free(&export.config);
    request_free(&export.request);
    return is_done;
}
