#include "cli.h"

#include <errno.h>

#include "adapters/base/memory.h"
#include "adapters/os/console.h"
#include "adapters/transport/tls.h"
#include "monitor/version.h"
#include "output_files.h"

const Command *const COMMANDS[] = {&COMMAND_MONITOR, &COMMAND_CHECK,  &COMMAND_DISTANCE,
                                   &COMMAND_TUNE,    &COMMAND_REPLAY, &COMMAND_WATCH,
                                   &COMMAND_INSPECT, &COMMAND_EXPORT, &COMMAND_VALIDATE,
                                   &COMMAND_KEYGEN,  &COMMAND_DEMO,   NULL};

enum { OPTION_WIDTH = 26 };

static void print_overview(FILE *file)
{
    fputs("skoro checks whether a system behaves like its reference, within tolerances in\n"
          "value and in time.\n\n"
          "Usage: skoro COMMAND [ARGUMENTS]\n\nCommands:\n",
          file);
    for (const Command *const *command = COMMANDS; *command; command++)
        fprintf(file, "  %-9s %s\n", (*command)->name, (*command)->summary);
    fputs("\nExamples:\n"
          "  skoro demo\n"
          "  skoro check model.csv rig.csv --tolerance 0.5 --time-tolerance 20ms\n"
          "  skoro monitor rig.yaml\n\n"
          "`skoro COMMAND --help` describes a command. `skoro --version` prints the version.\n"
          "Exit status: 0 conforms, 1 violates or incomplete, 2 bad usage or input.\n",
          file);
}

static void print_help(const Command *command)
{
    bool has_options = group_options(command->options[0]) != NULL;
    printf("Usage: skoro %s %s%s%s\n\n%s\n", command->name, command->operands,
           has_options && *command->operands ? " " : "", has_options ? "[OPTIONS]" : "",
           command->description);
    if (has_options)
        puts("\nOptions:");
    for (size_t group = 0; group < MAX_OPTION_GROUPS; group++) {
        if (command->per_side_groups > 0 && group == first_per_side_group(command))
            puts("\n" PER_SIDE_HEADING);
        for (const Option *option = group_options(command->options[group]); option && option->name;
             option++)
            printf("  %s %-*s %s\n", option->name, OPTION_WIDTH - (int)strlen(option->name) - 2,
                   option->argument ? option->argument : "", option->help);
    }
    printf("\nExamples:\n%s", command->examples);
}

/* Also sets `side`, if the word is written as --reference-OPTION or --system-OPTION. */
static const Option *find_option(const Command *command, Text word, size_t *side, Problem *problem)
{
    static const char *const PREFIXES[] = {"--reference-", "--system-", [EITHER_SIDE] = "--"};
    for (*side = 0; *side < EITHER_SIDE; ++*side) {
        if (command->per_side_groups > 0 && text_starts_with(word, text_of(PREFIXES[*side])))
            break;
    }
    Excerpt typed = text_excerpt(word);
    Spelling spelling = {.word = typed.text};
    spelling_offer(&spelling, "--help");
    bool has_prefix = text_starts_with(word, text_of(PREFIXES[*side]));
    for (size_t group = *side == EITHER_SIDE ? 0 : first_per_side_group(command);
         group < MAX_OPTION_GROUPS; group++) {
        for (const Option *option = group_options(command->options[group]); option && option->name;
             option++) {
            if (has_prefix &&
                text_equals(text_after(word, strlen(PREFIXES[*side])), option->name + strlen("--")))
                return option;
            spelling_offer(&spelling, option->name);
        }
    }
    problem_set(problem, "`skoro %s` has no option %s; did you mean %s?", command->name, typed.text,
                spelling.nearest);
    return NULL;
}

/* Returns the number of words that the option takes up, or 0 on an error. */
static size_t parse_option(const Command *command, char **words, Arguments *arguments,
                           Problem *problem)
{
    const char *equals = strchr(words[0], '=');
    size_t side = EITHER_SIDE;
    const Option *option =
        find_option(command, (Text){words[0], strcspn(words[0], "=")}, &side, problem);
    if (!option)
        return 0;
    const char *value = equals ? equals + 1 : option->argument ? words[1] : "";
    if (!value || (equals && !option->argument)) {
        problem_set(problem, "write it as %s %s", option->name,
                    option->argument ? option->argument : "alone");
        return 0;
    }
    arguments->given[arguments->given_count++] = (GivenOption){option->name, value, side};
    return option->argument && !equals ? 2 : 1;
}

/* Reports the first mistake, but reads on, since the output files must get the error too. */
static bool parse(const Command *command, char **words, Arguments *arguments, Problem *problem)
{
    bool is_valid = true;
    for (bool takes_options = true; *words;) {
        size_t taken = 1;
        if (takes_options && strcmp(*words, "--") == 0)
            takes_options = false;
        else if (!takes_options || **words != '-' || strcmp(*words, "-") == 0)
            arguments->operands[arguments->operand_count++] = *words;
        else
            taken = parse_option(command, words, arguments, is_valid ? problem : &(Problem){""});
        is_valid &= taken > 0;
        words += taken > 0 ? taken : 1;
    }
    return is_valid && ((arguments->operand_count >= command->min_operands &&
                         arguments->operand_count <= command->max_operands) ||
                        FAIL(problem, "usage: skoro %s %s; `skoro %s --help` has the details",
                             command->name, command->operands, command->name));
}

/* Of any option but these, only the last value counts. */
static const char CUMULATIVE_OPTIONS[] =
    "--config|--tolerance|--signals|--ignore|--derive|--rename|"
    "--parameter|--input|--junit|--result|--report|--retiming";

static void warn_of_replaced_values(const Arguments *arguments)
{
    for (size_t k = 0; k < arguments->given_count; k++) {
        const GivenOption *given = &arguments->given[k];
        const char *last = option_value_for(arguments, given->name, given->side);
        if (strcmp(last, given->value) != 0 &&
            !text_is_one_of(text_of(given->name), CUMULATIVE_OPTIONS))
            log_line("warning: %s is given more than once, and only the last counts", given->name);
    }
}

/* A result that could not be written must not look like a pass. */
static ExitStatus finish(ExitStatus status, Problem *problem)
{
    if (status != EXIT_BAD_INPUT && (fflush(stdout) != 0 || ferror(stdout))) {
        problem_set(problem, "cannot write to standard output: %s", strerror(errno));
        status = EXIT_BAD_INPUT;
    }
    text_make_printable(problem->text);
    return status;
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static ExitStatus run_command(const Command *command, size_t count, char **words, Problem *problem)
{
    for (size_t k = 0; k < count && strcmp(words[k], "--") != 0; k++) {
        if (asks_for_help(words[k])) {
            print_help(command);
            return EXIT_DONE;
        }
    }
    Arguments arguments = {.operands = allocate(count, sizeof(char *)),
                           .given = allocate(count, sizeof(GivenOption))};
    bool is_understood = parse(command, words, &arguments, problem);
    if (is_understood)
        warn_of_replaced_values(&arguments);
    bool can_run = is_understood && output_files_begin(command, &arguments, problem);
    ExitStatus status =
        finish(can_run ? command->run(&arguments, problem) : EXIT_BAD_INPUT, problem);
    if (status == EXIT_BAD_INPUT)
        output_files_fail(command, &arguments, is_understood, problem);
    free((void *)arguments.operands);
    free(arguments.given);
    return status;
}

static ExitStatus dispatch(size_t count, char **words, Problem *problem)
{
    bool is_help = asks_for_help(words[0]) || strcmp(words[0], "help") == 0;
    if (is_help && count == 1) {
        print_overview(stdout);
        return EXIT_DONE;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("skoro " SKORO_VERSION);
        return EXIT_DONE;
    }
    Spelling spelling = {.word = words[is_help]};
    for (const Command *const *command = COMMANDS; *command; command++) {
        if (strcmp((*command)->name, spelling.word) == 0)
            return is_help ? run_command(*command, 1, (char *[]){"--help", NULL}, problem)
                           : run_command(*command, count - 1, words + 1, problem);
        spelling_offer(&spelling, (*command)->name);
    }
    problem_set(problem,
                "there is no command \"%s\"; did you mean \"%s\"? `skoro --help` lists them",
                spelling.word, spelling.nearest);
    return EXIT_BAD_INPUT;
}

ExitStatus cli_run(int count, char **words)
{
    if (count < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    tls_disable_exit_cleanup();
    Problem problem = {""};
    ExitStatus status = finish(dispatch((size_t)count - 1, words + 1, &problem), &problem);
    if (status == EXIT_BAD_INPUT)
        fprintf(stderr, "skoro: %s\n", problem.text);
    return status;
}
