/* Turns an endpoint's credentials and TLS files into options for libnats. */
#ifndef SKORO_NATS_NATS_LOGIN_H
#define SKORO_NATS_NATS_LOGIN_H

#include <nats/nats.h>

#include "adapters/transport/transport.h"

extern const EndpointSetting SETTING_NATS_CREDENTIALS_FILE;

typedef struct NatsLogin NatsLogin;

/* Reads the password and the token, and checks that the other files are readable. */
NatsLogin *nats_login_create(const Endpoint *endpoint, Problem *problem);

void nats_login_destroy(NatsLogin *login);

/* Call for each connection, so that renewed credentials and certificates are loaded. The server's
 * certificate must name `host`. */
bool nats_login_apply(const NatsLogin *login, const char *host, natsOptions *options,
                      Problem *problem);

#endif
