#include "proxy.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "support/harness.h"

enum { POLL_MS = 5 };

struct Proxy {
    int listener, port, target_port;
    int ends[2]; /* the client's and the target's, or -1 */
    pthread_t thread;
    atomic_uint stalled, iterations;
    atomic_bool is_cut, is_stopping;
};

static struct sockaddr_in loopback_at(int port)
{
    return (struct sockaddr_in){AF_INET, htons((uint16_t)port), {htonl(INADDR_LOOPBACK)}, {0}};
}

int loopback_listen(int *port)
{
    struct sockaddr_in address = loopback_at(0);
    int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (bind(listener, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(listener, 8) != 0 ||
        getsockname(listener, (struct sockaddr *)&address, &(socklen_t){sizeof address}) != 0)
        die("cannot listen on loopback");
    *port = ntohs(address.sin_port);
    return listener;
}

static void hang_up(Proxy *proxy)
{
    for (size_t k = 0; k < 2; k++) {
        if (proxy->ends[k] >= 0)
            close(proxy->ends[k]);
        proxy->ends[k] = -1;
    }
}

static void accept_client(Proxy *proxy)
{
    hang_up(proxy);
    struct sockaddr_in target = loopback_at(proxy->target_port);
    proxy->ends[0] = accept4(proxy->listener, NULL, NULL, SOCK_CLOEXEC);
    proxy->ends[1] = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    for (size_t k = 0; k < 2; k++)
        setsockopt(proxy->ends[k], IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (proxy->is_cut || connect(proxy->ends[1], (struct sockaddr *)&target, sizeof target) != 0)
        hang_up(proxy);
}

static void forward(Proxy *proxy, size_t from)
{
    char bytes[1 << 16];
    ssize_t size = read(proxy->ends[from], bytes, sizeof bytes);
    if (size <= 0 || send(proxy->ends[!from], bytes, (size_t)size, MSG_NOSIGNAL) != size)
        hang_up(proxy);
}

static void *run(void *argument)
{
    for (Proxy *proxy = argument; !proxy->is_stopping; proxy->iterations++) {
        if (proxy->is_cut)
            hang_up(proxy);
        struct pollfd items[] = {{proxy->stalled & TO_TARGET ? -1 : proxy->ends[0], POLLIN, 0},
                                 {proxy->stalled & TO_CLIENT ? -1 : proxy->ends[1], POLLIN, 0},
                                 {proxy->listener, POLLIN, 0}};
        poll(items, COUNT_OF(items), POLL_MS);
        for (size_t from = 0; from < 2; from++) {
            if (items[from].revents != 0 && proxy->ends[from] >= 0)
                forward(proxy, from);
        }
        if (items[2].revents != 0)
            accept_client(proxy);
    }
    return NULL;
}

Proxy *proxy_start(int target_port)
{
    Proxy *proxy = allocate(1, sizeof *proxy);
    *proxy = (Proxy){.target_port = target_port, .ends = {-1, -1}};
    proxy->listener = loopback_listen(&proxy->port);
    if (pthread_create(&proxy->thread, NULL, run, proxy) != 0)
        die("cannot start a proxy");
    return proxy;
}

void proxy_stop(Proxy *proxy)
{
    proxy->is_stopping = true;
    pthread_join(proxy->thread, NULL);
    hang_up(proxy);
    close(proxy->listener);
    free(proxy);
}

int proxy_port(const Proxy *proxy)
{
    return proxy->port;
}

/* Waits for two iterations of the proxy's loop, since the current one may have begun before the
 * request. */
static void await_effect(const Proxy *proxy)
{
    for (unsigned first = proxy->iterations; proxy->iterations - first < 2;)
        clock_sleep_until(clock_now() + 1e-3);
}

void proxy_stall(Proxy *proxy, unsigned directions)
{
    proxy->stalled = directions;
    await_effect(proxy);
}

void proxy_cut(Proxy *proxy)
{
    proxy->is_cut = true;
    await_effect(proxy);
}

void proxy_restore(Proxy *proxy)
{
    proxy->stalled = 0;
    proxy->is_cut = false;
}
