/* Tests of what a library's thread may still use while the program exits. */
#include <openssl/ssl.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "monitor/commands/cli.h"
#include "support/testing.h"

static void exit_with_state_of_openssl(void)
{
    _exit(OPENSSL_init_ssl(0, NULL) == 1 ? EXIT_SUCCESS : EXIT_FAILURE);
}

TEST(openssl_is_usable_until_the_process_ends)
{
    pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        /* Exit handlers run in reverse order, so this one follows any that OpenSSL adds. */
        atexit(exit_with_state_of_openssl);
        cli_run(2, (char *[]){"skoro", "--version", NULL});
        SSL_CTX_free(SSL_CTX_new(TLS_client_method()));
        exit(EXIT_FAILURE);
    }
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(openssl_is_usable_until_the_process_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
