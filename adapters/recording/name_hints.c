#include "name_hints.h"

#define TIME_WORDS                                                                                 \
    "time|times|timestamp|timestamps|stamp|datetime|date|uptime|elapsed|epoch|clock|utc|simtime|"  \
    "runtime|walltime|unixtime|systime|tout|zeit|zeitstempel|uhrzeit|datum|temps|tiempo|tempo|"    \
    "tijd|tid|czas"

/* Words that may qualify a time without making it another quantity, as in "sim time". */
#define KINDS_OF_TIME                                                                              \
    "t|ts|sim|simulation|rel|relative|abs|absolute|sys|system|local|unix|posix|wall|host|pc|gps|"  \
    "rtc|real|monotonic|device|log|test|run|sample|in|since|from|of|and|start|boot|iso|header|x"

#define NUMBER_WORDS "no|nr|num|number|id"

#define IDENTITY_WORDS                                                                             \
    NUMBER_WORDS "|serial|serialno|serialnumber|sn|device|deviceid|node|station|site|rig|bench|"   \
                 "logger|firmware|fw|version|vin|imei|lot|batch|session|address|addr"

/* These words suggest an id only in a channel of text. Alone on a numeric channel, they are as
 * likely to name a signal. */
#define OWNER_WORDS                                                                                \
    "dev|unit|sensor|dut|host|hostname|operator|user|author|file|filename|mac|uuid|guid|part|"     \
    "name|project|location|model|test|run|board|ecu|module|channel"

static bool is_upper(char character)
{
    return character >= 'A' && character <= 'Z';
}

static bool is_lower(char character)
{
    return (character >= 'a' && character <= 'z') || (unsigned char)character >= 0x80;
}

/* Removes and returns the next word, which is empty at the end. Digits belong to no word. */
static Text take_word(Text *rest)
{
    while (rest->size > 0 && !is_upper(rest->data[0]) && !is_lower(rest->data[0]))
        *rest = text_after(*rest, 1);
    size_t capitals = 0;
    while (capitals < rest->size && is_upper(rest->data[capitals]))
        capitals++;
    size_t size = capitals;
    while (size < rest->size && is_lower(rest->data[size]))
        size++;
    /* In UTCTime, the last capital starts the next word. */
    Text word = {rest->data, capitals > 1 && size > capitals ? capitals - 1 : size};
    *rest = text_after(*rest, word.size);
    return word;
}

bool name_has_word(Text name, const char *words)
{
    for (Text word; (word = take_word(&name)).size > 0;) {
        if (text_is_one_of(word, words))
            return true;
    }
    return false;
}

bool name_has_only_words(Text name, const char *words)
{
    bool has_any = false;
    for (Text word; (word = take_word(&name)).size > 0; has_any = true) {
        if (!text_is_one_of(word, words))
            return false;
    }
    return has_any;
}

Text name_without_unit(const char *name, Text *unit)
{
    Text text = text_of(name);
    const char *last = text.size > 0 ? name + text.size - 1 : name;
    const char *open = *last == ']' ? strrchr(name, '[') : *last == ')' ? strrchr(name, '(') : NULL;
    *unit = open ? text_trim((Text){open + 1, (size_t)(last - open - 1)}) : text_of("");
    /* The 3 in data[3] is an index and part of the name, not a unit. */
    if (unit->size > 0 && strspn(unit->data, "0123456789, ") >= unit->size)
        *unit = text_of("");
    return unit->size > 0 ? text_trim((Text){name, (size_t)(open - name)}) : text;
}

Text name_without_any_unit(const char *name, Text *unit)
{
    Text bare = name_without_unit(name, unit);
    for (size_t at = 1; unit->size == 0 && at + 1 < bare.size; at++) {
        Text rest = text_after(bare, at);
        size_t separator = text_starts_with(rest, text_of(" in "))
                               ? strlen(" in ")
                               : strchr("_/ ", name[at]) != NULL;
        if (separator > 0 && unit_is_known(text_after(rest, separator))) {
            *unit = text_trim(text_after(rest, separator));
            return text_trim((Text){name, at});
        }
    }
    return bare;
}

/* Reads the unit in a word such as "timems", where nothing separates it from the time word. */
static bool read_attached_unit(Text word, TimeUnit *unit)
{
    for (size_t size = 2; size + 2 <= word.size; size++) {
        if (text_is_one_of((Text){word.data, size}, TIME_WORDS) &&
            time_unit_read(text_after(word, size), unit))
            return true;
    }
    return false;
}

bool name_time_unit(const char *name, TimeUnit *unit)
{
    Text stated, rest = name_without_unit(name, &stated);
    if (time_unit_read(stated, unit))
        return true;
    if (name_has_word(stated, "hh|mm|ss|yyyy|dd"))
        return false;
    rest = text_of(name);
    for (Text word; (word = take_word(&rest)).size > 0;) {
        /* The rest of the name is tried whole, because "mS" and "MSec" split into two words. A
         * single letter counts as a unit only at the end of the name. */
        if (time_unit_read((Text){word.data, word.size + rest.size}, unit) ||
            (word.size > 1 && time_unit_read(word, unit)) || read_attached_unit(word, unit))
            return true;
    }
    return false;
}

static TimeHint time_hint_of_words(Text name)
{
    bool names_time = false, has_other_word = false, has_unit = false;
    Text rest = name;
    for (Text word; (word = take_word(&rest)).size > 0;) {
        bool is_time = text_is_one_of(word, TIME_WORDS) || read_attached_unit(word, &(TimeUnit){0});
        bool is_unit = time_unit_read(word, &(TimeUnit){0});
        names_time |= is_time;
        has_other_word |= !is_time && !is_unit && !text_is_one_of(word, KINDS_OF_TIME "|m");
        has_unit |= is_unit && !text_is_one_of(word, "s|h|d|min|ps|day");
    }
    if (has_other_word)
        return names_time || has_unit ? TIME_HINT_WEAK : TIME_HINT_NONE;
    if (names_time || has_unit)
        return TIME_HINT_CLEAR;
    if (!name_has_word(name, "t|ts"))
        return TIME_HINT_NONE;
    return name_has_word(name, "s|h|min|sim|rel|abs") ? TIME_HINT_CLEAR : TIME_HINT_LETTER;
}

TimeHint name_time_hint(const char *name, const char *unit)
{
    Text stated, bare = name_without_unit(name, &stated);
    stated = stated.size == 0 && unit ? text_of(unit) : stated;
    /* Plotting programs export their time as "X value" or "X axis". */
    if (name_has_only_words(bare, "x|value|axis") && name_has_word(bare, "x") &&
        name_has_word(bare, "value|axis"))
        return TIME_HINT_CLEAR;
    TimeHint hint = time_hint_of_words(bare);
    if (time_unit_read(stated, &(TimeUnit){0}))
        return hint >= TIME_HINT_LETTER || bare.size == 0 ? TIME_HINT_CLEAR : TIME_HINT_WEAK;
    return hint != TIME_HINT_CLEAR && unit_is_known(stated) ? TIME_HINT_NONE : hint;
}

static Text bare_name(const char *name)
{
    return name_without_unit(name, &(Text){0});
}

bool name_suggests_row_number(const char *name)
{
    /* ROS numbers its messages in header.seq. */
    const char *field = strrchr(name, '.');
    return strcmp(name, "#") == 0 || (field && strcmp(field, ".seq") == 0) ||
           name_has_only_words(bare_name(name),
                               NUMBER_WORDS "|index|idx|row|rows|line|record|rec|sample|samples|"
                                            "seq|sequence|scan|frame|point|packet|unnamed");
}

bool name_suggests_count(const char *name)
{
    return name_has_word(bare_name(name), "count|counter|cnt|tick|step|iteration") ||
           text_is_one_of(text_of(name), "i|n|k");
}

bool name_suggests_identity(const char *name, bool holds_text)
{
    Text bare = bare_name(name);
    /* A name that ends in a digit, such as node2, is a measuring point and not an id. */
    return text_is_one_of(bare, "s/n") ||
           (name_has_only_words(bare, IDENTITY_WORDS "|" OWNER_WORDS) &&
            (holds_text || name_has_word(bare, IDENTITY_WORDS)) &&
            !is_digit(bare.data[bare.size - 1]));
}

#define SIGNAL_WORDS                                                                               \
    "signal|sig|channel|chan|ch|kanal|variable|var|parameter|param|field|measurement|metric|tag|"  \
    "tagname|name|key|topic|entity|sensor|series|label|quantity|item|pid"
#define PLACE_WORDS                                                                                \
    "device|dev|node|station|site|host|hostname|location|source|dut|unit|module|board|ecu|probe|"  \
    "address|addr|can|msg"

LabelHint name_label_hint(const char *name)
{
    Text bare = text_of(name);
    /* A name that ends in a digit, such as sensor2, is itself a signal. */
    if (!name_has_only_words(bare, SIGNAL_WORDS "|" PLACE_WORDS "|" NUMBER_WORDS) ||
        is_digit(name[bare.size - 1]))
        return LABEL_HINT_NONE;
    return name_has_word(bare, SIGNAL_WORDS)        ? LABEL_HINT_SIGNAL
           : name_has_word(bare, PLACE_WORDS "|id") ? LABEL_HINT_OWNER
                                                    : LABEL_HINT_NONE;
}

bool name_suggests_value(const char *name)
{
    Text bare = bare_name(name);
    return name_has_only_words(bare, "value|val|reading|wert|messwert|valeur") &&
           !is_digit(bare.data[bare.size - 1]);
}

bool name_suggests_run(const char *name)
{
    return name_has_word(
        bare_name(name),
        "run|trial|test|case|cycle|iteration|experiment|repeat|lap|session|file|sweep");
}

bool name_suggests_remark(const char *name)
{
    return name_has_word(bare_name(name),
                         "comment|comments|remark|remarks|note|notes|message|msg|text|description|"
                         "info|annotation|memo|kommentar|bemerkung");
}

bool name_suggests_state(const char *name)
{
    return name_has_word(bare_name(name), "state|status|mode|gear|phase|stage|fault|error|alarm|"
                                          "zustand|modus|gang");
}

bool name_suggests_code(const char *name)
{
    return name_suggests_state(name) ||
           name_has_word(bare_name(name), "code|codes|dtc|flags|word|hex|mask|register|reg");
}
