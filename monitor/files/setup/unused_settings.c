#include "unused_settings.h"

#include "adapters/base/memory.h"
#include "adapters/model/archive.h"
#include "adapters/os/console.h"
#include "monitor/config/unused_keys.h"

static bool has_override(const Overrides *overrides, const char *key)
{
    for (size_t k = 0; k < overrides->count; k++) {
        if (strcmp(overrides->items[k].key, key) == 0)
            return true;
    }
    return false;
}

/* Whether the options have a formula, which may read names that the config alone does not. */
static bool has_formula(const Request *request)
{
    bool has_any = has_override(&request->overrides, "when");
    for (const FileRequest *file = request->files; file < request->files + 2; file++)
        has_any |= file->derived.count + file->own_derived.count > 0 ||
                   has_override(&file->overrides, "time_origin");
    return has_any;
}

void unused_settings_log_keys(const Config *config, const Request *request)
{
    bool has_model = archive_is_fmu(request->files[SKORO_REFERENCE].path);
    /* Any of the system's names may be that of a model's input. */
    if (!has_formula(request) && (!has_model || config->streams[SKORO_REFERENCE].model.path))
        config_log_warnings(config);
    for (SkoroSide side = 0; side < 2; side++) {
        const StreamConfig *stream = &config->streams[side];
        const char *key = stream_config_model_key(stream);
        if (key && (side == SKORO_SYSTEM || (!has_model && !stream->model.path)))
            log_line("warning: the config's \"%s\" is not used, since %s is not a model", key,
                     request->files[side].path);
    }
    if (has_model && config->streams[SKORO_REFERENCE].time_offset != 0)
        log_line(
            "warning: the reference's \"time_offset\" is not used, since a model takes its time "
            "from the system");
}

/* `read` has the names that each side's checks and formulas read. */
static void log_unused_formulas(const FilePair *files, OptionValues typed, const Names read[2])
{
    for (size_t k = 0; k < typed.count; k++) {
        Text name = derived_name(typed.items[k]);
        bool is_computed = false, is_read = false;
        for (size_t side = 0; side < 2; side++) {
            bool is_here = names_find(&files->derived[side], name) != NO_NAME;
            is_computed |= is_here;
            is_read |= is_here && (names_find(&read[side], name) != NO_NAME ||
                                   (side == SKORO_SYSTEM && files->model));
        }
        if (!is_read)
            log_line("warning: --derive %s is not used, since %s", text_excerpt(name).text,
                     is_computed ? "nothing compares or reads that signal"
                                 : "both files have that signal; --system-derive replaces one");
    }
}

/* The option is for the sides from `first` to `last`. */
static void log_unused_renames(const FilePair *files, OptionValues typed, size_t first, size_t last)
{
    for (size_t k = 0; k < typed.count; k++) {
        if (!renaming_has_column(file_pair_contents(files, first), typed.items[k]) &&
            !renaming_has_column(file_pair_contents(files, last), typed.items[k]))
            log_line("warning: --rename %s is not used, since no column fits what follows the =",
                     text_excerpt(text_of(typed.items[k])).text);
    }
}

static bool has_percentage(const CheckList *checks)
{
    for (const CheckConfig *check = checks->items; check < checks->items + checks->count; check++) {
        for (size_t k = 0; k < check->names.count; k++) {
            if (check->tolerance_fractions[k] > 0)
                return true;
        }
    }
    return false;
}

void unused_settings_log_options(const FilePair *files, const Request *request)
{
    const Config *config = files->config;
    if (request->floor > 0 && !has_percentage(&config->checks))
        log_line("warning: --floor is not used, since no tolerance is a percentage");
    log_unused_renames(files, request->files[SKORO_SYSTEM].renamed, SKORO_REFERENCE, SKORO_SYSTEM);
    for (size_t side = 0; side < 2; side++)
        log_unused_renames(files, request->files[side].own_renamed, side, side);
    Names read[2];
    for (SkoroSide side = 0; side < 2; side++)
        read[side] = stream_names_read(&config->streams[side], side, &config->checks);
    log_unused_formulas(files, request->files[SKORO_SYSTEM].derived, read);
    for (SkoroSide side = 0; side < 2; side++)
        log_unused_formulas(files, request->files[side].own_derived, read);
    names_free(&read[0]);
    names_free(&read[1]);
}
