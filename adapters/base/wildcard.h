/* Patterns for names, in which * stands for any text and no other character is special. */
#ifndef SKORO_WILDCARD_H
#define SKORO_WILDCARD_H

#include "names.h"

size_t wildcard_count(const char *pattern);
bool wildcard_matches(const char *pattern, const char *name);

/* Whether the pattern matches one of the names besides itself. */
bool wildcard_matches_any(const char *pattern, const Names *names);

/* If the name matches `from`, returns `to` with its stars replaced, in order, by what the stars of
 * `from` stood for. The caller frees it. Returns null if the name does not match, or if the two
 * patterns differ in their number of stars. */
char *wildcard_rewrite(const char *from, const char *to, const char *name);

#endif
