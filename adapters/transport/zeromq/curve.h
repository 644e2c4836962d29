/* CURVE authentication and encryption for ZeroMQ: its settings, its key files, and the server's
 * check of its clients. A key file holds keys in Z85, one per line. */
#ifndef SKORO_ZEROMQ_CURVE_H
#define SKORO_ZEROMQ_CURVE_H

#include "adapters/transport/transport.h"

/* The `curve` section. CURVE is on if the endpoint has it. */
extern const EndpointSetting SETTING_CURVE;

/* A thread that checks each client's public key, by answering libzmq's ZAP requests. Without it, a
 * CURVE server would accept any client. */
typedef struct ZapHandler ZapHandler;

/* Call before the socket binds or connects. Does nothing if the endpoint has no `curve` section.
 * For a server, this also starts `handler`. */
bool curve_secure(void *context, void *socket, const Endpoint *endpoint, ZapHandler **handler,
                  Problem *problem);

/* Call after the ZeroMQ context has been terminated, which is what ends the thread. */
void zap_handler_stop(ZapHandler *handler);

/* Writes a new key pair, and refuses to overwrite either file. Only its owner may read the secret
 * key's file. */
bool curve_write_keys(const char *secret_path, const char *public_path, Problem *problem);

#endif
