/* An endpoint's credentials and TLS files, as options for libnats. */
#ifndef SKORO_NATS_NATS_LOGIN_H
#define SKORO_NATS_NATS_LOGIN_H

#include <nats/nats.h>

#include "adapters/transport/transport.h"

extern const EndpointSetting SETTING_NATS_CREDENTIALS_FILE;

typedef struct NatsLogin NatsLogin;

/* Reads the password or the token, and sees that the other files can be read. */
NatsLogin *nats_login_create(const Endpoint *endpoint, Problem *problem);

/* Takes null. */
void nats_login_destroy(NatsLogin *login);

/* Reads the other files anew. The server's certificate must name `host`. */
bool nats_login_apply(const NatsLogin *login, const char *host, natsOptions *options,
                      Problem *problem);

#endif
