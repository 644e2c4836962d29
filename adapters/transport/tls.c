#include "tls.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <unistd.h>

#include "adapters/base/memory.h"

static const EndpointSetting CA_FILE = {
    .key = "ca_file",
    .option = {"--ca-file", "FILE", "use TLS, and trust this certificate authority"},
    .is_path = true,
};
static const EndpointSetting CERTIFICATE_FILE = {.key = "certificate_file", .is_path = true};
static const EndpointSetting KEY_FILE = {.key = "key_file", .is_path = true};

TlsFiles tls_files(const Endpoint *endpoint)
{
    return (TlsFiles){endpoint_get(endpoint, &CA_FILE), endpoint_get(endpoint, &CERTIFICATE_FILE),
                      endpoint_get(endpoint, &KEY_FILE)};
}

static bool has_needed_files(const Endpoint *endpoint)
{
    TlsFiles files = tls_files(endpoint);
    return files.ca_file && !files.certificate_file == !files.key_file;
}

static const SettingSection TLS_SECTION = {
    .name = "TLS",
    .members = (const EndpointSetting *const[]){&CA_FILE, &CERTIFICATE_FILE, &KEY_FILE, NULL},
    .is_complete = has_needed_files,
    .required_keys = "ca_file, and both or neither of certificate_file and key_file",
};

const EndpointSetting SETTING_TLS = {.key = "tls", .is_security = true, .section = &TLS_SECTION};

void tls_disable_exit_cleanup(void)
{
    OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, NULL);
}

struct Tls {
    Endpoint endpoint; /* a copy, which owns the paths in `files` */
    TlsFiles files;
    char *host;
    SSL_CTX *context;
    int verify_result; /* an X509_V_ code, for the last certificate */
};

Tls *tls_create(const Endpoint *endpoint, const char *host, Problem *problem)
{
    TlsFiles files = tls_files(endpoint);
    const char *paths[] = {files.ca_file, files.certificate_file, files.key_file};
    for (size_t k = 0; k < COUNT_OF(paths); k++) {
        if (paths[k] && access(paths[k], R_OK) != 0) {
            problem_set(problem, "%s: cannot open it: %s", paths[k], strerror(errno));
            return NULL;
        }
    }
    Tls *tls = allocate(1, sizeof *tls);
    tls->endpoint = endpoint_copy(endpoint);
    tls->files = tls_files(&tls->endpoint);
    tls->host = string_copy(host);
    return tls;
}

void tls_destroy(Tls *tls)
{
    if (!tls)
        return;
    SSL_CTX_free(tls->context);
    endpoint_free(&tls->endpoint);
    free(tls->host);
    free(tls);
}

static Tls *tls_of(const SSL *connection)
{
    return SSL_CTX_get_app_data(SSL_get_SSL_CTX(connection));
}

static void send_server_name(const SSL *connection, int event, int result)
{
    (void)result;
    if (event == SSL_CB_HANDSHAKE_START)
        SSL_set_tlsext_host_name((SSL *)connection, tls_of(connection)->host);
}

/* Accepts a trusted certificate only if it names the host. Many brokers' certificates have an IP
 * address as their common name, so an address is also tried as a name. */
static int verify(int is_trusted, X509_STORE_CTX *chain)
{
    Tls *tls = tls_of(X509_STORE_CTX_get_ex_data(chain, SSL_get_ex_data_X509_STORE_CTX_idx()));
    X509 *certificate = X509_STORE_CTX_get_current_cert(chain);
    if (is_trusted && X509_STORE_CTX_get_error_depth(chain) == 0 &&
        X509_check_host(certificate, tls->host, 0, 0, NULL) != 1 &&
        X509_check_ip_asc(certificate, tls->host, 0) != 1) {
        X509_STORE_CTX_set_error(chain, X509_V_ERR_HOSTNAME_MISMATCH);
        is_trusted = 0;
    }
    tls->verify_result = is_trusted ? X509_V_OK : X509_STORE_CTX_get_error(chain);
    return is_trusted;
}

static bool report_bad_file(const char *path, const char *wanted, Problem *problem)
{
    const char *reason = ERR_reason_error_string(ERR_peek_error());
    ERR_clear_error();
    return FAIL(problem, "%s: cannot use it for TLS: %s; give %s in PEM", path,
                reason ? reason : "it cannot be read", wanted);
}

static bool load_files(SSL_CTX *context, const TlsFiles *files, Problem *problem)
{
    if (SSL_CTX_load_verify_locations(context, files->ca_file, NULL) != 1)
        return report_bad_file(files->ca_file, "the authority's certificate", problem);
    if (!files->certificate_file)
        return true;
    if (SSL_CTX_use_certificate_chain_file(context, files->certificate_file) != 1)
        return report_bad_file(files->certificate_file, "this side's certificate", problem);
    return (SSL_CTX_use_PrivateKey_file(context, files->key_file, SSL_FILETYPE_PEM) == 1 &&
            SSL_CTX_check_private_key(context) == 1) ||
           report_bad_file(files->key_file, "the key of this side's certificate", problem);
}

void *tls_context(Tls *tls, Problem *problem)
{
    tls->verify_result = X509_V_OK;
    if (tls->context)
        return tls->context;
    ERR_clear_error();
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    if (context ? !load_files(context, &tls->files, problem)
                : !report_bad_file(tls->files.ca_file, "it", problem)) {
        SSL_CTX_free(context);
        return NULL;
    }
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_app_data(context, tls);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, verify);
    SSL_CTX_set_info_callback(context, send_server_name);
    return tls->context = context;
}

void tls_explain_refusal(Tls *tls, Problem *cause)
{
    if (tls->verify_result == X509_V_ERR_HOSTNAME_MISMATCH)
        problem_set(cause, "certificate verify failed: %s; the peer's certificate must name %s",
                    X509_verify_cert_error_string(tls->verify_result), tls->host);
    else if (tls->verify_result != X509_V_OK)
        problem_set(cause, "certificate verify failed: %s; check the peer's certificate against %s",
                    X509_verify_cert_error_string(tls->verify_result), tls->files.ca_file);
    SSL_CTX_free(tls->context);
    tls->context = NULL;
}
