#include "table.h"

static int characters_in(const char *text)
{
    int count = 0;
    for (; text && *text != '\0'; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

int table_column_width(const json_t *list, const char *key, const char *heading)
{
    int max = characters_in(heading);
    for (size_t k = 0; k < json_array_size(list); k++) {
        int width = characters_in(json_text_at(json_array_get(list, k), key));
        max = width > max ? width : max;
    }
    return max;
}

void table_add_cell(Buffer *text, const char *cell, int width)
{
    int room = width - characters_in(cell);
    buffer_print(text, "%s%*s  ", cell ? cell : "", room > 0 ? room : 0, "");
}
