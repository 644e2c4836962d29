/* Lists of names as they are typed: A,B with * for anything. */
#ifndef SKORO_INPUT_NAME_LIST_H
#define SKORO_INPUT_NAME_LIST_H

#include "adapters/base/names.h"

typedef struct {
    const Names *matched; /* what a wildcard or an array's name can stand for */
    bool (*exists)(const void *context, const char *name);
    const void *context;
} Vocabulary;

/* Adds each name of the list. One that exists is taken whole, with its commas and stars. What
 * matches nothing is added as it is, for the caller to refuse. */
void name_list_expand(Text list, const Vocabulary *vocabulary, Names *names);

#endif
