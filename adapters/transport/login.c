#include "login.h"

const EndpointSetting SETTING_USERNAME = {
    .key = "username",
    .option = {"--username", "NAME", "the user name"},
    .is_security = true,
};

const EndpointSetting SETTING_PASSWORD_FILE = {
    .key = "password_file",
    .option = {"--password-file", "FILE", "a file with the user's password"},
    .is_path = true,
    .is_security = true,
    .needs = &SETTING_USERNAME,
};

const EndpointSetting SETTING_TOKEN_FILE = {
    .key = "token_file",
    .option = {"--token-file", "FILE", "a file with a token, instead of a user name"},
    .is_path = true,
    .is_security = true,
};
