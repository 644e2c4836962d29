#include "unused_options.h"

/* Whether the file has a channel of this name, and does not take its time or its runs from it. */
static bool has_as_signal(const Contents *contents, const char *name)
{
    size_t channel = name ? contents_find(contents, name) : NO_NAME;
    return channel != NO_NAME && contents->channels[channel].use != USE_AXIS;
}

static bool is_time(const Contents *contents, const char *name)
{
    size_t channel = contents_find(contents, name);
    return channel != NO_NAME
               ? contents->channels[channel].use == USE_AXIS
               : contents->time_column && names_are_alike(contents->time_column, name);
}

static void warn_of_time_options(const ReadOptions *options, Contents *contents)
{
    if (options->period > 0 && contents->time_column)
        contents_warn(contents, "the period does not apply to signals that have a time channel");
    if (options->time && options->period > 0 && !contents->time_column)
        contents_warn(contents, "--time does not apply, since --period gives the rows their time");
    else if (options->time && contents->is_text && !is_time(contents, options->time))
        contents_warn(contents, "it has no column \"%s\", so --time does not apply", options->time);
    if (options->unit.per_second != 0 &&
        (!contents->time_column || strcmp(contents->time_unit, "calendar time") == 0))
        contents_warn(contents, "the unit of time does not apply, since its time is not a number");
}

static bool report_stream_time(const ReadOptions *options, Contents *contents, Problem *problem)
{
    const StreamTime *stream = &options->stream_time;
    if (!stream->field || options->time || options->period > 0)
        return true;
    if (stream->nanoseconds && is_time(contents, stream->field) &&
        has_as_signal(contents, stream->nanoseconds))
        return FAIL(problem,
                    "%s: only a text file can have its time in two channels; save \"%s\" and "
                    "\"%s\" as one",
                    contents->file, stream->field, stream->nanoseconds);
    const char *missing = !is_time(contents, stream->field) ? stream->field
                          : stream->nanoseconds && !is_time(contents, stream->nanoseconds)
                              ? stream->nanoseconds
                              : NULL;
    if (!contents->is_text && has_as_signal(contents, stream->field))
        contents_warn(contents,
                      "it keeps its own time, whatever the config's `time` says; --time takes it "
                      "from \"%s\"",
                      stream->field);
    /* The default field is named only for the sake of its unit. */
    else if (options->is_for_file && missing && strcmp(missing, "t") != 0)
        contents_warn(contents,
                      "it lacks a column that the config's `time` names, so its time is %s",
                      contents->time_text);
    return true;
}

static void warn_of_run(const ReadOptions *options, Contents *contents)
{
    if (!options->run || contents->has_runs)
        return;
    if (has_as_signal(contents, options->run))
        contents_warn(contents, "`run` applies only to text files, so it is read as one run");
    else if (options->is_for_file)
        contents_warn(contents, "it has no column \"%s\" for `run`, so it is read as one run",
                      options->run);
}

static void warn_of_seq(const ReadOptions *options, Contents *contents)
{
    if (options->is_for_file && options->seq && strcmp(options->seq, "seq") != 0 &&
        contents_find(contents, options->seq) == NO_NAME)
        contents_warn(contents, "it has no column \"%s\" for `seq`", options->seq);
}

static void warn_of_layout(const TextLayout *text, Contents *contents)
{
    if (!contents->is_text &&
        (text->separator || text->decimal || text->header_row || text->data_row ||
         text->date_order != DATE_UNKNOWN || text->name_column || text->value_column))
        contents_warn(contents,
                      "it is not a text file, so a separator, decimal mark, header row, "
                      "data row, date order, name column or value column does not apply to it");
}

bool unused_options_report(const ReadOptions *options, Contents *contents, Problem *problem)
{
    warn_of_time_options(options, contents);
    warn_of_run(options, contents);
    warn_of_seq(options, contents);
    warn_of_layout(&options->text, contents);
    return report_stream_time(options, contents, problem);
}
