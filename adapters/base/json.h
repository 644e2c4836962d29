/* Helpers for jansson, with which events, statuses and reports are built and read. JSON has no NaN
 * or infinity and allows only valid UTF-8, so these functions take care of such values. */
#ifndef SKORO_JSON_H
#define SKORO_JSON_H

#include <jansson.h>

#include "buffer.h"
#include "names.h"

/* Returns a JSON null for NaN or infinity, and a JSON integer for a whole number. */
json_t *json_number_or_null(double number);

/* Returns an array of strings. */
json_t *json_of_names(const Names *names);

/* These set a key, unless the text is null or the number is not finite. Bytes of the text that are
 * not printable become '?'. */
void json_put_text(json_t *object, const char *key, const char *text);
void json_put_number(json_t *object, const char *key, double number);

/* These return null or NaN if the key is missing or has another type. */
const char *json_text_at(const json_t *object, const char *key);
double json_number_at(const json_t *object, const char *key);

/* Whether the key holds exactly this text. */
bool json_has_text(const json_t *object, const char *key, const char *text);

/* These write the JSON on one line, with only as many digits as its numbers need to read back the
 * same. json_print also ends the line. */
void json_write(json_t *json, Buffer *buffer);
void json_print(json_t *json, FILE *file);

#endif
