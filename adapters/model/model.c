#include "model.h"

#include <math.h>

#include "adapters/base/memory.h"

#ifdef __aarch64__
#define MACHINE "aarch64"
#else
#define MACHINE "x86_64"
#endif

static Names list_platforms(const Names *files)
{
    static const char FOLDER[] = "binaries/";
    Names platforms = {0};
    for (size_t k = 0; k < files->count; k++) {
        if (!text_starts_with(text_of(files->items[k]), text_of(FOLDER)))
            continue;
        const char *rest = files->items[k] + strlen(FOLDER), *slash = strchr(rest, '/');
        if (slash)
            names_add(&platforms, (Text){rest, (size_t)(slash - rest)});
    }
    return platforms;
}

/* FMI 2 names the folder one way and FMI 3 another, and some tools mix them. */
static bool find_binary(Model *model, const Archive *archive, Problem *problem)
{
    static const char *const FOLDERS[] = {MACHINE "-linux", "linux64"};
    const Description *description = &model->description;
    for (size_t k = 0; k < COUNT_OF(FOLDERS); k++) {
        free(model->binary);
        model->binary = string_print("binaries/%s/%s.so", FOLDERS[k], description->identifier);
        if (names_find(archive_files(archive), text_of(model->binary)) != NO_NAME)
            return true;
    }
    Names platforms = list_platforms(archive_files(archive));
    problem_set(problem,
                "%s: it has no binary for Linux (binaries/%s/%s.so)%s%s; export it on or for "
                "Linux, or compile its sources there",
                model->path, FOLDERS[description->version == 2],
                text_excerpt(text_of(description->identifier)).text,
                platforms.count > 0 ? ", and its binaries are for " : "",
                platforms.count > 0 ? names_listing(&platforms).text : "");
    names_free(&platforms);
    return false;
}

static bool apply_parameters(Model *model, json_t *parameters, Problem *problem)
{
    Description *description = &model->description;
    return (settings_size_arrays(&model->settings, parameters, description, problem) &&
            channels_list(description, &model->contents, problem) &&
            settings_add_values(&model->settings, parameters, description, &model->contents,
                                problem)) ||
           FAIL(problem, "%s: %s", model->contents.file, problem->text);
}

Model *model_open(const char *path, json_t *parameters, Problem *problem)
{
    Model *model = allocate(1, sizeof *model);
    *model = (Model){string_copy(path), .contents.file = string_copy(path)};
    text_make_printable(model->contents.file);
    Archive *archive = archive_open(path, problem);
    bool is_open = archive && description_read(&model->description, archive, path, problem) &&
                   find_binary(model, archive, problem) &&
                   apply_parameters(model, parameters, problem);
    archive_close(archive);
    snprintf(model->contents.format, sizeof model->contents.format, "FMI %d co-simulation",
             model->description.version);
    if (is_open)
        return model;
    model_close(model);
    return NULL;
}

void model_close(Model *model)
{
    if (!model)
        return;
    contents_free(&model->contents);
    settings_free(&model->settings);
    description_free(&model->description);
    free(model->binary);
    free(model->path);
    free(model);
}

double model_own_step(const Model *model)
{
    const Description *description = &model->description;
    /* A solver's own step may be far finer than anything that is worth comparing. */
    return !isnan(description->step) || description->can_vary_step ? description->step
                                                                   : description->internal_step;
}
