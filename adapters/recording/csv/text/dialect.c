#include "dialect.h"

#include <stdlib.h>

void dialect_free(CsvDialect *dialect)
{
    for (size_t k = 0; k < dialect->column_count; k++)
        column_free(&dialect->columns[k]);
    free(dialect->columns);
    free(dialect->fields.ends);
    free(dialect->header);
    *dialect = (CsvDialect){0};
}

Excerpt dialect_column_name(const CsvDialect *dialect, size_t index)
{
    Excerpt name = text_excerpt(text_of(dialect->columns[index].name));
    if (name.text[0] == '\0')
        snprintf(name.text, sizeof name.text, "column%zu", index + 1);
    return name;
}
