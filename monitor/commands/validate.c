/* `skoro validate` loads a config as the monitor would, and prints it with its defaults. */
#include "adapters/yaml_tree.h"
#include "command.h"
#include "monitor/cluster/jetstream/subjects.h"

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    Config config;
    config_init(&config);
    bool is_valid = config_load(&config, arguments->operands[0], CONFIG_LIVE, problem);
    Buffer text = {0};
    if (is_valid && !has_option(arguments, "--mappings")) {
        json_t *json = config_json(&config);
        yaml_write(json, &text);
        json_decref(json);
    } else if (is_valid && config.cluster.is_mapped) {
        cluster_write_mappings(&config, &text);
    } else if (is_valid) {
        is_valid = FAIL(problem, "%s: --mappings needs `mapped: true` under \"cluster\"",
                        arguments->operands[0]);
    }
    print_and_free(&text);
    config_free(&config);
    return is_valid ? EXIT_DONE : EXIT_BAD_INPUT;
}

static const Option OPTIONS[] = {
    {"--mappings", NULL, "instead, print the NATS server settings that `cluster.mapped` needs"},
    {0},
};

const Command COMMAND_VALIDATE = {
    .name = "validate",
    .operands = "CONFIG",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "check a config, and print it with its defaults",
    .description =
        "Checks a monitor's config, and prints it with the defaults filled in. It opens\n"
        "no socket, and none of the files that the config names, so it never reads a\n"
        "secret.",
    .options = {{.table = OPTIONS}},
    .examples = "  skoro validate rig.yaml\n  skoro validate --mappings fleet.yaml\n",
    .run = run,
};
