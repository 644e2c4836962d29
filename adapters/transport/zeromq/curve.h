/* CURVE for ZeroMQ. A key file holds keys in Z85, one to a line. */
#ifndef SKORO_ZEROMQ_CURVE_H
#define SKORO_ZEROMQ_CURVE_H

#include "adapters/transport/transport.h"

/* The `curve` section. CURVE is on if the endpoint has it. */
extern const EndpointSetting SETTING_CURVE;

/* Answers ZAP requests. Without one, a CURVE server would accept any client. */
typedef struct ZapHandler ZapHandler;

/* Secures a socket before it binds or connects. A server also gets a doorman. */
bool curve_secure(void *context, void *socket, const Endpoint *endpoint, ZapHandler **handler,
                  Problem *problem);

/* Call once the context has been terminated. Takes null. */
void zap_handler_stop(ZapHandler *handler);

/* Refuses to overwrite either file. Only the owner may read the secret one. */
bool curve_write_keys(const char *secret_path, const char *public_path, Problem *problem);

#endif
