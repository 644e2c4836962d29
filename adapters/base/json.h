/* Small comforts on top of jansson. */
#ifndef SKORO_JSON_H
#define SKORO_JSON_H

#include <jansson.h>

#include "buffer.h"

/* Null for what is not finite, and an integer for what is whole. */
json_t *json_number_or_null(double number);

/* Each of these leaves the key out if the text is null or the number is not finite. */
void json_put_text(json_t *object, const char *key, const char *text);
void json_put_number(json_t *object, const char *key, double number);

/* Null, or NaN, if the key is missing or holds something else. */
const char *json_text_at(const json_t *object, const char *key);
double json_number_at(const json_t *object, const char *key);

bool json_has_text(const json_t *object, const char *key, const char *text);

/* On one line, with just the digits that its numbers need to read back the same. */
void json_write(json_t *json, Buffer *buffer);
void json_print(json_t *json, FILE *file);

#endif
