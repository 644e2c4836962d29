#include "catalogue.h"

#include "adapters/base/memory.h"
#include "adapters/recording/naming.h"

#define EXPORT_REMEDY "export it as numbers with the tool that wrote it"

/* As the standard numbers them. */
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
    size_t group, visits;
    bool is_time_named; /* in this group, by the options */
    Names time_names, time_units;
} Lister;

/* A channel block as it is read. */
typedef struct {
    Block block;
    char *name, *unit;
    MdfField field;
} Entry;

static const Group *group_of(const Lister *lister)
{
    return &lister->catalogue->groups.groups[lister->group];
}

static bool has_readable_type(const MdfField *field)
{
    if (field->is_virtual)
        return true;
    if (field->type < TYPE_FLOAT)
        return field->bits >= 1 && field->bits <= 64;
    if (field->type < TYPE_LATIN)
        return field->bits == 16 || field->bits == 32 || field->bits == 64;
    return field->type <= TYPE_UTF8 && (field->texts == 0 || field->bits == 64);
}

static bool check_place(const Lister *lister, const Entry *entry, const MdfField *field,
                        Problem *problem)
{
    const Group *group = group_of(lister);
    bool fits =
        field->is_virtual ||
        (field->bit_offset < 8 &&
         field->byte_offset + (field->bit_offset + field->bits + 7) / 8 <= group->value_bytes);
    return (fits && (field->invalid_bit == ALWAYS_VALID || field->invalid_bit < 8 * group->size)) ||
           DAMAGED(lister->file, problem, entry->block.at,
                   "the channel \"%s\" lies outside its record",
                   text_excerpt(text_of(entry->name)).text);
}

static Channel *add_channel(Lister *lister, const char *name, const char *unit,
                            const MdfField *field)
{
    size_t count = lister->contents->count;
    lister->catalogue->fields = grow(lister->catalogue->fields, count, sizeof *field);
    lister->catalogue->fields[count] = *field;
    return contents_add(lister->contents, name, unit);
}

static void judge(const Lister *lister, const Entry *entry, Channel *channel)
{
    const MdfField *field = &entry->field;
    bool is_text = field_is_text(field), varies = entry->block.bytes[0] == KIND_VARIABLE;
    channel->has_codes = !is_text && conversion_names_states(field->conversion);
    channel->holds = is_text || channel->has_codes ? HOLDS_STATES : HOLDS_NUMBERS;
    if (!has_readable_type(field) || (varies && (!is_text || field->texts == 0)))
        channel_set_aside(
            channel, USE_UNREADABLE, "%s",
            group_of(lister)->holds_frames
                ? "it holds the undecoded frames of a bus; decode the log with its DBC or LDF "
                  "file, in asammdf or CANape for example, and export the signals as MDF 4"
                : "it holds bytes, or a kind of value that is no number; " EXPORT_REMEDY);
    else if (!is_text && conversion_flaw(field->conversion))
        channel_set_aside(channel, USE_UNREADABLE, "%s; " EXPORT_REMEDY,
                          conversion_flaw(field->conversion));
    else if (little_endian(entry->block.bytes + 12, 4) & ALL_INVALID)
        channel_set_aside(channel, USE_UNREADABLE, "the file marks all its values as invalid");
    else if (is_text && !name_says_state(channel->name))
        channel_set_aside(channel, USE_IF_PAIRED,
                          "it holds text; --signals compares that as states");
    else if (name_says_time(entry->name, entry->unit) == TIME_SAID &&
             !text_is_one_of(text_of(entry->name), "clock"))
        channel_set_aside(channel, USE_IF_NAMED, "it is a second clock");
}

/* Those of one size, in the record itself. Elements count from 0, as they do in the controller. */
static bool add_array(Lister *lister, const Entry *entry, const Block *array, Problem *problem)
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
        channel_set_aside(add_channel(lister, entry->name, entry->unit, &entry->field),
                          USE_UNREADABLE,
                          "it is an array that is large, nested or stored apart; export its "
                          "elements as channels");
        return true;
    }
    for (uint64_t k = 0; k < rows * columns; k++) {
        uint64_t row = k / columns, column = k % columns,
                 place = flags & ARRAY_BY_COLUMN ? column * rows + row : k;
        MdfField field = entry->field;
        field.byte_offset += place * stride;
        field.invalid_bit += field.invalid_bit == ALWAYS_VALID ? 0 : place * invalid_stride;
        if (!check_place(lister, entry, &field, problem))
            return false;
        char *name = dimensions > 1 ? string_print("%s[%d][%d]", entry->name, (int)row, (int)column)
                                    : string_print("%s[%d]", entry->name, (int)row);
        judge(lister, entry, add_channel(lister, name, entry->unit, &field));
        free(name);
    }
    return true;
}

/* True if the entry is the group's time. */
static bool take_master(Lister *lister, const Entry *entry)
{
    const ReadOptions *options = lister->options;
    uint8_t kind = entry->block.bytes[0];
    bool is_named = options->time && names_are_alike(options->time, entry->name);
    bool is_master =
        (kind == KIND_MASTER || kind == KIND_VIRTUAL_MASTER) && entry->block.bytes[1] <= SYNC_TIME;
    if ((!is_named && !is_master) || !has_readable_type(&entry->field) ||
        field_is_text(&entry->field) || conversion_flaw(entry->field.conversion))
        return false;
    if (lister->is_time_named)
        return true;
    Master *master = &lister->catalogue->masters[lister->group];
    *master = (Master){true, entry->field, options->unit};
    if (master->unit.per_second == 0 && !time_unit_read(text_of(entry->unit), &master->unit))
        master->unit = ONE_SECOND;
    lister->is_time_named = is_named;
    if (is_named) {
        names_free(&lister->time_names);
        names_free(&lister->time_units);
    }
    names_add(&lister->time_names, text_of(entry->name));
    names_add(&lister->time_units, text_of(time_unit_text(master->unit).text));
    return true;
}

static bool read_entry(Lister *lister, uint64_t link, Entry *entry, Problem *problem)
{
    MdfFile *file = lister->file;
    const Block *block = &entry->block;
    if (!block_read(file, link, "CN", &entry->block, problem))
        return false;
    uint8_t kind = block->bytes[0];
    const Group *group = group_of(lister);
    bool has_bit =
        little_endian(block->bytes + 12, 4) & HAS_INVALID_BIT && group->size > group->value_bytes;
    entry->field = (MdfField){lister->group,
                              block->bytes[2],
                              block->bytes[3],
                              little_endian(block->bytes + 4, 4),
                              little_endian(block->bytes + 8, 4),
                              has_bit ? 8 * group->value_bytes + little_endian(block->bytes + 16, 4)
                                      : ALWAYS_VALID,
                              .is_virtual = kind == KIND_VIRTUAL_MASTER || kind == KIND_VIRTUAL};
    Block texts = {0};
    if (kind == KIND_VARIABLE && block->links[LINK_DATA] != 0 &&
        !block_read(file, block->links[LINK_DATA], "SD|DZ|DL|HL|CG", &texts, problem))
        return false;
    entry->field.texts = block_is(&texts, "CG") ? 0 : texts.at;
    uint64_t unit = block->links[LINK_UNIT];
    return (entry->name = block_text(file, block->links[LINK_NAME], problem)) &&
           conversions_find(&lister->catalogue->conversions, file, block->links[LINK_CONVERSION],
                            &entry->field.conversion, problem) &&
           (entry->unit = block_text(
                file, unit != 0 ? unit : conversion_unit(entry->field.conversion), problem));
}

static bool add_list(Lister *lister, uint64_t link, size_t depth, Problem *problem);

static bool add_entry(Lister *lister, const Entry *entry, size_t depth, Problem *problem)
{
    Block parts = {0};
    uint64_t link = entry->block.links[LINK_PARTS];
    if (link != 0 && !block_read(lister->file, link, "CN|CA|DS|CL|CU|CV", &parts, problem))
        return false;
    if (block_is(&parts, "CN"))
        return add_list(lister, link, depth + 1, problem);
    if (block_is(&parts, "CA"))
        return add_array(lister, entry, &parts, problem);
    if (!check_place(lister, entry, &entry->field, problem))
        return false;
    if (!take_master(lister, entry))
        judge(lister, entry,
              add_channel(lister, entry->name[0] != '\0' ? entry->name : "unnamed", entry->unit,
                          &entry->field));
    return true;
}

static bool add_list(Lister *lister, uint64_t link, size_t depth, Problem *problem)
{
    if (depth > MAX_DEPTH)
        return DAMAGED(lister->file, problem, link, "its channels are nested round a circle");
    for (Chain chain = {0}; link != 0;) {
        if (++lister->visits > MAX_CHANNELS || lister->contents->count > MAX_CHANNELS)
            return FAIL(problem, "%s: it has over the limit of %d channels; export fewer",
                        lister->file->name, MAX_CHANNELS);
        Entry entry = {0};
        bool is_added = chain_step(&chain, lister->file, link, problem) &&
                        read_entry(lister, link, &entry, problem) &&
                        add_entry(lister, &entry, depth, problem);
        free(entry.name);
        free(entry.unit);
        if (!is_added)
            return false;
        link = entry.block.links[LINK_NEXT];
    }
    return true;
}

/* What keeps a whole group from being compared. */
static void judge_by_group(const Lister *lister, Channel *channel, const MdfField *field)
{
    const Group *group = &lister->catalogue->groups.groups[field->group];
    bool has_time =
        lister->catalogue->masters[field->group].is_known || lister->options->period > 0;
    if (group->is_in_columns)
        channel_set_aside(channel, USE_UNREADABLE,
                          "it is stored in columns, as MDF 4.2 allows; save the file as MDF 4.1");
    else if (group->count == 0 || group->size == 0)
        channel_set_aside(
            channel, channel_can_be_read(channel) && group->count == 0 ? USE_IF_PAIRED : USE_NEVER,
            "it has no samples");
    else if (!has_time && channel_can_be_read(channel))
        channel_set_aside(channel, USE_UNREADABLE,
                          "its group has no time; name a channel with --time, or give --period");
    if (group->count == 0)
        channel->holds = HOLDS_NOTHING;
}

bool mdf_catalogue_read(MdfCatalogue *catalogue, MdfFile *file, const ReadOptions *options,
                        Contents *contents, Problem *problem)
{
    Groups *groups = &catalogue->groups;
    Lister lister = {catalogue, file, options, .contents = contents};
    bool is_read = groups_read(groups, file, problem);
    catalogue->masters = allocate(groups->group_count, sizeof(Master));
    for (; is_read && lister.group < groups->group_count; lister.group++) {
        lister.is_time_named = false;
        is_read = group_of(&lister)->varies ||
                  add_list(&lister, group_of(&lister)->first_channel, 0, problem);
    }
    /* Only now are all blocks known that could end the data. */
    is_read = is_read && (!file->lacks_counts || groups_count_records(groups, file, problem));
    for (size_t k = 0; is_read && k < contents->count; k++)
        judge_by_group(&lister, &contents->channels[k], &catalogue->fields[k]);
    contents_set_clocks(contents, &lister.time_names, &lister.time_units, options);
    names_free(&lister.time_names);
    names_free(&lister.time_units);
    return is_read;
}

void mdf_catalogue_free(MdfCatalogue *catalogue)
{
    groups_free(&catalogue->groups);
    conversions_free(&catalogue->conversions);
    free(catalogue->masters);
    free(catalogue->fields);
}
