/* Bad arguments give a status and a message. Prints each check that fails. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "pvcore_mppt.h"

static const pvcore_api *core;
static const pvcore_mppt_api *mppt;
static pvcore_mppt_tracker *tracker;
static pvcore_error error;
static int failures;

#define CHECK(condition) \
    if (!(condition)) failures++, printf("line %d: %s\n", __LINE__, error.message)
#define REFUSED(call, status, text) CHECK((call) == (status) && strstr(error.message, text))

static pvcore_status create(const char *method, pvcore_mppt_setup setup,
                            const char *option, double value) {
    return mppt->tracker_create(core, mppt->method_find(method), &setup, option != NULL,
                                &option, &value, &tracker, &error);
}

static pvcore_device *module(const char *model) {
    static const char *const names[] = {"photocurrent", "saturation_current", "ideality",
                                        "resistance_series", "resistance_shunt"};
    static const double values[] = {3.8, 1.4e-6, 1.539, 0.1035, 3140};
    const pvcore_conditions conditions = {1000, 25, 36};
    pvcore_device *device = NULL;
    core->device_create(core->model_find(model), 5, names, values, &conditions, &device,
                        NULL);
    return device;
}

int main(void) {
    pvcore_mppt_setup good = {PVCORE_MPPT_ABI_VERSION, sizeof good, NULL, 2, 0, 0, 0, 0};
    pvcore_mppt_setup bad;
    pvcore_mppt_sample sample = {0, 40, 0, 25, NULL};
    const double light[] = {1000, 1000};
    pvcore_device *with_law, *without_law;
    double reference = -1;
    core = pvcore_get_api(PVCORE_ABI_VERSION);
    mppt = pvcore_mppt_get_api(PVCORE_MPPT_ABI_VERSION);
    good.module = with_law = module("asdm");
    without_law = module("single_diode");

    CHECK(!pvcore_mppt_get_api(0) && !pvcore_mppt_get_api(2));
    CHECK(!mppt->method_find(NULL) && mppt->method_at(6) && !mppt->method_at(1000));
    REFUSED(create("nope", good, NULL, 0), PVCORE_BAD_ARGUMENT, "method");
    REFUSED(create("pso", good, "size", 3), PVCORE_UNKNOWN_NAME, "size");
    REFUSED(create("pso", good, "population", 65), PVCORE_BAD_ARGUMENT, "2 to 64");
    REFUSED(create("pso", good, "population", 2.5), PVCORE_BAD_ARGUMENT, "whole");
    REFUSED(create("pso", good, "inertia", NAN), PVCORE_BAD_ARGUMENT, "inertia");
    bad = good, bad.struct_size = 8;
    REFUSED(create("pso", bad, NULL, 0), PVCORE_UNSUPPORTED, "struct_size");
    bad = good, bad.module = NULL;
    REFUSED(create("pso", bad, NULL, 0), PVCORE_BAD_ARGUMENT, "NULL");
    bad = good, bad.module = without_law;
    REFUSED(create("pso", bad, NULL, 0), PVCORE_UNSUPPORTED, "condition law");
    bad = good, bad.module_count = 1001;
    REFUSED(create("pso", bad, NULL, 0), PVCORE_BAD_ARGUMENT, "module_count");
    bad = good, bad.bypass_voltage = -1;
    REFUSED(create("pso", bad, NULL, 0), PVCORE_BAD_ARGUMENT, "bypass_voltage");
    bad = good, bad.maximum_voltage = NAN;
    REFUSED(create("pso", bad, NULL, 0), PVCORE_BAD_ARGUMENT, "limits");
    CHECK(!tracker);
    CHECK(mppt->tracker_create(NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL));
    CHECK(mppt->tracker_step(NULL, NULL, NULL, NULL));
    mppt->tracker_destroy(NULL);

    CHECK(create("two_stage", good, NULL, 0) == PVCORE_OK);
    core->device_destroy(with_law);
    core->device_destroy(without_law);
    REFUSED(mppt->tracker_step(tracker, &sample, &reference, &error), PVCORE_BAD_ARGUMENT,
            "irradiance");
    sample.irradiance = light, sample.current = NAN;
    REFUSED(mppt->tracker_step(tracker, &sample, &reference, &error), PVCORE_BAD_ARGUMENT,
            "finite");
    sample.current = 0, sample.temperature = -300;
    CHECK(mppt->tracker_step(tracker, &sample, &reference, NULL) && reference == -1);
    sample.temperature = 25;
    strcpy(error.message, "untouched");
    REFUSED(mppt->tracker_step(tracker, &sample, &reference, &error), PVCORE_OK,
            "untouched");
    CHECK(fabs(reference - 34.2) < 0.1);
    mppt->tracker_destroy(tracker);
    return failures;
}
