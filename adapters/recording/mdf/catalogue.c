#include "catalogue.h"

#include "adapters/base/memory.h"
#include "adapters/recording/name_hints.h"

#define EXPORT_REMEDY "export it as numbers with the tool that wrote it"

/* The MDF standard defines these numbers: kinds of channel, sync types and flags, and the order of
 * a channel block's links. */
enum { KIND_VARIABLE = 1, KIND_MASTER = 2, KIND_VIRTUAL_MASTER = 3, KIND_VIRTUAL = 6 };
enum {
    SYNC_TIME = 1,
    ALL_INVALID = 1,
    HAS_INVALID_BIT = 2,
    ARRAY_VARIES = 1,
    ARRAY_BY_COLUMN = 64
};
enum { LINK_NEXT, LINK_PARTS, LINK_NAME, LINK_CONVERSION = 4, LINK_DATA, LINK_UNIT };
enum { MAX_DEPTH = 16, MAX_DIMENSIONS = 2, MAX_ELEMENTS = 4096 };

typedef struct {
    MdfCatalogue *catalogue;
    MdfFile *file;
    const ReadOptions *options;
    Contents *contents;
    size_t group;       /* that is being listed */
    size_t visits;      /* channel blocks read so far */
    bool is_time_named; /* the options name a channel of this group as the time */
    Names time_names, time_units;
} CatalogueBuilder;

/* A channel (CN) block, with its name and unit. */
typedef struct {
    MdfBlock block;
    char *name, *unit;
    MdfField field;
} ChannelBlock;

static const ChannelGroup *group_of(const CatalogueBuilder *builder)
{
    return &builder->catalogue->groups.channel_groups[builder->group];
}

static bool has_readable_type(const MdfField *field)
{
    if (field->is_virtual)
        return true;
    if (field->type < MDF_FLOAT)
        return field->bits >= 1 && field->bits <= 64;
    if (field->type < MDF_LATIN)
        return field->bits == 16 || field->bits == 32 || field->bits == 64;
    return field->type <= MDF_UTF8 && (field->texts == 0 || field->bits == 64);
}

static bool check_bounds(const CatalogueBuilder *builder, const ChannelBlock *entry,
                         const MdfField *field, Problem *problem)
{
    const ChannelGroup *group = group_of(builder);
    bool fits =
        field->is_virtual ||
        (field->bit_offset < 8 &&
         field->byte_offset + (field->bit_offset + field->bits + 7) / 8 <= group->value_bytes);
    return (fits && (field->invalid_bit == ALWAYS_VALID || field->invalid_bit < 8 * group->size)) ||
           DAMAGED(builder->file, problem, entry->block.at,
                   "the channel \"%s\" lies outside its record",
                   text_excerpt(text_of(entry->name)).text);
}

static Channel *add_channel(CatalogueBuilder *builder, const char *name, const char *unit,
                            const MdfField *field)
{
    size_t count = builder->contents->count;
    builder->catalogue->fields = grow(builder->catalogue->fields, count, sizeof *field);
    builder->catalogue->fields[count] = *field;
    return contents_add(builder->contents, name, unit);
}

static void classify(const CatalogueBuilder *builder, const ChannelBlock *entry, Channel *channel)
{
    const MdfField *field = &entry->field;
    bool is_text = field_is_text(field), varies = entry->block.bytes[0] == KIND_VARIABLE;
    channel->has_codes = !is_text && conversion_names_states(field->conversion);
    channel->holds = is_text || channel->has_codes ? HOLDS_STATES : HOLDS_NUMBERS;
    if (!has_readable_type(field) || (varies && (!is_text || field->texts == 0)))
        channel_leave_out(
            channel, USE_UNREADABLE, "%s",
            group_of(builder)->holds_frames
                ? "it holds the undecoded frames of a bus; decode the log with its DBC or LDF "
                  "file, in asammdf or CANape for example, and export the signals as MDF 4"
                : "it holds bytes, or a kind of value that is not a number; " EXPORT_REMEDY);
    else if (!is_text && conversion_flaw(field->conversion))
        channel_leave_out(channel, USE_UNREADABLE, "%s; " EXPORT_REMEDY,
                          conversion_flaw(field->conversion));
    else if (little_endian(entry->block.bytes + 12, 4) & ALL_INVALID)
        channel_leave_out(channel, USE_UNREADABLE, "the file marks all its values as invalid");
    else if (is_text && !name_suggests_state(channel->name))
        channel_leave_out(channel, USE_IF_PAIRED,
                          "it holds text; --signals compares that as states");
    else if (name_time_hint(entry->name, entry->unit) == TIME_HINT_CLEAR &&
             !text_is_one_of(text_of(entry->name), "clock"))
        channel_leave_out(channel, USE_IF_NAMED, "it is a second time channel");
}

/* Adds a channel for each element. Only arrays of fixed size that lie in the record are supported.
 * Elements count from 0, as they do in the controller. */
static bool add_array(CatalogueBuilder *builder, const ChannelBlock *entry, const MdfBlock *array,
                      Problem *problem)
{
    uint64_t dimensions = little_endian(array->bytes + 2, 2),
             flags = little_endian(array->bytes + 4, 4);
    uint64_t stride = little_endian(array->bytes + 8, 4),
             invalid_stride = little_endian(array->bytes + 12, 4);
    uint64_t rows = little_endian(array->bytes + 16, 8),
             columns = dimensions > 1 ? little_endian(array->bytes + 24, 8) : 1;
    if (array->links[0] != 0 || array->bytes[1] != 0 || flags & ARRAY_VARIES ||
        dimensions > MAX_DIMENSIONS || stride > INT32_MAX || rows > MAX_ELEMENTS ||
        columns > MAX_ELEMENTS || rows * columns > MAX_ELEMENTS || rows * columns == 0 ||
        field_is_text(&entry->field)) {
        channel_leave_out(add_channel(builder, entry->name, entry->unit, &entry->field),
                          USE_UNREADABLE,
                          "it is an array that is large, nested or stored outside its record; "
                          "export its elements as channels");
        return true;
    }
    for (uint64_t k = 0; k < rows * columns; k++) {
        uint64_t row = k / columns, column = k % columns,
                 position = flags & ARRAY_BY_COLUMN ? column * rows + row : k;
        MdfField field = entry->field;
        field.byte_offset += position * stride;
        field.invalid_bit += field.invalid_bit == ALWAYS_VALID ? 0 : position * invalid_stride;
        if (!check_bounds(builder, entry, &field, problem))
            return false;
        char *name = dimensions > 1 ? string_print("%s[%d][%d]", entry->name, (int)row, (int)column)
                                    : string_print("%s[%d]", entry->name, (int)row);
        classify(builder, entry, add_channel(builder, name, entry->unit, &field));
        free(name);
    }
    return true;
}

/* Returns true if the channel is a time channel, and so not a signal. One that the options name
 * takes precedence over the group's master channel. */
static bool take_master(CatalogueBuilder *builder, const ChannelBlock *entry)
{
    const ReadOptions *options = builder->options;
    uint8_t kind = entry->block.bytes[0];
    bool is_named = options->time && names_are_alike(options->time, entry->name);
    bool is_master =
        (kind == KIND_MASTER || kind == KIND_VIRTUAL_MASTER) && entry->block.bytes[1] <= SYNC_TIME;
    if ((!is_named && !is_master) || !has_readable_type(&entry->field) ||
        field_is_text(&entry->field) || conversion_flaw(entry->field.conversion))
        return false;
    if (builder->is_time_named)
        return true;
    MasterChannel *master = &builder->catalogue->masters[builder->group];
    *master = (MasterChannel){true, entry->field, options->unit};
    if (master->unit.per_second == 0 && !time_unit_read(text_of(entry->unit), &master->unit))
        master->unit = ONE_SECOND;
    builder->is_time_named = is_named;
    if (is_named) {
        names_free(&builder->time_names);
        names_free(&builder->time_units);
    }
    names_add(&builder->time_names, text_of(entry->name));
    names_add(&builder->time_units, text_of(time_unit_text(master->unit).text));
    return true;
}

static bool read_entry(CatalogueBuilder *builder, uint64_t link, ChannelBlock *entry,
                       Problem *problem)
{
    MdfFile *file = builder->file;
    const MdfBlock *block = &entry->block;
    if (!block_read(file, link, "CN", &entry->block, problem))
        return false;
    uint8_t kind = block->bytes[0];
    const ChannelGroup *group = group_of(builder);
    bool has_bit =
        little_endian(block->bytes + 12, 4) & HAS_INVALID_BIT && group->size > group->value_bytes;
    entry->field = (MdfField){builder->group,
                              block->bytes[2],
                              block->bytes[3],
                              little_endian(block->bytes + 4, 4),
                              little_endian(block->bytes + 8, 4),
                              has_bit ? 8 * group->value_bytes + little_endian(block->bytes + 16, 4)
                                      : ALWAYS_VALID,
                              .is_virtual = kind == KIND_VIRTUAL_MASTER || kind == KIND_VIRTUAL};
    MdfBlock texts = {0};
    if (kind == KIND_VARIABLE && block->links[LINK_DATA] != 0 &&
        !block_read(file, block->links[LINK_DATA], "SD|DZ|DL|HL|CG", &texts, problem))
        return false;
    entry->field.texts = block_is(&texts, "CG") ? 0 : texts.at;
    uint64_t unit = block->links[LINK_UNIT];
    return (entry->name = block_text(file, block->links[LINK_NAME], problem)) &&
           conversion_cache_get(&builder->catalogue->conversions, file,
                                block->links[LINK_CONVERSION], &entry->field.conversion, problem) &&
           (entry->unit = block_text(
                file, unit != 0 ? unit : conversion_unit(entry->field.conversion), problem));
}

static bool add_channel_list(CatalogueBuilder *builder, uint64_t link, size_t depth,
                             Problem *problem);

static bool add_entry(CatalogueBuilder *builder, const ChannelBlock *entry, size_t depth,
                      Problem *problem)
{
    MdfBlock parts = {0};
    uint64_t link = entry->block.links[LINK_PARTS];
    if (link != 0 && !block_read(builder->file, link, "CN|CA|DS|CL|CU|CV", &parts, problem))
        return false;
    if (block_is(&parts, "CN"))
        return add_channel_list(builder, link, depth + 1, problem);
    if (block_is(&parts, "CA"))
        return add_array(builder, entry, &parts, problem);
    if (!check_bounds(builder, entry, &entry->field, problem))
        return false;
    if (!take_master(builder, entry))
        classify(builder, entry,
                 add_channel(builder, entry->name[0] != '\0' ? entry->name : "unnamed", entry->unit,
                             &entry->field));
    return true;
}

static bool add_channel_list(CatalogueBuilder *builder, uint64_t link, size_t depth,
                             Problem *problem)
{
    if (depth > MAX_DEPTH)
        return DAMAGED(builder->file, problem, link,
                       "its channels form a cycle or are nested too deeply");
    for (CycleGuard guard = {0}; link != 0;) {
        if (++builder->visits > MAX_CHANNELS || builder->contents->count > MAX_CHANNELS)
            return FAIL(problem, "%s: it has over the limit of %d channels; export fewer",
                        builder->file->name, MAX_CHANNELS);
        ChannelBlock entry = {0};
        bool is_added = cycle_guard_step(&guard, builder->file, link, problem) &&
                        read_entry(builder, link, &entry, problem) &&
                        add_entry(builder, &entry, depth, problem);
        free(entry.name);
        free(entry.unit);
        if (!is_added)
            return false;
        link = entry.block.links[LINK_NEXT];
    }
    return true;
}

/* Leaves a channel out if its whole group cannot be compared. */
static void classify_by_group(const CatalogueBuilder *builder, Channel *channel,
                              const MdfField *field)
{
    const ChannelGroup *group = &builder->catalogue->groups.channel_groups[field->group];
    bool has_time =
        builder->catalogue->masters[field->group].is_known || builder->options->period > 0;
    if (group->is_in_columns)
        channel_leave_out(channel, USE_UNREADABLE,
                          "it is stored in columns, as MDF 4.2 allows; save the file as MDF 4.1");
    else if (group->count == 0 || group->size == 0)
        channel_leave_out(
            channel, channel_can_be_read(channel) && group->count == 0 ? USE_IF_PAIRED : USE_NEVER,
            "it has no samples");
    else if (!has_time && channel_can_be_read(channel))
        channel_leave_out(channel, USE_UNREADABLE,
                          "its group has no time; name a channel with --time, or give --period");
    if (group->count == 0)
        channel->holds = HOLDS_NOTHING;
}

bool mdf_catalogue_read(MdfCatalogue *catalogue, MdfFile *file, const ReadOptions *options,
                        Contents *contents, Problem *problem)
{
    MdfGroups *groups = &catalogue->groups;
    CatalogueBuilder builder = {catalogue, file, options, .contents = contents};
    bool is_read = groups_read(groups, file, problem);
    catalogue->masters = allocate(groups->group_count, sizeof(MasterChannel));
    for (; is_read && builder.group < groups->group_count; builder.group++) {
        builder.is_time_named = false;
        is_read = group_of(&builder)->varies ||
                  add_channel_list(&builder, group_of(&builder)->first_channel, 0, problem);
    }
    /* Records are counted last, because any block that has been read may mark the end of the
     * data. */
    is_read = is_read && (!file->lacks_counts || groups_count_records(groups, file, problem));
    for (size_t k = 0; is_read && k < contents->count; k++)
        classify_by_group(&builder, &contents->channels[k], &catalogue->fields[k]);
    contents_set_time_channels(contents, &builder.time_names, &builder.time_units, options);
    names_free(&builder.time_names);
    names_free(&builder.time_units);
    return is_read;
}

void mdf_catalogue_free(MdfCatalogue *catalogue)
{
    groups_free(&catalogue->groups);
    conversion_cache_free(&catalogue->conversions);
    free(catalogue->masters);
    free(catalogue->fields);
}
