/* A straight-line model, I = p0 - V / p1, with one fault chosen by the test. */
#include <math.h>

#include "pvcore.h"

static pvcore_status residual(const pvcore_state *state, size_t count, const double *v,
                              const double *i, double *out) {
    for (size_t k = 0; k < count; k++)
        out[k] = state->params[0] - v[k] / state->params[1] - i[k];
    return PVCORE_OK;
}

static pvcore_status failing(const pvcore_state *state, size_t count, const double *v,
                             const double *i, double *out) {
    residual(state, count, v, i, out);
    return PVCORE_PLUGIN_FAILED;
}

static pvcore_status wrong_partials(const pvcore_state *state, size_t count,
                                    const double *v, const double *i, double *out,
                                    double *by_v, double *by_i, double *by_params) {
    for (size_t k = 0; k < count; k++) {
        by_v[k] = -1 / state->params[1];
        by_i[k] = -1;
        if (by_params) by_params[k] = by_params[PVCORE_BLOCK + k] = 1;
    }
    return residual(state, count, v, i, out);
}

static pvcore_status wrong_sums(const pvcore_model *model, const pvcore_curve *curve,
                                size_t count, const double *params, double *sums) {
    for (size_t k = 0; k < count; k++) sums[k] += 1;
    return PVCORE_OK;
}

static const pvcore_parameter parameters[] = {
    {"source", "A", 0, 1e9, 0, 2, 0, 1e9, NAN, 0, PVCORE_EXTENT_CURRENT},
    {"slope", "ohm", 1e-9, 1e9, 0.5, 2, 0, 1e9, NAN, 0, PVCORE_EXTENT_RESISTANCE},
};

const pvcore_model *faulty_model(int fault) {
    static pvcore_model models[6];
    pvcore_model *model = &models[fault];
    model->abi_version = PVCORE_ABI_VERSION + (fault == 1);
    model->struct_size = fault == 2 ? 8 : sizeof *model;
    model->name = "line";
    model->parameter_count = 2;
    model->parameters = parameters;
    model->residual = fault == 3 ? failing : residual;
    if (fault == 4) model->partials = wrong_partials;
    if (fault == 5) model->residual_sums = wrong_sums;
    return model;
}
