#include "alignment.h"

#include "adapters/base/memory.h"
#include "offset.h"
#include "traces.h"

bool alignment_apply(Comparison *comparison, double reach, Problem *problem)
{
    bool is_done = comparison_load(comparison, NULL, problem);
    if (!is_done)
        return false;
    for (size_t side = 0; is_done && side < 2; side++)
        is_done = recording_require_one_run(comparison_recording(comparison, side), problem);

    size_t count = comparison_config(comparison)->checks.count;
    CheckTraces *traces = allocate(count, sizeof *traces);
    Snapshot *snapshots = allocate(count, sizeof *snapshots);
    for (size_t k = 0; is_done && k < count; k++) {
        is_done = traces_collect_uncut(&traces[k], comparison, comparison_wiring(comparison, k),
                                       ONLY_RUNS, problem);
        snapshots[k] = traces[k].snapshot;
    }
    double offset = 0;
    is_done = is_done && offset_find(snapshots, count, reach, &offset, problem);
    if (is_done)
        comparison_shift_system(comparison, offset);
    for (size_t k = 0; k < count; k++)
        traces_free(&traces[k]);
    free(traces);
    free(snapshots);
    return is_done || FAIL(problem, "--align %s: %s", duration_text(reach).text, problem->text);
}
