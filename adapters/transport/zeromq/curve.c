#include "curve.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>
#include <zmq.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "adapters/os/secret.h"

enum { KEY_BYTES = 32, KEY_LENGTH = 40, MAX_KEY_LIST_SIZE = 1 << 20 };

static const EndpointSetting SECRET_KEY_FILE = {
    .key = "secret_key_file",
    .option = {"--secret-key-file", "FILE", "this end's secret CURVE key"},
    .is_path = true,
};

static const EndpointSetting SERVER_KEY_FILE = {
    .key = "server_key_file",
    .option = {"--server-key-file", "FILE", "as the CURVE client, the server's public key"},
    .is_path = true,
};

static const EndpointSetting ALLOWED_KEYS_FILE = {
    .key = "allowed_keys_file",
    .option = {"--allowed-keys-file", "FILE", "as the CURVE server, the clients' public keys"},
    .is_path = true,
};

static bool has_needed_files(const Endpoint *endpoint)
{
    return endpoint_has(endpoint, &SECRET_KEY_FILE) &&
           endpoint_has(endpoint, &SERVER_KEY_FILE) != endpoint_has(endpoint, &ALLOWED_KEYS_FILE);
}

static const SettingSection CURVE_SECTION = {
    .name = "CURVE",
    .members = (const EndpointSetting *const[]){&SECRET_KEY_FILE, &SERVER_KEY_FILE,
                                                &ALLOWED_KEYS_FILE, NULL},
    .is_complete = has_needed_files,
    .required_keys = "secret_key_file, and either allowed_keys_file (as the server) or "
                     "server_key_file (as the client)",
    .required_options = "--secret-key-file, and one of --server-key-file and --allowed-keys-file",
    .is_identity = true,
};

const EndpointSetting SETTING_CURVE = {
    .key = "curve",
    .is_security = true,
    .section = &CURVE_SECTION,
};

/* The frames of a ZAP request, from ZeroMQ's RFC 27. */
enum {
    ZAP_VERSION,
    ZAP_ID,
    ZAP_DOMAIN,
    ZAP_ADDRESS,
    ZAP_IDENTITY,
    ZAP_MECHANISM,
    ZAP_KEY,
    ZAP_FRAMES
};

struct ZapHandler {
    void *socket;
    Names allowed;
    pthread_t thread;
    LogLimit refusals;
};

typedef struct {
    char data[256];
    size_t size;
} ZapFrame;

static bool is_key(const char *text)
{
    uint8_t bytes[KEY_BYTES];
    return strlen(text) == KEY_LENGTH && zmq_z85_decode(bytes, text);
}

static char *read_key(const char *path, Problem *problem)
{
    char *key = secret_read(path, problem);
    if (!key || is_key(key))
        return key;
    secret_free(key);
    problem_set(problem, "%s:1: this is not a CURVE key; make one with `skoro keygen`", path);
    return NULL;
}

static bool read_allowed(const char *path, Names *allowed, Problem *problem)
{
    Buffer file = {0};
    bool is_read = buffer_read_file(&file, path, MAX_KEY_LIST_SIZE, problem);
    char *rest = file.data;
    for (size_t number = 1; is_read && rest; number++) {
        char *line = strsep(&rest, "\n");
        /* Text after a key is ignored. A Z85 key may begin with '#', so a line is tested for a key
         * before it is taken for a comment. */
        line[strcspn(line, " \t\r")] = '\0';
        if (is_key(line))
            names_add(allowed, text_of(line));
        else if (line[0] != '\0' && line[0] != '#')
            is_read =
                FAIL(problem, "%s:%zu: this is not a public key; copy the line from a .pub file",
                     path, number);
    }
    buffer_free(&file);
    return is_read && (allowed->count > 0 ||
                       FAIL(problem, "%s: it lists no key, so nobody could connect", path));
}

static bool receive_request(void *socket, ZapFrame frames[ZAP_FRAMES])
{
    int more = 1;
    for (size_t k = 0; more;) {
        ZapFrame extra, *frame = k < ZAP_FRAMES ? &frames[k] : &extra;
        int size = zmq_recv(socket, frame->data, sizeof frame->data - 1, 0);
        if (size < 0 && errno == EINTR)
            continue;
        if (size < 0 || zmq_getsockopt(socket, ZMQ_RCVMORE, &more, &(size_t){sizeof more}) != 0)
            return false;
        frame->size = (size_t)size < sizeof frame->data ? (size_t)size : sizeof frame->data - 1;
        k++;
    }
    return true;
}

static bool is_allowed(ZapHandler *handler, const ZapFrame frames[ZAP_FRAMES])
{
    char key[KEY_LENGTH + 1] = "";
    if (strcmp(frames[ZAP_MECHANISM].data, "CURVE") == 0 && frames[ZAP_KEY].size == KEY_BYTES)
        zmq_z85_encode(key, (const uint8_t *)frames[ZAP_KEY].data, KEY_BYTES);
    if (names_find(&handler->allowed, text_of(key)) != NO_NAME)
        return true;
    log_limited(&handler->refusals, clock_now(), "refused %s: its public key %s is not listed",
                frames[ZAP_ADDRESS].data, key);
    return false;
}

static void *answer_requests(void *argument)
{
    ZapHandler *handler = argument;
    for (;;) {
        ZapFrame frames[ZAP_FRAMES] = {0};
        if (!receive_request(handler->socket, frames))
            break;
        Text reply[] = {text_of("1.0"),
                        {frames[ZAP_ID].data, frames[ZAP_ID].size},
                        text_of(is_allowed(handler, frames) ? "200" : "400"),
                        text_of(""),
                        text_of(""),
                        text_of("")};
        for (size_t k = 0; k < COUNT_OF(reply); k++)
            zmq_send(handler->socket, reply[k].data, reply[k].size,
                     k + 1 < COUNT_OF(reply) ? ZMQ_SNDMORE : 0);
    }
    zmq_close(handler->socket);
    return NULL;
}

static ZapHandler *zap_handler_start(void *context, const char *allowed_path, Problem *problem)
{
    ZapHandler *handler = allocate(1, sizeof *handler);
    if (read_allowed(allowed_path, &handler->allowed, problem)) {
        handler->socket = zmq_socket(context, ZMQ_REP);
        if (zmq_setsockopt(handler->socket, ZMQ_LINGER, &(int){0}, sizeof(int)) == 0 &&
            zmq_bind(handler->socket, "inproc://zeromq.zap.01") == 0 &&
            pthread_create(&handler->thread, NULL, answer_requests, handler) == 0)
            return handler;
        problem_set(problem, "cannot start to check CURVE keys: %s", zmq_strerror(errno));
        zmq_close(handler->socket);
    }
    names_free(&handler->allowed);
    free(handler);
    return NULL;
}

void zap_handler_stop(ZapHandler *handler)
{
    if (!handler)
        return;
    pthread_join(handler->thread, NULL);
    names_free(&handler->allowed);
    free(handler);
}

static bool report_no_curve(Problem *problem)
{
    return FAIL(problem, "this libzmq cannot use CURVE: %s", zmq_strerror(errno));
}

static bool set_key(void *socket, int option, const char *key, Problem *problem)
{
    return zmq_setsockopt(socket, option, key, KEY_LENGTH + 1) == 0 || report_no_curve(problem);
}

static bool become_server(void *socket, Problem *problem)
{
    static const char DOMAIN[] = "skoro";
    return (zmq_setsockopt(socket, ZMQ_CURVE_SERVER, &(int){1}, sizeof(int)) == 0 &&
            zmq_setsockopt(socket, ZMQ_ZAP_DOMAIN, DOMAIN, strlen(DOMAIN)) == 0) ||
           report_no_curve(problem);
}

static bool become_client(void *socket, const char *secret, const char *server_path,
                          Problem *problem)
{
    char public[KEY_LENGTH + 1] = "", *server = read_key(server_path, problem);
    zmq_curve_public(public, secret);
    bool is_set = server && set_key(socket, ZMQ_CURVE_SERVERKEY, server, problem) &&
                  set_key(socket, ZMQ_CURVE_PUBLICKEY, public, problem);
    secret_free(server);
    return is_set;
}

bool curve_secure(void *context, void *socket, const Endpoint *endpoint, ZapHandler **handler,
                  Problem *problem)
{
    const char *secret_path = endpoint_get(endpoint, &SECRET_KEY_FILE),
               *allowed_path = endpoint_get(endpoint, &ALLOWED_KEYS_FILE);
    if (!secret_path)
        return true;
    char *secret = read_key(secret_path, problem);
    bool is_secured = secret && set_key(socket, ZMQ_CURVE_SECRETKEY, secret, problem);
    if (is_secured && allowed_path) {
        *handler = zap_handler_start(context, allowed_path, problem);
        is_secured = *handler && become_server(socket, problem);
    } else if (is_secured) {
        is_secured =
            become_client(socket, secret, endpoint_get(endpoint, &SERVER_KEY_FILE), problem);
    }
    secret_free(secret);
    return is_secured;
}

static bool write_key(const char *path, const char *key, mode_t mode, Problem *problem)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (file < 0)
        return FAIL(problem, "%s: cannot create it: %s%s", path, strerror(errno),
                    errno == EEXIST ? "; a key is never overwritten" : "");
    bool is_written = dprintf(file, "%s\n", key) > 0;
    if (close(file) == 0 && is_written)
        return true;
    problem_set(problem, "%s: cannot write it: %s", path, strerror(errno));
    unlink(path);
    return false;
}

bool curve_write_keys(const char *secret_path, const char *public_path, Problem *problem)
{
    char public[KEY_LENGTH + 1], secret[KEY_LENGTH + 1];
    if (zmq_curve_keypair(public, secret) != 0)
        return report_no_curve(problem);
    bool is_written = write_key(secret_path, secret, 0600, problem);
    explicit_bzero(secret, sizeof secret);
    if (is_written && !write_key(public_path, public, 0644, problem)) {
        unlink(secret_path);
        return false;
    }
    return is_written;
}
