/* The `tls` settings of an endpoint, and an OpenSSL client context that is made from them. The
 * dialer connects to a numeric address, so this module, and not the library that connects, sends
 * the host's name and checks it against the peer's certificate. */
#ifndef SKORO_TLS_H
#define SKORO_TLS_H

#include "transport.h"

/* The `tls` section. TLS is on if the endpoint has it. */
extern const EndpointSetting SETTING_TLS;

/* The paths belong to the endpoint. Each is null if it was not given. */
typedef struct {
    const char *ca_file, *certificate_file, *key_file;
} TlsFiles;

TlsFiles tls_files(const Endpoint *endpoint);

/* Keeps OpenSSL from freeing its global state when the program exits. libnats ends its threads
 * without waiting for them, so one may still be releasing a TLS connection then. Call this before
 * anything else uses OpenSSL. */
void tls_disable_exit_cleanup(void);

typedef struct Tls Tls;

/* Checks that the files are readable, but does not load them yet. */
Tls *tls_create(const Endpoint *endpoint, const char *host, Problem *problem);

void tls_destroy(Tls *tls);

/* Returns OpenSSL's SSL_CTX, which the Tls owns, or null if the files cannot be loaded. */
void *tls_context(Tls *tls, Problem *problem);

/* Call after a refused connection. Sets `cause` if the peer's certificate was at fault, and has the
 * next tls_context load the files again, since someone may have corrected them. */
void tls_explain_refusal(Tls *tls, Problem *cause);

#endif
