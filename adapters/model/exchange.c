#include "exchange.h"

#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

uint32_t exchange_capacity(const ModelTask *task)
{
    /* Enough to keep both processes busy, and little enough to stay in the cache. */
    enum { RING_BYTES = 256 << 10, FEWEST_JOBS = 8 };
    uint32_t capacity = FEWEST_JOBS;
    while (sizeof(double) * job_width(task) * capacity * 2 <= RING_BYTES)
        capacity *= 2;
    return capacity;
}

size_t exchange_size(const ModelTask *task)
{
    return sizeof(Exchange) + sizeof(double) * job_width(task) * exchange_capacity(task);
}

Exchange *exchange_map(int descriptor, size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (memory == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
        return NULL;
    madvise(memory, size, MADV_DONTFORK);
    return memory;
}

void exchange_unmap(Exchange *exchange, size_t size)
{
    if (exchange)
        munmap(exchange, size);
}

void exchange_sleep(Exchange *exchange, uint32_t done)
{
    uint32_t rings = exchange->alarm_clock;
    exchange->is_asleep = true;
    if (exchange->posted == done && !exchange->should_stop)
        syscall(SYS_futex, &exchange->alarm_clock, FUTEX_WAIT, rings, NULL);
    exchange->is_asleep = false;
}

void exchange_wake(Exchange *exchange)
{
    if (!exchange->is_asleep)
        return;
    exchange->alarm_clock++;
    syscall(SYS_futex, &exchange->alarm_clock, FUTEX_WAKE, 1);
}

void exchange_end(Exchange *exchange, Ending ending, const char *cause)
{
    snprintf(exchange->cause, sizeof exchange->cause, "%.*s", (int)sizeof exchange->cause - 1,
             cause);
    exchange->ending = ending;
}
