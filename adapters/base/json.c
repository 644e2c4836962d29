#include "json.h"

#include <math.h>

#include "number.h"

json_t *json_number_or_null(double number)
{
    if (!isfinite(number))
        return json_null();
    return number == trunc(number) && fabs(number) < 1e15 ? json_integer((json_int_t)number)
                                                          : json_real(number);
}

json_t *json_of_names(const Names *names)
{
    json_t *list = json_array();
    for (size_t k = 0; k < names->count; k++)
        json_array_append_new(list, json_string(names->items[k]));
    return list;
}

void json_put_text(json_t *object, const char *key, const char *text)
{
    if (!text)
        return;
    /* A message may have been cut in the middle of a character, and a path may be any bytes. */
    char *printable = string_copy(text);
    text_make_printable(printable);
    json_object_set_new(object, key, json_string(printable));
    free(printable);
}

void json_put_number(json_t *object, const char *key, double number)
{
    if (isfinite(number))
        json_object_set_new(object, key, json_real(number));
}

const char *json_text_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

bool json_has_text(const json_t *object, const char *key, const char *text)
{
    const char *found = json_text_at(object, key);
    return found && strcmp(found, text) == 0;
}

double json_number_at(const json_t *object, const char *key)
{
    const json_t *number = json_object_get(object, key);
    return json_is_number(number) ? json_number_value(number) : NAN;
}

/* Returns the max of `digits` and the precision that any number in the tree needs. jansson takes
 * one precision for a whole document. */
static int digits_needed(json_t *json, int digits)
{
    if (digits == DBL_DECIMAL_DIG)
        return digits;
    if (json_is_real(json)) {
        int needed = number_digits(json_real_value(json));
        return needed > digits ? needed : digits;
    }
    for (size_t k = 0; k < json_array_size(json); k++)
        digits = digits_needed(json_array_get(json, k), digits);
    for (void *entry = json_object_iter(json); entry; entry = json_object_iter_next(json, entry))
        digits = digits_needed(json_object_iter_value(entry), digits);
    return digits;
}

static int append(const char *bytes, size_t size, void *buffer)
{
    buffer_add(buffer, bytes, size);
    return 0;
}

void json_write(json_t *json, Buffer *buffer)
{
    size_t digits = (size_t)digits_needed(json, DBL_DIG);
    json_dump_callback(json, append, buffer, JSON_ENCODE_ANY | JSON_REAL_PRECISION(digits));
}

void json_print(json_t *json, FILE *file)
{
    Buffer line = {0};
    json_write(json, &line);
    fprintf(file, "%s\n", buffer_text(&line));
    buffer_free(&line);
}
