#include "bell.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>

int bell_create(Problem *problem)
{
    int bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (bell < 0)
        problem_set(problem, "cannot create an eventfd: %s", strerror(errno));
    return bell;
}

void bell_ring(int bell)
{
    eventfd_write(bell, 1);
}

bool bell_take(int bell)
{
    return eventfd_read(bell, &(eventfd_t){0}) == 0;
}

void bell_wait(int bell, double seconds)
{
    if (poll(&(struct pollfd){bell, POLLIN, 0}, 1, (int)(1000 * seconds)) == 1)
        bell_take(bell);
}
