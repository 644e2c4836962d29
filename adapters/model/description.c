#include "description.h"

#include <expat.h>
#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"

#define FILE_NAME "modelDescription.xml"

/* The standard's own elements go five deep, and a tool's annotations a few more. */
enum { MAX_DEPTH = 256, MAX_ITEMS = 65536 };

/* expat parses a tag again from its start with each block, so a huge tag would take hours. */
enum { MAX_TAG_BYTES = 8 << 20 };

typedef enum { SECTION_OTHER, SECTION_TYPES, SECTION_VARIABLES, SECTION_STRUCTURE } XmlSection;

typedef struct {
    ModelDescription *description;
    const char *path;
    XML_Parser parser;
    Problem *problem;
    bool has_failed, has_model_exchange;
    size_t depth; /* of the current element; the root's depth is 1 */
    size_t bytes_since_tag;
    XmlSection section;
    DeclaredType *type; /* the type whose element is open; or null */
    size_t variable;    /* the index of the variable whose element is open; or NO_NAME */
} DescriptionParser;

typedef const XML_Char **Attributes;

static const char *attribute(Attributes attributes, const char *name)
{
    for (; *attributes; attributes += 2) {
        if (strcmp(*attributes, name) == 0)
            return attributes[1];
    }
    return NULL;
}

/* Returns null if the attribute is missing or empty. */
static char *attribute_copy(Attributes attributes, const char *name)
{
    const char *value = attribute(attributes, name);
    return value && *value ? string_copy(value) : NULL;
}

static bool attribute_is(Attributes attributes, const char *name, const char *words)
{
    const char *value = attribute(attributes, name);
    return value && text_is_one_of(text_trim(text_of(value)), words);
}

/* Returns NaN if the attribute is missing or is not a number. */
static double attribute_number(Attributes attributes, const char *name)
{
    const char *value = attribute(attributes, name);
    double number = 0;
    return value && number_parse(text_trim(text_of(value)), &number) ? number : NAN;
}

static double attribute_positive(Attributes attributes, const char *name)
{
    double number = attribute_number(attributes, name);
    return isnormal(number) && number > 0 ? number : NAN;
}

static bool attribute_count(Attributes attributes, const char *name, uint32_t *count)
{
    double number = attribute_number(attributes, name);
    bool is_count = number >= 0 && number <= UINT32_MAX && number == floor(number);
    *count = is_count ? (uint32_t)number : 0;
    return is_count;
}

static void stop(DescriptionParser *state)
{
    state->has_failed = true;
    XML_StopParser(state->parser, XML_FALSE);
}

/* expat 2.9 added the 64-bit function and deprecated the other. */
static unsigned long current_line(XML_Parser parser)
{
#if XML_MAJOR_VERSION > 2 || (XML_MAJOR_VERSION == 2 && XML_MINOR_VERSION >= 9)
    return (unsigned long)XML_GetCurrentLineNumber64(parser);
#else
    return (unsigned long)XML_GetCurrentLineNumber(parser);
#endif
}

static void refuse(DescriptionParser *state, const char *cause)
{
    problem_set(state->problem, "%s: " FILE_NAME ":%lu: %s; export the FMU again", state->path,
                current_line(state->parser), cause);
    stop(state);
}

static void read_root(DescriptionParser *state, const char *element, Attributes attributes)
{
    ModelDescription *description = state->description;
    const char *version = attribute(attributes, "fmiVersion");
    if (strcmp(element, "fmiModelDescription") != 0 || !version) {
        refuse(state, "it does not begin with fmiModelDescription and its fmiVersion");
        return;
    }
    if (strncmp(version, "2.", 2) != 0 && strncmp(version, "3.", 2) != 0) {
        problem_set(state->problem,
                    "%s: it uses FMI %s; export it for co-simulation in FMI 2 or FMI 3",
                    state->path, text_excerpt(text_of(version)).text);
        stop(state);
        return;
    }
    description->version = version[0] - '0';
    description->name = attribute_copy(attributes, "modelName");
    description->tool = attribute_copy(attributes, "generationTool");
    const char *token = attribute(attributes, version[0] == '2' ? "guid" : "instantiationToken");
    description->token = string_copy(token ? token : "");
}

static void read_section(DescriptionParser *state, const char *element, Attributes attributes)
{
    ModelDescription *description = state->description;
    state->section = strcmp(element, "TypeDefinitions") == 0  ? SECTION_TYPES
                     : strcmp(element, "ModelVariables") == 0 ? SECTION_VARIABLES
                     : strcmp(element, "ModelStructure") == 0 ? SECTION_STRUCTURE
                                                              : SECTION_OTHER;
    state->has_model_exchange |= strcmp(element, "ModelExchange") == 0;
    if (strcmp(element, "DefaultExperiment") == 0) {
        description->start = attribute_number(attributes, "startTime");
        description->stop = attribute_number(attributes, "stopTime");
        description->step = attribute_positive(attributes, "stepSize");
        description->tolerance = attribute_positive(attributes, "tolerance");
    } else if (strcmp(element, "CoSimulation") == 0 && !description->identifier) {
        description->can_vary_step =
            attribute_is(attributes, "canHandleVariableCommunicationStepSize", "true|1");
        description->has_event_mode =
            description->version == 3 && attribute_is(attributes, "hasEventMode", "true|1");
        description->internal_step = attribute_positive(attributes, "fixedInternalStepSize");
        description->identifier = attribute_copy(attributes, "modelIdentifier");
        if (!description->identifier)
            refuse(state, "CoSimulation has no modelIdentifier");
    }
}

static void open_type(DescriptionParser *state, Attributes attributes)
{
    ModelDescription *description = state->description;
    const char *name = attribute(attributes, "name");
    size_t count = description->type_names.count;
    if (!name || count == MAX_MODEL_VALUES ||
        names_add(&description->type_names, text_of(name)) != count)
        return;
    description->types = grow(description->types, count, sizeof(DeclaredType *));
    state->type = description->types[count] = allocate(1, sizeof(DeclaredType));
}

/* FMI 2 has one more element between a type and its unit or items. */
static void read_type_part(DeclaredType *type, const char *element, Attributes attributes)
{
    const char *name = attribute(attributes, "name");
    size_t count = type->items.count;
    if (!type->unit)
        type->unit = attribute_copy(attributes, "unit");
    if (strcmp(element, "Item") != 0 || !name || count == MAX_ITEMS ||
        names_add(&type->items, text_of(name)) != count)
        return;
    type->codes = grow(type->codes, count, sizeof *type->codes);
    type->codes[count] = attribute_number(attributes, "value");
}

/* Returns null, and stops the parser, on failure. The pointer is valid until the next variable is
 * added. */
static ModelVariable *add_variable(DescriptionParser *state, Attributes attributes)
{
    ModelDescription *description = state->description;
    const char *name = attribute(attributes, "name");
    if (description->count == MAX_MODEL_VALUES) {
        problem_set(state->problem,
                    "%s: it has more than the limit of %d variables; export it with its internal "
                    "variables hidden",
                    state->path, MAX_MODEL_VALUES);
        stop(state);
        return NULL;
    }
    if (!name || !*name) {
        refuse(state, "a variable has no name");
        return NULL;
    }
    description->variables =
        grow(description->variables, description->count, sizeof(ModelVariable));
    ModelVariable *variable = &description->variables[description->count++];
    *variable = (ModelVariable){string_copy(name), .type = MODEL_TYPES,
                                .about = attribute_copy(attributes, "description")};
    return variable;
}

static void open_variable(DescriptionParser *state, Attributes attributes)
{
    ModelVariable *variable = add_variable(state, attributes);
    if (!variable)
        return;
    state->variable = state->description->count - 1;
    for (Causality causality = 0; causality < CAUSALITIES; causality++) {
        if (attribute_is(attributes, "causality", causality_name(causality)))
            variable->causality = causality;
    }
    variable->is_constant = attribute_is(attributes, "variability", "constant");
    variable->is_clocked = attribute(attributes, "clocks") != NULL;
    if (!attribute_count(attributes, "valueReference", &variable->reference))
        refuse(state, "a variable has no valueReference");
}

static ModelType type_named(const char *element)
{
    element = strcmp(element, "Real") == 0      ? "Float64"
              : strcmp(element, "Integer") == 0 ? "Int32"
                                                : element;
    ModelType type = 0;
    while (type < MODEL_TYPES && strcmp(model_type_name(type), element) != 0)
        type++;
    return type;
}

static void read_variable_type(const ModelDescription *description, ModelVariable *variable,
                               const char *element, Attributes attributes)
{
    const char *declared = attribute(attributes, "declaredType"),
               *start = attribute(attributes, "start");
    size_t index = declared ? names_find(&description->type_names, text_of(declared)) : NO_NAME;
    variable->type = type_named(element);
    variable->declared = index == NO_NAME ? NULL : description->types[index];
    variable->start = start ? string_copy(start) : NULL;
    variable->unit = attribute_copy(attributes, "unit");
    if (!variable->unit && variable->declared && variable->declared->unit)
        variable->unit = string_copy(variable->declared->unit);
}

static void add_dimension(DescriptionParser *state, ModelVariable *variable, Attributes attributes)
{
    bool is_variable = attribute(attributes, "valueReference") != NULL;
    uint32_t value = 0;
    if (variable->rank == MAX_DIMENSIONS ||
        !attribute_count(attributes, is_variable ? "valueReference" : "start", &value)) {
        refuse(state, "an array has a Dimension with no size, or too many of them");
        return;
    }
    variable->dimensions = grow(variable->dimensions, variable->rank, sizeof(Dimension));
    variable->dimensions[variable->rank++] = (Dimension){is_variable, value};
}

/* An alias is another name by which the variable can be read, but not set. */
static void add_alias(DescriptionParser *state, Attributes attributes)
{
    ModelVariable *alias = add_variable(state, attributes);
    if (!alias)
        return;
    const ModelVariable *original = &state->description->variables[state->variable];
    *alias = (ModelVariable){alias->name,
                             original->unit ? string_copy(original->unit) : NULL,
                             alias->about,
                             .reference = original->reference,
                             .type = original->type,
                             .causality = original->causality == CAUSALITY_OUTPUT ||
                                                  original->causality == CAUSALITY_LOCAL
                                              ? CAUSALITY_LOCAL
                                              : CAUSALITY_CALCULATED,
                             .is_clocked = original->is_clocked,
                             .declared = original->declared,
                             .dimensions =
                                 duplicate(original->dimensions, original->rank, sizeof(Dimension)),
                             .rank = original->rank};
}

/* In FMI 3 a variable's own element names its type. In FMI 2 the first element inside it does. */
static void read_variable_part(DescriptionParser *state, const char *element, Attributes attributes)
{
    ModelVariable *variable = &state->description->variables[state->variable];
    const char *value = attribute(attributes, "value");
    if (variable->type == MODEL_TYPES && type_named(element) != MODEL_TYPES)
        read_variable_type(state->description, variable, element, attributes);
    else if (strcmp(element, "Dimension") == 0)
        add_dimension(state, variable, attributes);
    else if (strcmp(element, "Alias") == 0)
        add_alias(state, attributes);
    else if (strcmp(element, "Start") == 0 && value && !variable->start)
        variable->start = string_copy(value);
}

static void read_dependencies(ModelDescription *description, Attributes attributes)
{
    const char *dependencies = attribute(attributes, "dependencies");
    uint32_t reference = 0;
    if (!dependencies || !attribute_count(attributes, "valueReference", &reference) ||
        json_object_size(description->dependencies) == MAX_MODEL_VALUES)
        return;
    if (!description->dependencies)
        description->dependencies = json_object();
    json_put_text(description->dependencies, number_text(reference).text, dependencies);
}

static void enter_element(void *context, const XML_Char *element, Attributes attributes)
{
    DescriptionParser *state = context;
    state->bytes_since_tag = 0;
    if (++state->depth > MAX_DEPTH)
        refuse(state, "its elements are nested too deeply");
    else if (state->depth == 1)
        read_root(state, element, attributes);
    else if (state->depth == 2)
        read_section(state, element, attributes);
    else if (state->depth == 3 && state->section == SECTION_TYPES)
        open_type(state, attributes);
    else if (state->depth == 3 && state->section == SECTION_VARIABLES)
        open_variable(state, attributes);
    else if (state->depth == 3 && state->section == SECTION_STRUCTURE &&
             strcmp(element, "Output") == 0)
        read_dependencies(state->description, attributes);
    if (state->has_failed)
        return;
    if (state->type && state->depth <= (state->description->version == 2 ? 5 : 4))
        read_type_part(state->type, element, attributes);
    if (state->variable != NO_NAME && state->depth <= 4)
        read_variable_part(state, element, attributes);
}

static void leave_element(void *context, const XML_Char *element)
{
    (void)element;
    DescriptionParser *state = context;
    if (state->depth-- != 3 || state->has_failed)
        return;
    if (state->variable != NO_NAME &&
        state->description->variables[state->variable].type == MODEL_TYPES)
        refuse(state, "a variable has no type that FMI knows");
    state->type = NULL;
    state->variable = NO_NAME;
}

/* A DOCTYPE's entities could expand without limit, and no FMU needs one. */
static void refuse_doctype(void *state, const XML_Char *name, const XML_Char *system,
                           const XML_Char *public, int has_subset)
{
    (void)name;
    (void)system;
    (void)public;
    (void)has_subset;
    refuse(state, "it has a DOCTYPE, which is refused");
}

/* A block with no data ends the file. */
static bool parse_block(void *context, Text block, Problem *problem)
{
    (void)problem; /* the parser's state has the same pointer */
    DescriptionParser *state = context;
    if ((state->bytes_since_tag += block.size) > MAX_TAG_BYTES)
        refuse(state, "an element is longer than the limit of 8 MiB");
    else if (XML_Parse(state->parser, block.data, (int)block.size, !block.data) != XML_STATUS_OK &&
             !state->has_failed)
        refuse(state, XML_ErrorString(XML_GetErrorCode(state->parser)));
    return !state->has_failed;
}

bool description_read(ModelDescription *description, Archive *archive, const char *path,
                      Problem *problem)
{
    *description = (ModelDescription){
        .internal_step = NAN, .start = NAN, .stop = NAN, .step = NAN, .tolerance = NAN};
    if (names_find(archive_files(archive), text_of(FILE_NAME)) == NO_NAME)
        return FAIL(problem,
                    "%s: it has no " FILE_NAME " at its top, so it is not an FMU; export it again, "
                    "or zip it from inside its own folder",
                    path);
    DescriptionParser state = {description, path, XML_ParserCreate(NULL), problem,
                               .variable = NO_NAME};
    if (!state.parser)
        return FAIL(problem, "%s: there is no memory to read it", path);
    XML_SetUserData(state.parser, &state);
    XML_SetElementHandler(state.parser, enter_element, leave_element);
    XML_SetStartDoctypeDeclHandler(state.parser, refuse_doctype);
    bool is_read = archive_read(archive, FILE_NAME, parse_block, &state, problem) &&
                   parse_block(&state, (Text){0}, problem);
    XML_ParserFree(state.parser);
    return is_read &&
           (description->identifier ||
            FAIL(problem, "%s: it is %s; export it for co-simulation, which includes a solver",
                 path,
                 state.has_model_exchange ? "for model exchange only" : "not for co-simulation"));
}

void description_free(ModelDescription *description)
{
    for (size_t k = 0; k < description->count; k++)
        model_variable_free(&description->variables[k]);
    for (size_t k = 0; k < description->type_names.count; k++) {
        DeclaredType *type = description->types[k];
        free(type->unit);
        names_free(&type->items);
        free(type->codes);
        free(type);
    }
    free(description->variables);
    free(description->types);
    names_free(&description->type_names);
    json_decref(description->dependencies);
    free(description->name);
    free(description->tool);
    free(description->token);
    free(description->identifier);
}

const ModelVariable *description_find(const ModelDescription *description, const char *name)
{
    for (size_t k = 0; k < description->count; k++) {
        if (strcmp(description->variables[k].name, name) == 0)
            return &description->variables[k];
    }
    return NULL;
}

NameListing description_listing(const ModelDescription *description, Causality causality)
{
    Names names = {0};
    for (size_t k = 0; k < description->count; k++) {
        Causality own = description->variables[k].causality;
        if ((own == CAUSALITY_STRUCTURAL ? CAUSALITY_PARAMETER : own) == causality)
            names_add(&names, text_of(description->variables[k].name));
    }
    NameListing listing = names_listing(&names);
    names_free(&names);
    return listing;
}
