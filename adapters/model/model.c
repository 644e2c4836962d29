#include "model.h"

#include <elf.h>
#include <math.h>

#include "adapters/base/memory.h"

#ifdef __aarch64__
#define NATIVE_FOLDER "aarch64-linux"
static const bool RUNS_X86_64 = false;
#else
#define NATIVE_FOLDER "x86_64-linux"
static const bool RUNS_X86_64 = true;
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

/* A BlockHandler that copies the start of a file, and stops the reading. */
static bool keep_elf_header(void *header, Text block, Problem *problem)
{
    if (block.size >= sizeof(Elf64_Ehdr))
        memcpy(header, block.data, sizeof(Elf64_Ehdr));
    return FAIL(problem, "the rest of the file is not needed");
}

static bool is_built_for_x86_64(Archive *archive, const char *binary)
{
    Elf64_Ehdr header = {0};
    Problem ignored; /* damage is reported when the FMU is unpacked */
    archive_read(archive, binary, keep_elf_header, &header, &ignored);
    return memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 && header.e_machine == EM_X86_64;
}

/* FMI 3 names the folder after the processor and FMI 2 calls it linux64, and some tools mix the
 * two. linux64 usually holds x86-64 code, but an FMI 2 model that is built on ARM goes there too,
 * so only the binary itself shows whether it can load. */
static bool find_binary(Model *model, Archive *archive, Problem *problem)
{
    static const char *const FOLDERS[] = {NATIVE_FOLDER, "linux64"};
    const ModelDescription *description = &model->description;
    for (size_t k = 0; k < COUNT_OF(FOLDERS); k++) {
        free(model->binary);
        model->binary = string_print("binaries/%s/%s.so", FOLDERS[k], description->identifier);
        if (names_find(archive_files(archive), text_of(model->binary)) != NO_NAME &&
            (RUNS_X86_64 || !is_built_for_x86_64(archive, model->binary)))
            return true;
    }
    Names platforms = list_platforms(archive_files(archive));
    problem_set(problem,
                "%s: it has no binary for Linux (binaries/%s/%s.so)%s%s; export it on or for "
                "Linux, or compile its sources there",
                model->path, FOLDERS[RUNS_X86_64 && description->version == 2],
                text_excerpt(text_of(description->identifier)).text,
                platforms.count > 0 ? ", and its binaries are for " : "",
                platforms.count > 0 ? names_listing(&platforms).text : "");
    names_free(&platforms);
    return false;
}

static bool apply_parameters(Model *model, json_t *parameters, Problem *problem)
{
    ModelDescription *description = &model->description;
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

double model_preferred_step(const Model *model)
{
    /* The solver's internal step may be far finer than is worth comparing, so it is used only if
     * the model cannot vary its step, and then only down to this. */
    static const double MIN_INTERNAL_STEP = 1e-5;
    const ModelDescription *description = &model->description;
    if (!isnan(description->step) || description->can_vary_step)
        return description->step;
    return description->internal_step >= MIN_INTERNAL_STEP ? description->internal_step : NAN;
}

double model_allowed_step(const Model *model, double step)
{
    double unit = model->description.internal_step;
    if (isnan(unit) || isnan(step))
        return step;
    /* The margin is for a description that rounds 1/60 s to 0.0166667. */
    double allowed = unit * fmax(1, floor(step / unit + 1e-3));
    return fabs(allowed - step) <= 1e-12 * step ? step : allowed;
}

double model_start_time(const Model *model)
{
    return isfinite(model->description.start) ? model->description.start : 0;
}

bool model_experiment_has(const Model *model, double time)
{
    const ModelDescription *description = &model->description;
    return (isnan(description->start) && isnan(description->stop)) ||
           (time >= model_start_time(model) && !(time > description->stop));
}
