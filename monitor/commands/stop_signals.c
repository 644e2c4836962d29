#include "stop_signals.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>

static Service *_Atomic running;
static atomic_bool is_stop_requested;

static void on_signal(int number)
{
    int saved = errno;
    Service *service = running;
    if (number != SIGHUP)
        is_stop_requested = true;
    if (service && number == SIGHUP)
        service_reopen_journal(service);
    else if (service)
        service_stop(service);
    errno = saved;
}

void signals_catch(Service *service)
{
    running = service;
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (!service)
        return;
    sigaction(SIGHUP, &action, NULL);
    /* A closed pipe, or a file at its size limit, is an error to report, and must not kill the
     * monitor. */
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    if (is_stop_requested)
        service_stop(service);
}

bool signals_stop_requested(void)
{
    return is_stop_requested;
}
