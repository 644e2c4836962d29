#include "transfer.h"

#include <float.h>
#include <math.h>

#include "adapters/base/memory.h"

size_t variable_list_add(VariableList *list, const ModelVariable *variable)
{
    /* The search goes backwards, since callers tend to add an array once for each element. */
    size_t column = list->width;
    for (size_t k = list->count; k-- > 0;) {
        column -= list->items[k]->count;
        if (list->items[k] == variable)
            return column;
    }
    list->items = grow(list->items, list->count, sizeof(ModelVariable *));
    list->items[list->count++] = variable;
    list->width += variable->count;
    return list->width - variable->count;
}

static bool find_function(FmiBatch *batch, Fmi *fmi, const char *verb)
{
    const char *name = fmi->version->type_names[batch->type];
    snprintf(batch->name, sizeof batch->name, "%s%s", verb,
             name ? name : model_type_name(batch->type));
    return (batch->function = fmi_function(fmi, batch->name)) != NULL;
}

static size_t batch_for(Transfer *transfer, const Fmi *fmi, const VariableList *variables,
                        ModelType type)
{
    type = type == TYPE_ENUMERATION ? fmi->version->enumeration : type;
    for (size_t k = 0; k < transfer->count; k++) {
        if (transfer->batches[k].type == type)
            return k;
    }
    transfer->batches[transfer->count] =
        (FmiBatch){type, .references = allocate(variables->count, sizeof(uint32_t)),
                   .values = allocate(variables->width, sizeof(double))};
    transfer->columns[transfer->count] = allocate(variables->width, sizeof(size_t));
    return transfer->count++;
}

bool transfer_init(Transfer *transfer, Fmi *fmi, const char *verb, const VariableList *variables)
{
    transfer->count = 0;
    for (size_t k = 0, column = 0; k < variables->count; k++) {
        const ModelVariable *variable = variables->items[k];
        size_t index = batch_for(transfer, fmi, variables, variable->type);
        FmiBatch *batch = &transfer->batches[index];
        batch->references[batch->count++] = variable->reference;
        for (size_t element = 0; element < variable->count; element++)
            transfer->columns[index][batch->value_count++] = column++;
    }
    for (size_t k = 0; k < transfer->count; k++) {
        if (!find_function(&transfer->batches[k], fmi, verb))
            return false;
    }
    return true;
}

void transfer_free(Transfer *transfer)
{
    for (size_t k = 0; k < transfer->count; k++) {
        free(transfer->batches[k].references);
        free(transfer->batches[k].values);
        free(transfer->columns[k]);
    }
}

#define EACH_STORED_TYPE(DO)                                                                       \
    DO(TYPE_FLOAT32, float, -FLT_MAX, FLT_MAX)                                                     \
    DO(TYPE_INT8, int8_t, INT8_MIN, INT8_MAX)                                                      \
    DO(TYPE_UINT8, uint8_t, 0, UINT8_MAX)                                                          \
    DO(TYPE_INT16, int16_t, INT16_MIN, INT16_MAX)                                                  \
    DO(TYPE_UINT16, uint16_t, 0, UINT16_MAX)                                                       \
    DO(TYPE_INT32, int32_t, INT32_MIN, INT32_MAX)                                                  \
    DO(TYPE_UINT32, uint32_t, 0, UINT32_MAX)                                                       \
    DO(TYPE_INT64, int64_t, -0x1p63, 0x1.fffffffffffffp62)                                         \
    DO(TYPE_UINT64, uint64_t, 0, 0x1.fffffffffffffp63)                                             \
    DO(TYPE_BOOLEAN, uint8_t, 0, 1)

/* Clamps the number to its type. Only a start value can be out of range, since all other values
 * have been checked. */
static void store(ModelType type, void *values, size_t column, double number)
{
#define STORE(TYPE, Stored, min, max)                                                              \
    case TYPE:                                                                                     \
        ((Stored *)values)[column] = (Stored)fmin(fmax(number, min), max);                         \
        break;
    switch (type) {
        EACH_STORED_TYPE(STORE)
    default:
        ((double *)values)[column] = number;
    }
}

static double load(ModelType type, const void *values, size_t column)
{
#define LOAD(TYPE, Stored, min, max)                                                               \
    case TYPE:                                                                                     \
        return (double)((const Stored *)values)[column];
    switch (type) {
        EACH_STORED_TYPE(LOAD)
    default:
        return ((const double *)values)[column];
    }
}

static ModelType stored_type(const Fmi *fmi, const FmiBatch *batch)
{
    return batch->type == TYPE_BOOLEAN ? fmi->version->boolean : batch->type;
}

bool transfer_set(const Transfer *transfer, Fmi *fmi, const double *row)
{
    for (size_t index = 0; index < transfer->count; index++) {
        const FmiBatch *batch = &transfer->batches[index];
        for (size_t k = 0; k < batch->value_count; k++)
            store(stored_type(fmi, batch), batch->values, k, row[transfer->columns[index][k]]);
        if (!fmi_accept(fmi, batch->name, fmi->version->transfer(fmi, batch)))
            return false;
    }
    return true;
}

bool transfer_get(const Transfer *transfer, Fmi *fmi, double *row)
{
    for (size_t index = 0; index < transfer->count; index++) {
        const FmiBatch *batch = &transfer->batches[index];
        if (!fmi_accept(fmi, batch->name, fmi->version->transfer(fmi, batch)))
            return false;
        for (size_t k = 0; k < batch->value_count; k++) {
            double number = load(stored_type(fmi, batch), batch->values, k);
            row[transfer->columns[index][k]] = batch->type == TYPE_BOOLEAN ? number != 0 : number;
        }
    }
    return true;
}

static bool set_text(Fmi *fmi, const Setting *setting)
{
    FmiBatch batch = {TYPE_STRING, .references = &(uint32_t){setting->variable->reference},
                      .count = 1, .value_count = 1, .values = &(char *){setting->text}};
    return find_function(&batch, fmi, "Set") &&
           fmi_accept(fmi, batch.name, fmi->version->transfer(fmi, &batch));
}

static bool set_numbers(Fmi *fmi, const Setting *setting)
{
    const ModelVariable *variable = setting->variable;
    Transfer transfer;
    bool is_set =
        transfer_init(&transfer, fmi, "Set", &(VariableList){&variable, 1, variable->count}) &&
        transfer_set(&transfer, fmi, setting->numbers);
    transfer_free(&transfer);
    return is_set;
}

bool transfer_setting(Fmi *fmi, const Setting *setting)
{
    return (setting->text ? set_text : set_numbers)(fmi, setting) ||
           FAIL(&fmi->failure, "%s for the parameter \"%s\"", fmi->failure.text,
                text_excerpt(text_of(setting->variable->name)).text);
}
