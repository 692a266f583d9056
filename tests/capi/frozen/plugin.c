/* A model and an optimizer as a third party built them against the first header.
 * Like that header, this file never changes. */
#include <math.h>

#include "pvcore.h"

static pvcore_status residual(const pvcore_state *state, size_t count,
                              const double *voltage, const double *current,
                              double *out) {
    const double *p = state->params;
    size_t k;
    for (k = 0; k < count; k++)
        out[k] = p[0] * state->conditions.irradiance / 1000 - current[k] -
                 p[1] * expm1(voltage[k] / state->thermal_voltage);
    return PVCORE_OK;
}

static const pvcore_parameter parameters[] = {
    {"light", "A", 0, 1e9, 0, 2, 0, 10, NAN, PVCORE_SCALE_LINEAR, PVCORE_EXTENT_CURRENT,
     PVCORE_NEEDS_NOTHING, 0},
    {"dark", "A", 0, 1e9, 1e-12, 1e-6, 1e-20, 1, 1e-9, PVCORE_SCALE_LOG,
     PVCORE_EXTENT_CURRENT, PVCORE_NEEDS_NOTHING, 0},
};

const pvcore_model frozen_model = {
    .abi_version = PVCORE_ABI_VERSION,
    .struct_size = sizeof(pvcore_model),
    .name = "frozen",
    .description = "An ideal diode",
    .flags = PVCORE_MODEL_CONDITION_LAW,
    .parameter_count = 2,
    .parameters = parameters,
    .residual = residual,
};

static int refuses_misuse(const pvcore_api *api, const pvcore_problem *problem,
                          pvcore_search *search) {
    double outside[PVCORE_MAX_PARAMETERS], cost, gradient[PVCORE_MAX_PARAMETERS];
    const double *x = problem->lower;
    const pvcore_status bad = PVCORE_BAD_ARGUMENT;
    size_t j;
    for (j = 0; j < problem->dimension; j++) outside[j] = problem->floor[j] - 1;
    api->search_set_reason(search, NULL);
    return api->search_evaluate(search, 1, NULL, &cost) == bad &&
           api->search_evaluate(search, 1, x, NULL) == bad &&
           api->search_evaluate(search, 1, outside, &cost) == bad &&
           api->search_linearize(search, x, &cost, gradient, NULL) == bad &&
           api->search_linearize(search, NULL, &cost, gradient, gradient) == bad &&
           api->search_record(search, 1, NULL, 0) == bad &&
           api->search_record(search, 1, outside, 0) == bad &&
           api->search_record(search, api->search_remaining(search) + 1, x, 0) == bad;
}

/* Draws options[0] points at random. */
static pvcore_status minimize(const pvcore_api *api, const pvcore_problem *problem,
                              pvcore_search *search, const double *options) {
    double x[PVCORE_MAX_PARAMETERS], cost;
    pvcore_status status = PVCORE_OK;
    size_t j;
    int draw;
    if (!refuses_misuse(api, problem, search)) return PVCORE_PLUGIN_FAILED;
    for (draw = 0; draw < options[0] && !status; draw++) {
        api->random_uniform(api->search_random(search), problem->dimension, x);
        for (j = 0; j < problem->dimension; j++)
            x[j] = problem->lower[j] + x[j] * (problem->upper[j] - problem->lower[j]);
        status = api->search_evaluate(search, 1, x, &cost);
        if (!status) status = api->search_end_generation(search);
    }
    api->search_set_reason(search, "all drawn");
    return status;
}

const pvcore_optimizer frozen_optimizer = {PVCORE_ABI_VERSION, sizeof(pvcore_optimizer),
                                           minimize};
