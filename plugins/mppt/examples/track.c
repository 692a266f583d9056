/* Tracks a shaded string of three MSX60 with no Python: track [METHOD]
 *
 * The string here stands in for the host's own plant.
 */
#include <math.h>
#include <stdio.h>

#include "pvcore_mppt.h"

enum { MODULES = 3, SAMPLES = 40 };

static const double irradiance[MODULES] = {1000, 1000, 500};
static const double temperature[MODULES] = {25, 25, 25};

static pvcore_status create_module(const pvcore_api *core, const char *model,
                                   pvcore_device **module, pvcore_error *error) {
    static const char *const names[] = {
        "photocurrent", "saturation_current", "ideality", "resistance_series",
        "resistance_shunt", "alpha_sc", "beta_voc"};
    static const double values[] = {3.8, 1.38763e-6, 1.539, 0.1035, 3140, 0.003, -0.08};
    const pvcore_conditions conditions = {1000, 25, 36};
    return core->device_create(core->model_find(model), 7, names, values, &conditions,
                               module, error);
}

static pvcore_status create_plant(const pvcore_api *core, pvcore_circuit **string,
                                  pvcore_error *error) {
    pvcore_device *module = NULL;
    pvcore_circuit *bare = NULL, *bypassed = NULL;
    pvcore_status status = create_module(core, "villalva", &module, error);
    if (!status) status = core->circuit_of_device(module, &bare, error);
    if (!status) status = core->circuit_bypass(bare, 0, &bypassed, error);
    if (!status) {
        const pvcore_circuit *parts[MODULES] = {bypassed, bypassed, bypassed};
        status = core->circuit_series(MODULES, parts, string, error);
    }
    if (!status)
        status = core->circuit_set_conditions(*string, irradiance, temperature, error);
    core->circuit_destroy(bypassed);
    core->circuit_destroy(bare);
    core->device_destroy(module);
    return status;
}

static pvcore_status create_tracker(const pvcore_api *core, const pvcore_mppt_api *mppt,
                                    const char *method, pvcore_mppt_tracker **tracker,
                                    pvcore_error *error) {
    pvcore_device *model = NULL;
    pvcore_mppt_setup setup = {0};
    pvcore_status status = create_module(core, "asdm", &model, error);
    setup.abi_version = PVCORE_MPPT_ABI_VERSION;
    setup.struct_size = sizeof setup;
    setup.module = model;
    setup.module_count = MODULES;
    if (!status)
        status = mppt->tracker_create(core, mppt->method_find(method), &setup, 0, NULL,
                                      NULL, tracker, error);
    core->device_destroy(model);
    return status;
}

int main(int argc, char **argv) {
    const pvcore_api *core = pvcore_get_api(PVCORE_ABI_VERSION);
    const pvcore_mppt_api *mppt = pvcore_mppt_get_api(PVCORE_MPPT_ABI_VERSION);
    const char *method = argc > 1 ? argv[1] : "sensorless";
    pvcore_circuit *string = NULL;
    pvcore_mppt_tracker *tracker = NULL;
    pvcore_mppt_sample sample = {0, 0, 0, 25, irradiance};
    pvcore_key_points points = {0};
    pvcore_error error = {"the string cannot be solved"};
    pvcore_status status;
    double reference = 0;
    int k;
    if (!core || !mppt) {
        fprintf(stderr, "the libraries do not offer this version\n");
        return 1;
    }

    status = create_plant(core, &string, &error);
    if (!status) status = create_tracker(core, mppt, method, &tracker, &error);
    if (!status) status = core->circuit_key_points(string, &points);
    sample.voltage = points.v_oc; /* the converter has not started yet */
    for (k = 0; k < SAMPLES && !status; k++) {
        status = mppt->tracker_step(tracker, &sample, &reference, &error);
        if (status) break;
        sample.time += 0.05;
        sample.voltage = fmin(reference, points.v_oc);
        status = core->circuit_current(string, 1, &sample.voltage, &sample.current, NULL);
    }

    if (status)
        fprintf(stderr, "%s: %s\n", method, error.message);
    else
        printf("%s: %.3f W of %.3f W at %.2f V\n", method,
               sample.voltage * sample.current, points.p_mp, sample.voltage);
    mppt->tracker_destroy(tracker);
    core->circuit_destroy(string);
    return status != PVCORE_OK;
}
