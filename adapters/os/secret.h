#ifndef SKORO_OS_SECRET_H
#define SKORO_OS_SECRET_H

#include "adapters/base/problem.h"

/* The first line of a file. No message ever quotes it. Release it with secret_free. */
char *secret_read(const char *path, Problem *problem);
void secret_free(char *secret);

/* Takes as long for a near miss as for a far one. */
bool secret_matches(const char *secret, const char *offered);

#endif
