/* A third party's compiled tracker: a fixed share of the rated voltage. */
#include <stdlib.h>

#include "pvcore_mppt.h"

static pvcore_status create(const pvcore_mppt_method *method, const pvcore_api *core,
                            const pvcore_mppt_setup *setup,
                            const pvcore_key_points *rated, const double *options,
                            void **state, pvcore_error *error) {
    double *voltage = malloc(sizeof *voltage);
    (void)method, (void)core, (void)setup, (void)error;
    if (!voltage) return PVCORE_NO_MEMORY;
    *voltage = options[0] * rated->v_mp;
    *state = voltage;
    return PVCORE_OK;
}

static pvcore_status step(void *state, const pvcore_mppt_sample *sample,
                          double *reference, pvcore_error *error) {
    (void)error;
    *reference = *(double *)state;
    return sample->time < 10 ? PVCORE_OK : PVCORE_PLUGIN_FAILED;
}

static const pvcore_mppt_option options[] = {{"share", "", 0, 2, 1, 0, 0}};

const pvcore_mppt_method fixed_share = {
    PVCORE_MPPT_ABI_VERSION, sizeof(pvcore_mppt_method), "fixed_share", "Stands still",
    0, 1, options, NULL, create, step, free};
