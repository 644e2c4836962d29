/* The section `mdf`. It measures the time and memory that reading one channel of a large MDF file
 * takes. */
#include <math.h>
#include <unistd.h>

#include "bench.h"
#include "usage.h"

enum { CHANNELS = 128, RECORDS = 1 << 20, RECORD_BYTES = 8 * CHANNELS, HEADER_AT = 64 };

/* Returns the block's offset. If `body` is null, the caller writes the body next. The machine must
 * be little-endian. */
static uint64_t add_block(FILE *file, const char *kind, const uint64_t *links, uint64_t link_count,
                          const void *body, uint64_t size)
{
    uint64_t at = (uint64_t)ftell(file);
    fprintf(file, "##%s%c%c%c%c", kind, 0, 0, 0, 0);
    fwrite((uint64_t[]){24 + 8 * link_count + size, link_count}, 8, 2, file);
    if (links)
        fwrite(links, 8, link_count, file);
    if (body)
        fwrite(body, 1, size, file);
    return at;
}

/* Returns the offset of the first channel, which is the time. */
static uint64_t add_channels(FILE *file)
{
    uint64_t next = 0;
    for (uint32_t k = CHANNELS; k-- > 0;) {
        char name[16] = "";
        snprintf(name, sizeof name, "s%u", k);
        uint32_t type_float = 4 << 16, time_master = k == 0 ? 2 | 1 << 8 : 0;
        uint64_t links[8] = {next, 0, add_block(file, "TX", NULL, 0, name, sizeof name)};
        next = add_block(file, "CN", links, 8, (uint32_t[18]){type_float | time_master, 8 * k, 64},
                         72);
    }
    return next;
}

static void write_mdf(const char *path)
{
    FILE *file = create_file(path);
    fwrite((char[HEADER_AT]){"MDF     4.10    "}, 1, HEADER_AT, file);
    add_block(file, "HD", (uint64_t[6]){0}, 6, (char[32]){0}, 32);
    uint64_t group = add_block(file, "CG", (uint64_t[6]){0, add_channels(file)}, 6,
                               (uint64_t[4]){0, RECORDS, 0, RECORD_BYTES}, 32);
    uint64_t data = add_block(file, "DT", NULL, 0, NULL, (uint64_t)RECORDS * RECORD_BYTES);
    for (size_t row = 0; row < RECORDS; row++) {
        double record[CHANNELS] = {(double)row / 1e4}, wave = sin(30 * record[0]);
        for (size_t k = 1; k < CHANNELS; k++)
            record[k] = (double)k * wave;
        fwrite(record, sizeof record, 1, file);
    }
    uint64_t section = add_block(file, "DG", (uint64_t[4]){0, group, data}, 4, (char[8]){0}, 8);
    fseek(file, HEADER_AT + 24, SEEK_SET);
    fwrite(&section, sizeof section, 1, file);
    if (fclose(file) != 0)
        die("cannot write %s", path);
}

void bench_mdf(const char *program)
{
    char *path = scratch_path("large.mf4");
    write_mdf(path);
#define CHECK program, "check", path, path, "--tolerance", "1", "--time-tolerance", "10ms"
    const struct {
        const char *name, *words[16];
    } COMMANDS[] = {{"export", {program, "export", path, "--signals", "s7"}},
                    {"check --quiet", {CHECK, "--signals", "s7", "--quiet"}},
                    {"check --json", {CHECK, "--signals", "s7", "--json"}}};
    Usage reading = median_usage((const char *[]){"wc", "-l", path, NULL}, 0);
    for (size_t k = 0; k < COUNT_OF(COMMANDS); k++) {
        Usage usage = median_usage(COMMANDS[k].words, 0);
        printf("%s on one channel of 1 GiB: %.2f s\n", COMMANDS[k].name, usage.seconds);
        report_target("time against wc -l", usage.seconds / reading.seconds, "at most", 5);
        report_target("memory in MiB", usage.mib, "at most", 100);
    }
    unlink(path);
    free(path);
}
