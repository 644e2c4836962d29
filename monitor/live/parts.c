#include "parts.h"

StatusEvent parts_status(const Parts *parts, const Rig *rig, size_t check)
{
    const CheckConfig *config = &parts->config->checks.items[check];
    StatusEvent status = {.check = config->name,
                          .awaits_rigs = true,
                          .state = STATE_WAITING,
                          .t = NAN,
                          .distance = NAN,
                          .distance_low = NAN,
                          .threshold = config->threshold,
                          .lag = NAN};
    if (rig)
        status = rig_status(rig, check);
    status.trouble = parts->trouble.text[0] != '\0' ? parts->trouble.text : NULL;
    return status;
}
