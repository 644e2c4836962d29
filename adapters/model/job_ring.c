#include "job_ring.h"

#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

uint32_t job_ring_capacity(const ModelTask *task)
{
    /* The ring is large enough to keep both processes busy, and small enough to stay in the
     * cache. */
    enum { RING_BYTES = 256 << 10, MIN_JOBS = 8 };
    uint32_t capacity = MIN_JOBS;
    while (sizeof(double) * job_width(task) * capacity * 2 <= RING_BYTES)
        capacity *= 2;
    return capacity;
}

size_t job_ring_size(const ModelTask *task)
{
    return sizeof(JobRing) + sizeof(double) * job_width(task) * job_ring_capacity(task);
}

JobRing *job_ring_map(int descriptor, size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (memory == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
        return NULL;
    madvise(memory, size, MADV_DONTFORK);
    return memory;
}

void job_ring_unmap(JobRing *job_ring, size_t size)
{
    if (job_ring)
        munmap(job_ring, size);
}

void job_ring_sleep(JobRing *job_ring, uint32_t done)
{
    uint32_t wakes = job_ring->wake_count;
    job_ring->is_asleep = true;
    if (job_ring->posted == done && !job_ring->should_stop)
        syscall(SYS_futex, &job_ring->wake_count, FUTEX_WAIT, wakes, NULL);
    job_ring->is_asleep = false;
}

void job_ring_wake(JobRing *job_ring)
{
    if (!job_ring->is_asleep)
        return;
    job_ring->wake_count++;
    syscall(SYS_futex, &job_ring->wake_count, FUTEX_WAKE, 1);
}

void job_ring_end(JobRing *job_ring, ModelEnding ending, const char *cause)
{
    snprintf(job_ring->cause, sizeof job_ring->cause, "%.*s", (int)sizeof job_ring->cause - 1,
             cause);
    job_ring->ending = ending;
}
