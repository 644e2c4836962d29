/* Fuzzes the opening of an FMU. An input that starts with 'P', as a zip file does, is the archive.
 * Any other input is the modelDescription.xml. Nothing is unpacked or run. */
#include <sys/mman.h>
#include <unistd.h>
#include <zip.h>

#include "adapters/base/memory.h"
#include "fuzzing.h"
#include "monitor/inspect/model_survey.h"

static void write_archive(int file, const uint8_t *description, size_t size)
{
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_source_keep(memory);
    zip_t *zip = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    zip_file_add(zip, "modelDescription.xml", zip_source_buffer(zip, description, size, 0), 0);
    zip_file_add(zip, "binaries/linux64/plant.so", zip_source_buffer(zip, "", 0, 0), 0);
    zip_set_file_compression(zip, 0, ZIP_CM_STORE, 0);
    require(zip_close(zip) == 0 && zip_source_open(memory) == 0);
    char block[4096];
    for (zip_int64_t count = 0; (count = zip_source_read(memory, block, sizeof block)) > 0;)
        require(write(file, block, (size_t)count) == count);
    zip_source_close(memory);
    zip_source_free(memory);
}

static void survey(const char *path, json_t *parameters)
{
    Problem problem;
    Model *model = model_open(path, parameters, &problem);
    json_decref(parameters);
    if (!model)
        return;
    for (size_t k = 0; k < model->contents.count; k++) {
        const ModelVariable *owner = channels_variable_of(&model->description, k);
        require(k - owner->first_channel < owner->count);
    }
    json_t *json = model_survey(model);
    Buffer text = {0};
    model_survey_describe(json, &text);
    buffer_free(&text);
    json_decref(json);
    model_close(model);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int file = memfd_create("model", 0);
    if (size > 0 && data[0] == 'P')
        require(write(file, data, size) == (ssize_t)size);
    else
        write_archive(file, data, size);
    char *path = string_print("/proc/self/fd/%d", file);
    survey(path, NULL);
    survey(path, json_pack("{ss ss ss}", "size", "3", "weights[2]", "5", "select", "RUN"));
    free(path);
    close(file);
    return 0;
}
