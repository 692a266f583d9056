/* The device that an FMU holds in resources/device.txt. */
#ifndef PVCORE_FMU_RESOURCE_H
#define PVCORE_FMU_RESOURCE_H

#include "pvcore.h"

/* `location` is the URI of the resources folder. On success the caller owns
 * *device, and *responds says whether its model is a condition law. Returns
 * NULL, or the cause of failure, which may lie in `error`. */
const char *pvcore_fmu_load(const pvcore_api *api, const char *location,
                            const char *guid, pvcore_device **device,
                            pvcore_conditions *conditions, int *responds,
                            pvcore_error *error);

#endif
