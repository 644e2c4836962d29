/* `skoro keygen` writes a CURVE key pair, with which ZeroMQ connections are secured. */
#include <stdlib.h>

#include "adapters/transport/zeromq/curve.h"
#include "command.h"

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    char *secret = string_print("%s.key", arguments->operands[0]),
         *public = string_print("%s.pub", arguments->operands[0]);
    bool is_written = curve_write_keys(secret, public, problem);
    if (is_written)
        printf("%s is the secret key: keep it on this machine.\n%s is the public key: give it to "
               "the other side.\n",
               secret, public);
    free(secret);
    free(public);
    return is_written ? EXIT_DONE : EXIT_BAD_INPUT;
}

const Command COMMAND_KEYGEN = {
    .name = "keygen",
    .operands = "NAME",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "generate a CURVE key pair for ZeroMQ",
    .description = "Writes a secret key to NAME.key, which only you can read, and the matching\n"
                   "public key to NAME.pub. An existing key is never overwritten.",
    .examples = "  skoro keygen monitor\n  skoro keygen laptop && cat laptop.pub >> allowed.keys\n",
    .run = run,
};
