/* Reads passwords, tokens and keys from files. No message ever quotes a secret, and its memory is
 * wiped when it is freed. */
#ifndef SKORO_OS_SECRET_H
#define SKORO_OS_SECRET_H

#include "adapters/base/problem.h"

/* Returns the first line of the file, which must not be empty. Release it with secret_free. */
char *secret_read(const char *path, Problem *problem);
void secret_free(char *secret);

/* Compares in a time that does not depend on how much of the secret `offered` matches. */
bool secret_matches(const char *secret, const char *offered);

#endif
