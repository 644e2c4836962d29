#include "secret.h"

#include <stdlib.h>

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

enum { MAX_SECRET_FILE_SIZE = 4096 };

char *secret_read(const char *path, Problem *problem)
{
    Buffer file = {0};
    char *secret = NULL;
    if (buffer_read_file(&file, path, MAX_SECRET_FILE_SIZE, problem)) {
        size_t size = strcspn(file.data, "\r\n");
        if (size > 0)
            secret = text_copy((Text){file.data, size});
        else
            problem_set(problem, "%s: its first line is empty; the secret goes there", path);
    }
    if (file.data)
        explicit_bzero(file.data, file.size);
    buffer_free(&file);
    return secret;
}

void secret_free(char *secret)
{
    if (secret)
        explicit_bzero(secret, strlen(secret));
    free(secret);
}

bool secret_matches(const char *secret, const char *offered)
{
    size_t size = strlen(secret), offered_size = strlen(offered);
    unsigned difference = size != offered_size;
    for (size_t k = 0; k < size; k++)
        difference |= (unsigned char)(secret[k] ^ offered[k < offered_size ? k : offered_size]);
    return difference == 0;
}
