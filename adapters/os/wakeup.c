#include "wakeup.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>

int wakeup_create(Problem *problem)
{
    int wakeup = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (wakeup < 0)
        problem_set(problem, "cannot create an eventfd: %s", strerror(errno));
    return wakeup;
}

void wakeup_signal(int wakeup)
{
    eventfd_write(wakeup, 1);
}

bool wakeup_consume(int wakeup)
{
    return eventfd_read(wakeup, &(eventfd_t){0}) == 0;
}

void wakeup_wait(int wakeup, double seconds)
{
    if (poll(&(struct pollfd){wakeup, POLLIN, 0}, 1, (int)(1000 * seconds)) == 1)
        wakeup_consume(wakeup);
}
