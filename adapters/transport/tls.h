/* A TLS client's settings. The dialer connects to an address in numbers, so the host's name is sent
 * and checked here, and not by the library that connects. */
#ifndef SKORO_TLS_H
#define SKORO_TLS_H

#include "transport.h"

typedef struct Tls Tls;

/* Only sees that the files can be read. */
Tls *tls_create(const TlsFiles *files, const char *host, Problem *problem);

/* Takes null. */
void tls_destroy(Tls *tls);

/* OpenSSL's SSL_CTX, which stays the Tls's. Null if the files are of no use. */
void *tls_context(Tls *tls, Problem *problem);

/* After a refusal: says what was wrong with the peer's certificate, if anything, and has the files
 * read again, since someone may mend them. */
void tls_explain_refusal(Tls *tls, Problem *cause);

#endif
