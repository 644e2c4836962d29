#include "command.h"

size_t first_per_side_group(const Command *command)
{
    size_t count = 0;
    while (count < MAX_OPTION_GROUPS && group_options(command->options[count]))
        count++;
    return count - command->per_side_groups;
}

const char *option_value_for(const Arguments *arguments, const char *name, size_t side)
{
    for (size_t k = arguments->given_count; k-- > 0;) {
        if (arguments->given[k].side == side && strcmp(arguments->given[k].name, name) == 0)
            return arguments->given[k].value;
    }
    return side == EITHER_SIDE ? NULL : option_value_for(arguments, name, EITHER_SIDE);
}

const char *option_value(const Arguments *arguments, const char *name)
{
    return option_value_for(arguments, name, EITHER_SIDE);
}

void print_and_free(Buffer *text)
{
    fputs(buffer_text(text), stdout);
    buffer_free(text);
}
