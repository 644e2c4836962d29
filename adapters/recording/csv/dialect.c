#include "dialect.h"

#include <stdlib.h>

void dialect_free(CsvDialect *dialect)
{
    for (size_t k = 0; k < dialect->column_count; k++) {
        free(dialect->columns[k].name);
        free(dialect->columns[k].unit);
        free(dialect->columns[k].cell_unit);
        names_free(&dialect->columns[k].words);
    }
    free(dialect->columns);
    free(dialect->fields.ends);
    free(dialect->header);
    *dialect = (CsvDialect){0};
}
