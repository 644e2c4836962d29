#include "nats_login.h"

#include <errno.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/secret.h"

struct NatsLogin {
    Endpoint endpoint;
    char *password, *token;
};

static bool read_secrets(NatsLogin *login, Problem *problem)
{
    const Endpoint *endpoint = &login->endpoint;
    const char *paths[] = {endpoint->credentials_file, endpoint->tls.ca_file,
                           endpoint->tls.certificate_file, endpoint->tls.key_file};
    for (size_t k = 0; k < COUNT_OF(paths); k++) {
        if (paths[k] && access(paths[k], R_OK) != 0)
            return FAIL(problem, "%s: cannot open it: %s", paths[k], strerror(errno));
    }
    if (endpoint->password_file && !endpoint->username)
        return FAIL(problem, "a NATS password needs a user; give --username");
    return (!endpoint->password_file ||
            (login->password = secret_read(endpoint->password_file, problem))) &&
           (!endpoint->token_file || (login->token = secret_read(endpoint->token_file, problem)));
}

NatsLogin *nats_login_create(const Endpoint *endpoint, Problem *problem)
{
    NatsLogin *login = allocate(1, sizeof *login);
    login->endpoint = endpoint_copy(endpoint);
    if (read_secrets(login, problem))
        return login;
    nats_login_destroy(login);
    return NULL;
}

void nats_login_destroy(NatsLogin *login)
{
    if (!login)
        return;
    endpoint_free(&login->endpoint);
    secret_free(login->password);
    secret_free(login->token);
    free(login);
}

static bool apply_tls(const TlsFiles *files, const char *host, natsOptions *options,
                      Problem *problem)
{
    if (natsOptions_LoadCATrustedCertificates(options, files->ca_file) != NATS_OK)
        return FAIL(problem, "%s: cannot use it for TLS; give the authority's certificate in PEM",
                    files->ca_file);
    if (files->certificate_file &&
        natsOptions_LoadCertificatesChain(options, files->certificate_file, files->key_file) !=
            NATS_OK)
        return FAIL(problem,
                    "%s, %s: cannot use them for TLS; give this side's certificate and its key in "
                    "PEM",
                    files->certificate_file, files->key_file);
    return (natsOptions_SetSecure(options, true) == NATS_OK &&
            natsOptions_SetExpectedHostname(options, host) == NATS_OK) ||
           FAIL(problem, "cannot turn TLS on: %s", nats_GetLastError(NULL));
}

bool nats_login_apply(const NatsLogin *login, const char *host, natsOptions *options,
                      Problem *problem)
{
    const Endpoint *endpoint = &login->endpoint;
    natsStatus status = natsOptions_SetUserInfo(options, endpoint->username, login->password);
    if (status == NATS_OK && login->token)
        status = natsOptions_SetToken(options, login->token);
    if (status == NATS_OK && endpoint->credentials_file)
        status = natsOptions_SetUserCredentialsFromFiles(options, endpoint->credentials_file, NULL);
    if (status != NATS_OK)
        return FAIL(problem, "cannot use the credentials: %s", natsStatus_GetText(status));
    return !endpoint->tls.ca_file || apply_tls(&endpoint->tls, host, options, problem);
}
