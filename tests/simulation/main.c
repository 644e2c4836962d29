/* simulate [--digest] COUNT [FIRST] runs COUNT seeds. With a count of 1, it prints every message
 * and event. With --digest, it prints the checksums of each seed's results and messages. */
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "trial.h"

static char crash_message[64];

static void on_crash(int number)
{
    (void)!write(STDOUT_FILENO, crash_message, strlen(crash_message));
    signal(number, SIG_DFL);
    raise(number);
}

static bool read_number(const char *word, uint64_t *number)
{
    char *end = NULL;
    *number = strtoull(word, &end, 10);
    return end != word && *end == '\0';
}

int main(int count, char **words)
{
    bool prints_digests = count > 1 && strcmp(words[1], "--digest") == 0;
    count -= prints_digests;
    words += prints_digests;
    uint64_t seeds = 0, first = 1, failures = 0;
    if (count < 2 || count > 3 || !read_number(words[1], &seeds) ||
        (count == 3 && !read_number(words[2], &first))) {
        fputs("Usage: simulate [--digest] COUNT [FIRST]\n", stderr);
        return 2;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    /* The monitor logs each message that it rejects. Sanitizers still write to the real stderr. */
    if (seeds > 1)
        stderr = fopen("/dev/null", "w");
    signal(SIGSEGV, on_crash);
    signal(SIGABRT, on_crash);
    TrialTotals totals = {0};
    for (uint64_t seed = first; seed < first + seeds; seed++) {
        snprintf(crash_message, sizeof crash_message, "seed %" PRIu64 ": it crashed\n", seed);
        Problem failure;
        Digest digest = {0};
        if (!trial_run(seed, seeds == 1, &totals, prints_digests ? &digest : NULL, &failure)) {
            printf("seed %" PRIu64 ": %s\n", seed, failure.text);
            failures++;
        }
        if (prints_digests)
            printf("digest %" PRIu64 " %08" PRIx32 " %08" PRIx32 "\n", seed, digest.results,
                   digest.messages);
    }
    printf("%" PRIu64 " of %" PRIu64 " seeds failed, in %" PRIu64 " samples, %" PRIu64
           " runs, %" PRIu64 " mishaps and %" PRIu64 " statuses of \"ok\". Of %" PRIu64
           " faults, %" PRIu64 " were alarmed, and %" PRIu64
           " of those first blamed another signal. %" PRIu64 " runs had a gross error, and %" PRIu64
           " were compared with their recordings.\n",
           failures, seeds, totals.samples, totals.runs, totals.mishaps, totals.oks, totals.faults,
           totals.faults_alarmed, totals.misblamed, totals.probes, totals.compared_twice);
    if (failures > 0 && seeds > 1)
        puts("`./run simulate 1 SEED` prints all the messages and events of one seed.");
    /* A monitor that never reported "ok" would pass every other test. */
    return failures > 0 ||
           (seeds >= 1000 && (totals.oks == 0 || 100 * totals.misblamed > totals.faults_alarmed));
}
