#include "mdf.h"

#include <inttypes.h>

#include "adapters/base/memory.h"
#include "adapters/recording/text_encoding.h"
#include "adapters/recording/track_merge.h"
#include "adapters/sample/literal.h"
#include "catalogue.h"

enum { ID_BYTES = 64, UNFINISHED_AT = 60, UNFINISHED_COUNTS = 1, UNFINISHED_LENGTH = 4 };

/* The sizes in a file may claim a base amount of memory, plus this many bytes for each byte of the
 * file. */
enum { BASE_MEMORY = 128 << 20, MEMORY_PER_BYTE = 16 };

typedef struct Mdf Mdf;

/* A channel that was picked. */
typedef struct {
    const MdfField *field;
    const char *name;
    bool as_states;
    MdfData *texts; /* null unless the channel's texts are stored outside its records */
} MdfPick;

/* Reads the records of one channel group, as a track of the merge. */
typedef struct {
    Mdf *mdf;
    size_t group;
    MdfData *data;    /* null unless a channel of the group is picked */
    uint64_t records; /* read so far */
    MdfPick *picks;
    size_t *columns, count; /* each pick's column in a row */
} GroupReader;

struct Mdf {
    MdfFile file;
    const ReadOptions *options;
    Contents *contents;
    MdfCatalogue catalogue;
    GroupReader *readers; /* for each group */
    TrackMerge *merge;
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
    file->memory_left = BASE_MEMORY + MEMORY_PER_BYTE * file->size;
    snprintf(mdf->contents->format, sizeof mdf->contents->format, "MDF %.4s%s", version.text,
             is_unfinished ? ", not finalised" : "");
    return true;
}

static void close_mdf(void *state)
{
    Mdf *mdf = state;
    for (size_t group = 0; mdf->readers && group < mdf->catalogue.groups.group_count; group++) {
        GroupReader *reader = &mdf->readers[group];
        for (size_t k = 0; k < reader->count; k++)
            mdf_data_destroy(reader->picks[k].texts);
        mdf_data_destroy(reader->data);
        free(reader->picks);
        free(reader->columns);
    }
    free(mdf->readers);
    track_merge_destroy(mdf->merge);
    mdf_catalogue_free(&mdf->catalogue);
    free(mdf->file.starts);
    free(mdf);
}

static void *open_mdf(FileInput *input, const ReadOptions *options, Contents *contents,
                      Problem *problem)
{
    Mdf *mdf = allocate(1, sizeof *mdf);
    *mdf = (Mdf){{.name = contents->file}, options, .contents = contents};
    mdf->file.descriptor = file_input_seekable(input, &mdf->file.size, problem);
    if (mdf->file.descriptor >= 0 && read_identification(mdf, problem) &&
        mdf_catalogue_read(&mdf->catalogue, &mdf->file, options, contents, problem))
        return mdf;
    close_mdf(mdf);
    return NULL;
}

static bool find_stored_text(const GroupReader *reader, const MdfPick *pick, const uint8_t **bytes,
                             size_t *size, Problem *problem)
{
    uint64_t offset = little_endian(*bytes, 8), position = mdf_data_position(pick->texts);
    ReadResult result =
        offset < position ? READ_END : mdf_data_skip(pick->texts, offset - position, problem);
    result = result == READ_ROW ? mdf_data_take(pick->texts, 4, bytes, problem) : result;
    *size = result == READ_ROW ? little_endian(*bytes, 4) : 0;
    if (result == READ_ROW)
        result =
            *size > MAX_RECORD_BYTES ? READ_END : mdf_data_take(pick->texts, *size, bytes, problem);
    return result == READ_ROW ||
           (result == READ_END &&
            FAIL(problem,
                 "%s: the texts of \"%s\" are missing or out of order; leave it out with --ignore",
                 reader->mdf->file.name, pick->name));
}

static bool read_text(const GroupReader *reader, const MdfPick *pick, const uint8_t *record,
                      double *value, Problem *problem)
{
    const uint8_t *bytes = record + pick->field->byte_offset;
    size_t size = pick->field->bits / 8;
    *value = absent_value();
    if (!field_is_valid(pick->field, record))
        return true;
    if (pick->texts && !find_stored_text(reader, pick, &bytes, &size, problem))
        return false;
    char *text = text_copy_as_utf8(
        text_trim((Text){(const char *)bytes, strnlen((const char *)bytes, size)}));
    bool is_read = text[0] == '\0' || number_parse(text_of(text), value) ||
                   literal_parse(text_of(text), value) ||
                   (pick->as_states && state_intern(text_of(text), value)) ||
                   FAIL(problem, "%s: \"%s\" in \"%s\" is %s; leave the channel out with --ignore",
                        reader->mdf->file.name, text_excerpt(text_of(text)).text, pick->name,
                        pick->as_states ? "not a valid state" : "not a number");
    free(text);
    return is_read;
}

static ReadResult next_own_record(GroupReader *reader, const uint8_t **record, Problem *problem)
{
    const MdfGroups *groups = &reader->mdf->catalogue.groups;
    const DataGroup *data_group =
        &groups->data_groups[groups->channel_groups[reader->group].data_group];
    size_t found = 0;
    ReadResult result = READ_ROW;
    do
        result = data_group_next_record(groups, data_group, &reader->mdf->file, reader->data,
                                        &found, record, problem);
    while (result == READ_ROW && found != reader->group);
    return result;
}

/* Checks the group's stated number of records against its data. A count that is too small would
 * hide the end of the run, and one that is too large means that the end is lost. */
static ReadResult next_counted_record(GroupReader *reader, const uint8_t **record, Problem *problem)
{
    const MdfFile *file = &reader->mdf->file;
    const MdfGroups *groups = &reader->mdf->catalogue.groups;
    const ChannelGroup *group = &groups->channel_groups[reader->group];
    bool is_last = reader->records == group->count;
    if (is_last && (file->lacks_counts || group->size == 0))
        return READ_END;
    ReadResult result = next_own_record(reader, record, problem);
    if (result == READ_ERROR || (result == READ_END) == is_last)
        return result;
    /* A writer may pad its data to a multiple of eight bytes. */
    if (is_last && group->size < 8 && little_endian(*record, group->size) == 0)
        return READ_END;
    mdf_damaged(file, problem, groups->data_groups[group->data_group].data,
                "the group of \"%s\" claims %" PRIu64 " records, and has %s", reader->picks[0].name,
                group->count, is_last ? "more" : "fewer");
    return READ_ERROR;
}

static ReadResult read_sample(void *source, double *time, double *values, Problem *problem)
{
    GroupReader *reader = source;
    const uint8_t *record = NULL;
    ReadResult result = next_counted_record(reader, &record, problem);
    if (result != READ_ROW)
        return result;
    const MasterChannel *master = &reader->mdf->catalogue.masters[reader->group];
    uint64_t number = reader->records++;
    *time = master->is_known
                ? timestamp_seconds(timestamp_of_number(
                      field_value(&master->field, record, number, false), master->unit))
                : (double)number * reader->mdf->options->period;
    for (size_t k = 0; k < reader->count; k++) {
        const MdfPick *pick = &reader->picks[k];
        if (!field_is_text(pick->field))
            values[k] = field_value(pick->field, record, number, pick->as_states);
        else if (!read_text(reader, pick, record, &values[k], problem))
            return READ_ERROR;
    }
    return READ_ROW;
}

static bool add_pick(Mdf *mdf, ChannelPick pick, size_t column, Problem *problem)
{
    const MdfField *field = &mdf->catalogue.fields[pick.channel];
    const Channel *channel = &mdf->contents->channels[pick.channel];
    GroupReader *reader = &mdf->readers[field->group];
    reader->picks = reallocate(reader->picks, reader->count + 1, sizeof(MdfPick));
    reader->columns = reallocate(reader->columns, reader->count + 1, sizeof(size_t));
    reader->columns[reader->count] = column;
    reader->picks[reader->count++] =
        (MdfPick){field, channel->name, pick.as_states && channel_has_states(channel),
                  field->texts != 0 ? mdf_data_create(&mdf->file, field->texts) : NULL};
    return field_is_text(field) || conversion_prepare(field->conversion, &mdf->file, problem);
}

static bool select_channels(void *state, const ChannelPick *picks, size_t count, Problem *problem)
{
    Mdf *mdf = state;
    const MdfGroups *groups = &mdf->catalogue.groups;
    mdf->readers = allocate(groups->group_count, sizeof(GroupReader));
    mdf->merge = track_merge_create(mdf->file.name, count);
    for (size_t k = 0; k < count; k++) {
        if (!add_pick(mdf, picks[k], k, problem))
            return false;
    }
    for (size_t group = 0; group < groups->group_count; group++) {
        GroupReader *reader = &mdf->readers[group];
        if (reader->count == 0)
            continue;
        reader->mdf = mdf;
        reader->group = group;
        reader->data = mdf_data_create(
            &mdf->file, groups->data_groups[groups->channel_groups[group].data_group].data);
        track_merge_add(mdf->merge, reader->picks[0].name, read_sample, reader, reader->columns,
                        reader->count);
        if (!conversion_prepare(mdf->catalogue.masters[group].field.conversion, &mdf->file,
                                problem))
            return false;
    }
    return true;
}

static ReadResult next_row(void *state, FileRow *row, Problem *problem)
{
    return track_merge_next(((Mdf *)state)->merge, row, problem);
}

static double progress(const void *state)
{
    const Mdf *mdf = state;
    double done = 0, all = 1;
    for (size_t group = 0; group < mdf->catalogue.groups.group_count; group++) {
        done += (double)mdf->readers[group].records;
        all += mdf->readers[group].data ? (double)mdf->catalogue.groups.channel_groups[group].count
                                        : 0;
    }
    return done / all;
}

const FileFormat FORMAT_MDF = {recognises, open_mdf, select_channels,
                               next_row,   progress, close_mdf};
