#include "reason_groups.h"

#include "adapters/base/memory.h"

void reason_groups_add(ReasonGroups *groups, const char *name, const char *reason)
{
    size_t count = groups->reasons.count, index = names_add(&groups->reasons, text_of(reason));
    if (index == count) {
        groups->names = grow(groups->names, count, sizeof *groups->names);
        groups->names[index] = (Names){0};
    }
    names_add(&groups->names[index], text_of(name));
}

Problem reason_groups_line(const ReasonGroups *groups, size_t index)
{
    Problem line;
    problem_set(&line, "left out: %s (%s)", names_listing(&groups->names[index]).text,
                groups->reasons.items[index]);
    return line;
}

void reason_groups_free(ReasonGroups *groups)
{
    for (size_t k = 0; k < groups->reasons.count; k++)
        names_free(&groups->names[k]);
    free(groups->names);
    names_free(&groups->reasons);
}
