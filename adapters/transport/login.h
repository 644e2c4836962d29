/* The settings by which a client logs in to a server, for any transport that accepts them. */
#ifndef SKORO_TRANSPORT_LOGIN_H
#define SKORO_TRANSPORT_LOGIN_H

#include "endpoint.h"

extern const EndpointSetting SETTING_USERNAME, SETTING_PASSWORD_FILE, SETTING_TOKEN_FILE;

#endif
