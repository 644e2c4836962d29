#include "nats_login.h"

#include <errno.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/secret.h"
#include "adapters/transport/login.h"
#include "adapters/transport/tls.h"

const EndpointSetting SETTING_NATS_CREDENTIALS_FILE = {
    .key = "credentials_file",
    .option = {"--credentials-file", "FILE", "a .creds file, instead of a user name"},
    .is_path = true,
    .is_security = true,
};

struct NatsLogin {
    Endpoint endpoint;
    char *password, *token;
};

static bool read_secrets(NatsLogin *login, Problem *problem)
{
    const Endpoint *endpoint = &login->endpoint;
    TlsFiles tls = tls_files(endpoint);
    const char *paths[] = {endpoint_get(endpoint, &SETTING_NATS_CREDENTIALS_FILE), tls.ca_file,
                           tls.certificate_file, tls.key_file};
    for (size_t k = 0; k < COUNT_OF(paths); k++) {
        if (paths[k] && access(paths[k], R_OK) != 0)
            return FAIL(problem, "%s: cannot open it: %s", paths[k], strerror(errno));
    }
    const char *password_file = endpoint_get(endpoint, &SETTING_PASSWORD_FILE),
               *token_file = endpoint_get(endpoint, &SETTING_TOKEN_FILE);
    if (password_file && !endpoint_has(endpoint, &SETTING_USERNAME))
        return FAIL(problem, "a NATS password needs a user; give --username");
    return (!password_file || (login->password = secret_read(password_file, problem))) &&
           (!token_file || (login->token = secret_read(token_file, problem)));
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
    const char *credentials_file = endpoint_get(endpoint, &SETTING_NATS_CREDENTIALS_FILE);
    natsStatus status = natsOptions_SetUserInfo(options, endpoint_get(endpoint, &SETTING_USERNAME),
                                                login->password);
    if (status == NATS_OK && login->token)
        status = natsOptions_SetToken(options, login->token);
    if (status == NATS_OK && credentials_file)
        status = natsOptions_SetUserCredentialsFromFiles(options, credentials_file, NULL);
    if (status != NATS_OK)
        return FAIL(problem, "cannot use the credentials: %s", natsStatus_GetText(status));
    TlsFiles tls = tls_files(endpoint);
    return !tls.ca_file || apply_tls(&tls, host, options, problem);
}
