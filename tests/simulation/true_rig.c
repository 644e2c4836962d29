#include "true_rig.h"

#include "adapters/base/memory.h"

static Traffic copy_of(const Traffic *traffic)
{
    return (Traffic){duplicate(traffic->packets, traffic->count, sizeof(Packet)), traffic->count,
                     traffic->count};
}

void true_rig_draw(TrueRig *rig, Random *random)
{
    rig->recorded = (Traffic){0};
    traffic_send(&rig->recorded, &rig->scenario, random);
    rig->probed = copy_of(&rig->recorded);
    probes_plant(rig->more_probes, &rig->probed, &rig->scenario, 1, random);
    probes_plant(rig->probes, &rig->recorded, &rig->scenario, random_chance(random, 0.4) ? 0.5 : 0,
                 random);
    rig->traffic = copy_of(&rig->recorded);
    mishaps_draw(&rig->mishaps, &rig->traffic, &rig->scenario, random);
    traffic_sort(&rig->traffic);
    /* A copy of the generator keeps the rest of a seed as it would be without batches. */
    Random own = *random;
    rig->sends_batches = random_chance(&own, 0.3);
    if (rig->sends_batches)
        traffic_delay_to_batches(&rig->traffic,
                                 random_between(&own, 0.01, 0.1) * rig->scenario.stale_after);
}

void true_rig_free(TrueRig *rig)
{
    free(rig->recorded.packets);
    free(rig->probed.packets);
    free(rig->traffic.packets);
}

bool true_rig_is_whole(const TrueRig *rig, size_t run)
{
    const TrueRun *truth = &rig->scenario.runs[run];
    return (truth->system_length == truth->length || truth->is_equal_capture) &&
           !mishaps_touch(&rig->mishaps, run, ALL_TIME);
}
