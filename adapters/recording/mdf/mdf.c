#include "mdf.h"

#include <inttypes.h>

#include "adapters/base/memory.h"
#include "adapters/recording/merge.h"
#include "adapters/sample/literal.h"
#include "catalogue.h"

enum { ID_BYTES = 64, UNFINISHED_AT = 60, UNFINISHED_COUNTS = 1, UNFINISHED_LENGTH = 4 };

/* Its sizes may claim this much memory, and so many bytes more for each of its own. */
enum { BASE_ALLOWANCE = 128 << 20, ALLOWANCE_PER_BYTE = 16 };

typedef struct Mdf Mdf;

typedef struct {
    const MdfField *field;
    const char *name;
    bool as_states;
    MdfData *texts; /* null unless its texts are stored apart */
} Wanted;

/* Goes through the records of one group. */
typedef struct {
    Mdf *mdf;
    size_t group;
    MdfData *data; /* null unless a channel of the group is wanted */
    uint64_t records;
    Wanted *wanted;
    size_t *places, count;
} Walker;

struct Mdf {
    MdfFile file;
    const ReadOptions *options;
    Contents *contents;
    MdfCatalogue catalogue;
    Walker *walkers; /* for each group */
    Merge *merge;
};

static bool recognises(Text start)
{
    return text_starts_with(start, text_of("MDF     ")) ||
           text_starts_with(start, text_of("UnFinMF "));
}

static bool read_identification(Mdf *mdf, Problem *problem)
{
    MdfFile *file = &mdf->file;
    uint8_t id[ID_BYTES];
    if (!mdf_read(file, 0, id, sizeof id, problem))
        return false;
    Excerpt version = text_excerpt(text_trim((Text){(const char *)id + 8, 4}));
    if (version.text[0] != '4')
        return FAIL(problem,
                    "%s: it is MDF %s, and only MDF 4 is read; convert it, with asammdf or CANape "
                    "for example",
                    file->name, version.text);
    bool is_unfinished = id[0] == 'U';
    uint64_t flags = is_unfinished ? little_endian(id + UNFINISHED_AT, 2) : 0;
    file->lacks_last_length = flags & UNFINISHED_LENGTH;
    file->lacks_counts = flags & (UNFINISHED_COUNTS | UNFINISHED_LENGTH);
    file->allowance = BASE_ALLOWANCE + ALLOWANCE_PER_BYTE * file->size;
    snprintf(mdf->contents->format, sizeof mdf->contents->format, "MDF %.4s%s", version.text,
             is_unfinished ? ", not finalised" : "");
    return true;
}

static void close_mdf(void *state)
{
    Mdf *mdf = state;
    for (size_t group = 0; mdf->walkers && group < mdf->catalogue.groups.group_count; group++) {
        Walker *walker = &mdf->walkers[group];
        for (size_t k = 0; k < walker->count; k++)
            mdf_data_destroy(walker->wanted[k].texts);
        mdf_data_destroy(walker->data);
        free(walker->wanted);
        free(walker->places);
    }
    free(mdf->walkers);
    merge_destroy(mdf->merge);
    mdf_catalogue_free(&mdf->catalogue);
    free(mdf->file.starts);
    free(mdf);
}

static void *open_mdf(Input *input, const ReadOptions *options, Contents *contents,
                      Problem *problem)
{
    Mdf *mdf = allocate(1, sizeof *mdf);
    *mdf = (Mdf){{.name = contents->file}, options, .contents = contents};
    mdf->file.descriptor = input_whole(input, &mdf->file.size, problem);
    if (mdf->file.descriptor >= 0 && read_identification(mdf, problem) &&
        mdf_catalogue_read(&mdf->catalogue, &mdf->file, options, contents, problem))
        return mdf;
    close_mdf(mdf);
    return NULL;
}

static bool find_stored_text(const Walker *walker, const Wanted *wanted, const uint8_t **bytes,
                             size_t *size, Problem *problem)
{
    uint64_t offset = little_endian(*bytes, 8), position = mdf_data_position(wanted->texts);
    ReadResult result =
        offset < position ? READ_END : mdf_data_skip(wanted->texts, offset - position, problem);
    result = result == READ_ROW ? mdf_data_take(wanted->texts, 4, bytes, problem) : result;
    *size = result == READ_ROW ? little_endian(*bytes, 4) : 0;
    if (result == READ_ROW)
        result =
            *size > LONGEST_RECORD ? READ_END : mdf_data_take(wanted->texts, *size, bytes, problem);
    return result == READ_ROW ||
           (result == READ_END &&
            FAIL(problem,
                 "%s: the texts of \"%s\" are missing or out of order; leave it out with --ignore",
                 walker->mdf->file.name, wanted->name));
}

static bool read_text(const Walker *walker, const Wanted *wanted, const uint8_t *record,
                      double *value, Problem *problem)
{
    const uint8_t *bytes = record + wanted->field->byte_offset;
    size_t size = wanted->field->bits / 8;
    *value = absent_value();
    if (!field_is_valid(wanted->field, record))
        return true;
    if (wanted->texts && !find_stored_text(walker, wanted, &bytes, &size, problem))
        return false;
    char *text = legacy_text_copy(
        text_trim((Text){(const char *)bytes, strnlen((const char *)bytes, size)}));
    bool is_read = text[0] == '\0' || number_parse(text_of(text), value) ||
                   literal_parse(text_of(text), value) ||
                   (wanted->as_states && state_named(text_of(text), value)) ||
                   FAIL(problem, "%s: \"%s\" in \"%s\" is %s; leave the channel out with --ignore",
                        walker->mdf->file.name, text_excerpt(text_of(text)).text, wanted->name,
                        wanted->as_states ? "no state" : "not a number");
    free(text);
    return is_read;
}

static ReadResult next_own_record(Walker *walker, const uint8_t **record, Problem *problem)
{
    const Groups *groups = &walker->mdf->catalogue.groups;
    const Section *section = &groups->sections[groups->groups[walker->group].section];
    size_t found = 0;
    ReadResult result = READ_ROW;
    do
        result = section_next_record(groups, section, &walker->mdf->file, walker->data, &found,
                                     record, problem);
    while (result == READ_ROW && found != walker->group);
    return result;
}

/* A count that is too small would hide the end of the run, as one too large would its loss. */
static ReadResult next_counted_record(Walker *walker, const uint8_t **record, Problem *problem)
{
    const MdfFile *file = &walker->mdf->file;
    const Groups *groups = &walker->mdf->catalogue.groups;
    const Group *group = &groups->groups[walker->group];
    bool is_last = walker->records == group->count;
    if (is_last && (file->lacks_counts || group->size == 0))
        return READ_END;
    ReadResult result = next_own_record(walker, record, problem);
    if (result == READ_ERROR || (result == READ_END) == is_last)
        return result;
    /* A writer may pad its data to a multiple of eight bytes. */
    if (is_last && group->size < 8 && little_endian(*record, group->size) == 0)
        return READ_END;
    mdf_damaged(file, problem, groups->sections[group->section].data,
                "the group of \"%s\" claims %" PRIu64 " records, and has %s",
                walker->wanted[0].name, group->count, is_last ? "more" : "fewer");
    return READ_ERROR;
}

static ReadResult read_sample(void *source, double *time, double *values, Problem *problem)
{
    Walker *walker = source;
    const uint8_t *record = NULL;
    ReadResult result = next_counted_record(walker, &record, problem);
    if (result != READ_ROW)
        return result;
    const Master *master = &walker->mdf->catalogue.masters[walker->group];
    uint64_t number = walker->records++;
    *time = master->is_known
                ? timestamp_seconds(timestamp_of_number(
                      field_value(&master->field, record, number, false), master->unit))
                : (double)number * walker->mdf->options->period;
    for (size_t k = 0; k < walker->count; k++) {
        const Wanted *wanted = &walker->wanted[k];
        if (!field_is_text(wanted->field))
            values[k] = field_value(wanted->field, record, number, wanted->as_states);
        else if (!read_text(walker, wanted, record, &values[k], problem))
            return READ_ERROR;
    }
    return READ_ROW;
}

static bool want(Mdf *mdf, Pick pick, size_t place, Problem *problem)
{
    const MdfField *field = &mdf->catalogue.fields[pick.channel];
    const Channel *channel = &mdf->contents->channels[pick.channel];
    Walker *walker = &mdf->walkers[field->group];
    walker->wanted = reallocate(walker->wanted, walker->count + 1, sizeof(Wanted));
    walker->places = reallocate(walker->places, walker->count + 1, sizeof(size_t));
    walker->places[walker->count] = place;
    walker->wanted[walker->count++] =
        (Wanted){field, channel->name, pick.as_states && channel_has_states(channel),
                 field->texts != 0 ? mdf_data_create(&mdf->file, field->texts) : NULL};
    return field_is_text(field) || conversion_prepare(field->conversion, &mdf->file, problem);
}

static bool select_channels(void *state, const Pick *picks, size_t count, Problem *problem)
{
    Mdf *mdf = state;
    const Groups *groups = &mdf->catalogue.groups;
    mdf->walkers = allocate(groups->group_count, sizeof(Walker));
    mdf->merge = merge_create(mdf->file.name, count);
    for (size_t k = 0; k < count; k++) {
        if (!want(mdf, picks[k], k, problem))
            return false;
    }
    for (size_t group = 0; group < groups->group_count; group++) {
        Walker *walker = &mdf->walkers[group];
        if (walker->count == 0)
            continue;
        walker->mdf = mdf;
        walker->group = group;
        walker->data =
            mdf_data_create(&mdf->file, groups->sections[groups->groups[group].section].data);
        merge_add(mdf->merge, walker->wanted[0].name, read_sample, walker, walker->places,
                  walker->count);
        if (!conversion_prepare(mdf->catalogue.masters[group].field.conversion, &mdf->file,
                                problem))
            return false;
    }
    return true;
}

static ReadResult next_row(void *state, FileRow *row, Problem *problem)
{
    return merge_next(((Mdf *)state)->merge, row, problem);
}

static double progress(const void *state)
{
    const Mdf *mdf = state;
    double done = 0, all = 1;
    for (size_t group = 0; group < mdf->catalogue.groups.group_count; group++) {
        done += (double)mdf->walkers[group].records;
        all += mdf->walkers[group].data ? (double)mdf->catalogue.groups.groups[group].count : 0;
    }
    return done / all;
}

const Format FORMAT_MDF = {recognises, open_mdf, select_channels, next_row, progress, close_mdf};
