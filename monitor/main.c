/* The entry point of the skoro program. Everything else is in a library, which the tests link
 * too. */
#include "monitor/commands/cli.h"

int main(int count, char **words)
{
    return (int)cli_run(count, words);
}
