#include "variable.h"

const MatVariable *variable_field(const MatVariable *variable, const char *name)
{
    for (size_t k = 0; variable_holds(variable, VARIABLE_STRUCT) && k < variable->part_count; k++) {
        if (strcmp(variable_part(variable, k)->name, name) == 0)
            return variable_part(variable, k);
    }
    return NULL;
}

bool variable_is_vector(const MatVariable *variable)
{
    size_t size = variable_holds(variable, VARIABLE_NUMBERS) ? variable_size(variable) : 0;
    return size > 1 &&
           (variable->rows == size || variable->columns == size || variable->pages == size);
}

const MatVariable *variable_element(const MatVariable *variable, size_t index)
{
    if (variable_holds(variable, VARIABLE_STRUCT))
        return index == 0 ? variable : NULL;
    return variable_holds(variable, VARIABLE_LIST) && index < variable->part_count
               ? variable_part(variable, index)
               : NULL;
}
