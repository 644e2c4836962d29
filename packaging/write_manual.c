/* Prints the manual page skoro(1) in roff, from the same Command values as --help. The build runs
 * it. */
#include "monitor/commands/cli.h"
#include "monitor/version.h"

static void add_prose(Buffer *page, const char *text)
{
    buffer_add_escaped(page, text, "-\\'\n", (const char *const[]){"\\-", "\\e", "\\(aq", "\n\\&"});
    buffer_add_text(page, "\n");
}

static void add_command(Buffer *page, const Command *command)
{
    buffer_print(page, ".SS skoro %s %s\n", command->name, command->operands);
    add_prose(page, command->description);
    for (size_t group = 0; group < MAX_OPTION_GROUPS; group++) {
        if (command->per_side_groups > 0 && group == first_per_side_group(command)) {
            buffer_add_text(page, ".PP\n");
            add_prose(page, PER_SIDE_HEADING);
        }
        for (const Option *option = group_options(command->options[group]); option && option->name;
             option++) {
            buffer_add_text(page, ".TP\n\\fB");
            buffer_add_escaped(page, option->name, "-", (const char *const[]){"\\-"});
            buffer_print(page, "\\fR \\fI%s\\fR\n", option->argument ? option->argument : "");
            add_prose(page, option->help);
        }
    }
    buffer_add_text(page, ".PP\n.EX\n");
    add_prose(page, command->examples);
    buffer_add_text(page, ".EE\n");
}

int main(void)
{
    Buffer page = {0};
    buffer_add_text(&page,
                    ".TH SKORO 1 \"\" \"skoro " SKORO_VERSION "\"\n"
                    ".SH NAME\nskoro \\- check whether a system behaves like its reference\n"
                    ".SH SYNOPSIS\n.B skoro\n.I COMMAND\n[\\fIARGUMENTS\\fR]\n"
                    ".SH DESCRIPTION\nskoro compares two streams or recordings by their "
                    "Skorokhod distance.\n"
                    "That is the smallest factor by which the value and time tolerances must\n"
                    "both be multiplied for the two to match. A distance of 1 is just within\n"
                    "tolerance.\n"
                    ".SH COMMANDS\n");
    for (const Command *const *command = COMMANDS; *command; command++)
        add_command(&page, *command);
    buffer_add_text(&page,
                    ".SH EXIT STATUS\n0 conforms, 1 violates or incomplete, 2 bad usage or input.\n"
                    ".SH FILES\nUnder the installation's prefix,\n.I share/doc/skoro/docs\nhas the "
                    "manual, and\n"
                    ".I share/skoro/configs\nhas example configs.\n");
    print_and_free(&page);
    return fflush(stdout) != 0;
}
