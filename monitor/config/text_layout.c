#include "text_layout.h"

#include <ctype.h>
#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/recording/read_options.h"

static const char *const DATE_ORDER_NAMES[] = {"dmy", "mdy", "ymd", NULL};

static char character_named(const char *name)
{
    static const struct {
        const char *names;
        char character;
    } NAMED[] = {{"tab|\\t", '\t'},
                 {"space|blank", ' '},
                 {"comma", ','},
                 {"semicolon", ';'},
                 {"point|dot", '.'}};
    for (size_t k = 0; k < COUNT_OF(NAMED); k++) {
        if (text_is_one_of(text_of(name), NAMED[k].names))
            return NAMED[k].character;
    }
    return *(strlen(name) == 1 ? name : "");
}

static bool read_separator(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                           void *field)
{
    (void)key;
    char separator = *(char *)field = character_named(node->text);
    return (!strchr("\"\r\n", separator) && !isalnum((unsigned char)separator)) ||
           reader_expect(reader, node, "one character such as \";\", or tab or space");
}

static bool read_decimal_mark(const ConfigReader *reader, const YamlNode *node,
                              const ConfigKey *key, void *field)
{
    (void)key;
    char mark = *(char *)field = character_named(node->text);
    return mark == '.' || mark == ',' || reader_expect(reader, node, "\".\" or \",\"");
}

static json_t *write_character(const ConfigKey *key, const void *field)
{
    (void)key;
    const char *character = field;
    if (*character == '\t' || *character == ' ')
        return json_string(*character == ' ' ? "space" : "tab");
    return *character != '\0' ? json_stringn(character, 1) : NULL;
}

static bool read_line(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      void *field)
{
    double line = 0;
    bool is_number =
        number_parse(text_of(node->text), &line) && line == floor(line) && line >= 0 && line < 1e9;
    *(size_t *)field = is_number && line > 0 ? (size_t)line : NO_HEADER;
    return (is_number && line > 0) ||
           (key->unset && (is_number || strcmp(node->text, key->unset) == 0)) ||
           reader_expect(reader, node,
                         key->unset ? "the number of a line, from 1, or none"
                                    : "the number of a line, from 1");
}

static json_t *write_line(const ConfigKey *key, const void *field)
{
    size_t line = *(const size_t *)field;
    return line == 0           ? NULL
           : line == NO_HEADER ? json_string(key->unset)
                               : json_integer((json_int_t)line);
}

static bool read_date_order(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                            void *field)
{
    (void)key;
    size_t chosen = 0;
    if (!reader_choose(reader, node, DATE_ORDER_NAMES, &chosen))
        return false;
    *(DateOrder *)field = (DateOrder)(DATE_DMY + chosen);
    return true;
}

static json_t *write_date_order(const ConfigKey *key, const void *field)
{
    (void)key;
    DateOrder order = *(const DateOrder *)field;
    return order == DATE_UNKNOWN ? NULL : json_string(DATE_ORDER_NAMES[order - DATE_DMY]);
}

const ValueType AS_SEPARATOR = {read_separator, write_character};
const ValueType AS_DECIMAL_MARK = {read_decimal_mark, write_character};
const ValueType AS_LINE = {read_line, write_line};
const ValueType AS_DATE_ORDER = {read_date_order, write_date_order};
