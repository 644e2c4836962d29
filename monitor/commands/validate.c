/* `skoro validate` finds out which commands accept a config, and prints it with its defaults. */
#include "adapters/os/console.h"
#include "command.h"
#include "monitor/cluster/jetstream/subjects.h"
#include "monitor/config/config_tree.h"

/* Replaces the config by the tree's. */
static bool read_for(Config *config, const YamlNode *root, ConfigUse use, bool may_be_piped,
                     Problem *problem)
{
    config_free(config);
    config_init(config);
    config->streams[0].may_be_piped = config->streams[1].may_be_piped = may_be_piped;
    return config_read(config, root, use, problem);
}

/* Leaves the config as the most demanding command that accepts it would read it. */
static bool validate(Config *config, const YamlNode *root, Problem *problem)
{
    Problem live, piped;
    if (read_for(config, root, CONFIG_LIVE, false, &live)) {
        log_line("valid for `skoro monitor` and `skoro check --config`");
        return true;
    }
    bool suits_script = read_for(config, root, CONFIG_LIVE, true, &piped);
    if (!read_for(config, root, CONFIG_FILES, false, problem))
        return false;
    /* A config that names an endpoint is meant for the monitor, and must not pass if that fails. */
    if (config->streams[0].endpoint.transport || config->streams[1].endpoint.transport)
        return FAIL(problem, "%s. As it is, it is valid only for `skoro check --config`%s",
                    live.text, suits_script ? " and `skoro monitor --stdin`" : "");
    for (size_t k = 0; k < config->checks.count; k++)
        check_config_fill_defaults(&config->checks.items[k], CONFIG_FILES);
    if (suits_script)
        log_line("valid for `skoro check --config` and `skoro monitor --stdin`; without --stdin, "
                 "the monitor needs a source for each stream");
    else
        log_line("valid only for `skoro check --config`; the monitor would say: %s", piped.text);
    return true;
}

static bool print_config(const Config *config, const Arguments *arguments, Problem *problem)
{
    Buffer text = {0};
    config_log_warnings(config);
    if (!has_option(arguments, "--mappings")) {
        json_t *json = config_json(config);
        yaml_write(json, &text);
        json_decref(json);
    } else if (config->cluster.is_mapped && config->streams[SKORO_SYSTEM].endpoint.transport) {
        cluster_write_mappings(config, &text);
    } else {
        return FAIL(problem,
                    "%s: --mappings needs streams on NATS, and `mapped: true` under \"cluster\"",
                    arguments->operands[0]);
    }
    print_and_free(&text);
    return true;
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    Config config;
    config_init(&config);
    YamlNode root;
    bool is_valid =
        config_tree_read(&root, arguments->operands, arguments->operand_count, problem) &&
        validate(&config, &root, problem) && print_config(&config, arguments, problem);
    yaml_free(&root);
    config_free(&config);
    return is_valid ? EXIT_DONE : EXIT_BAD_INPUT;
}

static const Option OPTIONS[] = {
    {"--mappings", NULL, "instead, print the NATS server settings that `cluster.mapped` needs"},
    {0},
};

const Command COMMAND_VALIDATE = {
    .name = "validate",
    .operands = "CONFIG...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "check a config, and print it with its defaults",
    .description =
        "Checks a config, says which commands accept it, and prints it with the defaults\n"
        "filled in. Each further config is laid over those before it. A config whose\n"
        "streams name an endpoint must suit the monitor. It opens no socket, and none of\n"
        "the files that the config names, so it never reads a secret.",
    .options = {{.table = OPTIONS}},
    .examples = "  skoro validate rig.yaml\n  skoro validate rig.yaml cold.yaml > merged.yaml\n"
                "  skoro validate --mappings fleet.yaml\n",
    .run = run,
};
