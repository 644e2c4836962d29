/* A TLS client's settings. The dialer connects to an address in numbers, so the host's name is sent
 * and checked here, and not by the library that connects. */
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

typedef struct Tls Tls;

/* Only sees that the files can be read. */
Tls *tls_create(const Endpoint *endpoint, const char *host, Problem *problem);

/* Takes null. */
void tls_destroy(Tls *tls);

/* OpenSSL's SSL_CTX, which stays the Tls's. Null if the files are of no use. */
void *tls_context(Tls *tls, Problem *problem);

/* After a refusal: says what was wrong with the peer's certificate, if anything, and has the files
 * read again, since someone may mend them. */
void tls_explain_refusal(Tls *tls, Problem *cause);

#endif
