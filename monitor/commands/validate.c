#include "adapters/yaml_tree.h"
#include "command.h"
#include "monitor/config/config.h"

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    Config config;
    config_init(&config);
    bool is_valid = config_load(&config, arguments->operands[0], CONFIG_LIVE, problem);
    if (is_valid) {
        json_t *json = config_json(&config);
        Buffer text = {0};
        yaml_write(json, &text);
        print_and_free(&text);
        json_decref(json);
    }
    config_free(&config);
    return is_valid ? EXIT_DONE : EXIT_BAD_INPUT;
}

const Command COMMAND_VALIDATE = {
    .name = "validate",
    .operands = "CONFIG",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "check a config, and print it with its defaults",
    .description = "Checks a monitor's config, and prints it with the defaults filled in. It opens "
                   "no socket and\n"
                   "none of the files that the config names, so it never sees a secret.",
    .examples = "  skoro validate rig.yaml\n",
    .run = run,
};
