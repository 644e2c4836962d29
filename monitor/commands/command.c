#include "command.h"

const char *option_value(const Arguments *arguments, const char *name)
{
    for (size_t k = arguments->given_count; k-- > 0;) {
        if (strcmp(arguments->given[k].name, name) == 0)
            return arguments->given[k].value;
    }
    return NULL;
}

void option_names(const Arguments *arguments, const char *name, Names *names)
{
    for (const Given *given = arguments->given; given < arguments->given + arguments->given_count;
         given++) {
        for (const char *rest = given->value; strcmp(given->name, name) == 0 && *rest != '\0';
             rest += *rest == ',') {
            Text item = {rest, strcspn(rest, ",")};
            if (text_trim(item).size > 0)
                names_add(names, text_trim(item));
            rest += item.size;
        }
    }
}

void print_and_free(Buffer *text)
{
    fputs(buffer_text(text), stdout);
    buffer_free(text);
}
