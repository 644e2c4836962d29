/* Fuzzes the config parser. A config that is accepted must print as one that is accepted too. */
#include "adapters/yaml_tree.h"
#include "fuzzing.h"
#include "monitor/config/config.h"

static bool print_back(Text text, Buffer *printed)
{
    Config config;
    Problem problem;
    config_init(&config);
    bool is_valid = config_parse(&config, "fuzz", text, CONFIG_LIVE, &problem);
    if (is_valid) {
        json_t *json = config_json(&config);
        yaml_write(json, printed);
        json_decref(json);
    }
    config_free(&config);
    return is_valid;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Buffer once = {0}, twice = {0};
    if (print_back((Text){(const char *)data, size}, &once))
        require(print_back((Text){once.data, once.size}, &twice));
    buffer_free(&once);
    buffer_free(&twice);
    return 0;
}
