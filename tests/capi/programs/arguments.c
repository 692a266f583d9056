/* NULL and bad arguments, for every function of the table. */
#include "support.h"

#define BAD(call) CHECK((call) == PVCORE_BAD_ARGUMENT)
/* The call passes &error, and must leave these words in it. */
#define SAYS(call, status, words) \
    (error.message[0] = 0, CHECK((call) == (status)), \
     CHECK(strstr(error.message, words)))
#define REFUSED(call) SAYS(call, PVCORE_BAD_ARGUMENT, " ")

static pvcore_error error;
static double x = 1, y, z;

static void lookups(void) {
    int status;
    CHECK(!pvcore_get_api(0) && !pvcore_get_api(PVCORE_ABI_VERSION + 1));
    for (status = -2; status < 12; status++) CHECK(*pv->status_message(status));
    CHECK(*pv->instruction_set());
    CHECK(!pv->model_find(NULL) && !pv->model_find("") && !pv->model_find("Desoto"));
    CHECK(!pv->model_at((size_t)-1));
}

static void creating(void) {
    const pvcore_model *model = pv->model_find("ideal_diode");
    const char *names[] = {"photocurrent", "saturation_current", "ideality"};
    const pvcore_conditions wrong[] = {
        {-1, 25, 1}, {NAN, 25, 1}, {1, -274, 1}, {1, INFINITY, 1}, {1, 25, 0}};
    double values[] = {8, 1e-9, 1};
    char long_name[999] = {0};
    pvcore_model altered = *model;
    pvcore_device *made;
    int k;
    REFUSED(pv->device_create(NULL, 3, names, values, &RATED, &made, &error));
    CHECK(!made);
    REFUSED(pv->device_create(model, 3, names, NULL, &RATED, &made, &error));
    REFUSED(pv->device_create(model, 3, names, values, NULL, &made, &error));
    REFUSED(pv->device_create(model, 3, names, values, &RATED, NULL, &error));
    REFUSED(pv->device_create(model, (size_t)-1, names, values, &RATED, &made, &error));
    for (k = 0; k < 5; k++)
        REFUSED(pv->device_create(model, 3, names, values, wrong + k, &made, &error));
    SAYS(pv->device_create(model, 2, names, values, &RATED, &made, &error),
         PVCORE_BAD_PARAMETER, "ideality");
    altered.abi_version++;
    SAYS(pv->device_create(&altered, 3, names, values, &RATED, &made, &error),
         PVCORE_UNSUPPORTED, "ABI");
    altered = *model, altered.residual = NULL;
    REFUSED(pv->device_create(&altered, 3, names, values, &RATED, &made, &error));
    values[1] = -1;
    SAYS(pv->device_create(model, 3, names, values, &RATED, &made, &error),
         PVCORE_BAD_PARAMETER, "saturation_current");
    names[0] = memset(long_name, '%', sizeof long_name - 1);
    SAYS(pv->device_create(model, 3, names, values, &RATED, &made, &error),
         PVCORE_UNKNOWN_NAME, "%%%");
    names[0] = NULL;
    BAD(pv->device_create(model, 3, names, values, &RATED, &made, NULL));
}

static void devices(pvcore_device *device, pvcore_device *lawless) {
    pvcore_device *copy;
    pvcore_key_points points;
    BAD(pv->device_copy(NULL, &copy));
    BAD(pv->device_copy(device, NULL));
    pv->device_destroy(NULL);
    OK(pv->device_current(device, 1, &x, &z, NULL));
    REFUSED(pv->device_set_conditions(NULL, 1, 1, &error));
    REFUSED(pv->device_set_conditions(device, -1, 25, &error));
    REFUSED(pv->device_set_conditions(device, 1, NAN, &error));
    SAYS(pv->device_set_conditions(lawless, 1, 1, &error), PVCORE_UNSUPPORTED, "law");
    OK(pv->device_current(device, 1, &x, &y, NULL));
    CHECK(y == z);
    BAD(pv->device_current(NULL, 1, &x, &y, NULL));
    BAD(pv->device_current(device, 1, NULL, &y, NULL));
    BAD(pv->device_current(device, 1, &x, NULL, &y));
    BAD(pv->device_voltage(NULL, 1, &x, &y, NULL));
    BAD(pv->device_voltage(device, 1, NULL, &y, NULL));
    BAD(pv->device_voltage(device, 1, &x, NULL, &y));
    OK(pv->device_current(device, 0, &x, &y, &z));
    BAD(pv->device_key_points(NULL, &points));
    BAD(pv->device_key_points(device, NULL));
    BAD(pv->device_residuals(NULL, 1, &x, &x, &y));
    BAD(pv->device_residuals(device, 1, NULL, &x, &y));
    BAD(pv->device_residuals(device, 1, &x, NULL, &y));
    BAD(pv->device_residuals(device, 1, &x, &x, NULL));
}

static void fits(void) {
    const pvcore_model *model = pv->model_find("single_diode");
    double v[] = {0, 10, 20, 30, 34, 36}, i[] = {8, 8, 7.9, 7, 4, 0}, params[5];
    const pvcore_curve good = {6, v, i, NULL, NULL, {1000, 25, 60}};
    pvcore_curve bad[6];
    int k;
    OK(pv->fit_curve(model, &good, 0, params, &y, NULL));
    REFUSED(pv->fit_curve(NULL, &good, 0, params, &y, &error));
    REFUSED(pv->fit_curve(model, NULL, 0, params, &y, &error));
    REFUSED(pv->fit_curve(model, &good, 0, NULL, &y, &error));
    REFUSED(pv->fit_curve(model, &good, 0, params, NULL, &error));
    REFUSED(pv->fit_curve(model, &good, -1, params, &y, &error));
    REFUSED(pv->fit_curve(model, &good, PVCORE_OBJECTIVE_KEY_POINTS, params, &y, &error));
    for (k = 0; k < 6; k++) bad[k] = good;
    bad[0].count = 0, bad[1].count = 2, bad[2].count = 4;
    bad[3].voltage = NULL, bad[4].current = NULL, bad[5].conditions.cells_in_series = 0;
    for (k = 0; k < 6; k++) REFUSED(pv->fit_curve(model, bad + k, 0, params, &y, &error));
    i[2] = NAN;
    REFUSED(pv->fit_curve(model, &good, 0, params, &y, &error));
}

static void numbers(void) {
    const double negative = -1;
    pvcore_random *random;
    BAD(pv->asdm_coefficients(1, NULL, &x, &y, &z));
    BAD(pv->asdm_coefficients(1, &x, NULL, &y, &z));
    BAD(pv->asdm_coefficients(1, &x, &x, NULL, &z));
    BAD(pv->asdm_coefficients(1, &x, &x, &y, NULL));
    BAD(pv->asdm_coefficients(1, &negative, &x, &y, &z));
    BAD(pv->asdm_coefficients(1, &x, &negative, &y, &z));
    BAD(pv->random_create(0, 0, NULL));
    OK(pv->random_create(0, 0, &random));
    BAD(pv->random_uniform(NULL, 1, &y));
    BAD(pv->random_uniform(random, 1, NULL));
    BAD(pv->random_normal(NULL, 1, &y));
    BAD(pv->random_normal(random, 1, NULL));
    BAD(pv->random_levy(NULL, 1.5, 1, &y));
    BAD(pv->random_levy(random, 1.5, 1, NULL));
    BAD(pv->random_levy(random, 0, 1, &y));
    BAD(pv->random_levy(random, 2, 1, &y));
    BAD(pv->random_levy(random, NAN, 1, &y));
    pv->random_destroy(random);
    pv->random_destroy(NULL);
}

/* Only an optimizer has a real search: frozen/plugin.c misuses that. */
static void searches(void) {
    BAD(pv->search_evaluate(NULL, 1, &x, &y));
    BAD(pv->search_linearize(NULL, &x, &y, &y, &z));
    BAD(pv->search_record(NULL, 1, &x, 0));
    BAD(pv->search_end_generation(NULL));
    CHECK(!pv->search_remaining(NULL) && !pv->search_random(NULL));
    pv->search_set_reason(NULL, "none");
}

static void building(const pvcore_device *device, const pvcore_circuit *array) {
    const pvcore_circuit *parts[] = {array, NULL};
    pvcore_circuit *made;
    REFUSED(pv->circuit_of_device(NULL, &made, &error));
    CHECK(!made);
    REFUSED(pv->circuit_of_device(device, NULL, &error));
    REFUSED(pv->circuit_series(0, parts, &made, &error));
    REFUSED(pv->circuit_series(2, parts, &made, &error));
    REFUSED(pv->circuit_series(1, NULL, &made, &error));
    REFUSED(pv->circuit_series(1, parts, NULL, &error));
    REFUSED(pv->circuit_parallel(0, parts, &made, &error));
    REFUSED(pv->circuit_parallel(2, parts, &made, &error));
    REFUSED(pv->circuit_parallel(1, NULL, &made, &error));
    REFUSED(pv->circuit_parallel(1, parts, NULL, &error));
    REFUSED(pv->circuit_bypass(NULL, 0, &made, &error));
    REFUSED(pv->circuit_bypass(array, 0, NULL, &error));
    REFUSED(pv->circuit_bypass(array, -1, &made, &error));
    REFUSED(pv->circuit_bypass(array, NAN, &made, &error));
    REFUSED(pv->circuit_bypass(array, INFINITY, &made, &error));
    pv->circuit_destroy(NULL);
    CHECK(pv->circuit_device_count(NULL) == 0);
}

static void circuits(pvcore_circuit *array) {
    double light[ARRAY_DEVICES] = {0}, warmth[ARRAY_DEVICES] = {0};
    pvcore_point points[ARRAY_DEVICES];
    pvcore_key_points best;
    size_t count;
    OK(pv->circuit_current(array, 1, &x, &z, NULL));
    REFUSED(pv->circuit_set_conditions(NULL, light, warmth, &error));
    REFUSED(pv->circuit_set_conditions(array, NULL, warmth, &error));
    REFUSED(pv->circuit_set_conditions(array, light, NULL, &error));
    light[ARRAY_DEVICES - 1] = NAN;
    REFUSED(pv->circuit_set_conditions(array, light, warmth, &error));
    OK(pv->circuit_current(array, 1, &x, &y, NULL));
    CHECK(y == z);
    BAD(pv->circuit_current(NULL, 1, &x, &y, NULL));
    BAD(pv->circuit_current(array, 1, NULL, &y, NULL));
    BAD(pv->circuit_current(array, 1, &x, NULL, &y));
    BAD(pv->circuit_voltage(NULL, 1, &x, &y, NULL));
    BAD(pv->circuit_voltage(array, 1, NULL, &y, NULL));
    BAD(pv->circuit_voltage(array, 1, &x, NULL, &y));
    BAD(pv->circuit_key_points(NULL, &best));
    BAD(pv->circuit_key_points(array, NULL));
    BAD(pv->circuit_peaks(NULL, 1, points, &count));
    BAD(pv->circuit_peaks(array, 1, NULL, &count));
    BAD(pv->circuit_peaks(array, 1, points, NULL));
    OK(pv->circuit_peaks(array, 0, NULL, &count));
    CHECK(count > 0);
    BAD(pv->circuit_operating_points(NULL, 1, points));
    BAD(pv->circuit_operating_points(array, 1, NULL));
    CHECK(pv->circuit_operating_points(array, INFINITY, points) == PVCORE_NO_SOLUTION);
}

int main(void) {
    pvcore_device *device = make_module(pv->model_find("desoto"), 1);
    pvcore_device *lawless = make_module(pv->model_find("single_diode"), 1);
    pvcore_circuit *array = make_array(pv->model_find("desoto"));
    lookups();
    creating();
    devices(device, lawless);
    fits();
    numbers();
    searches();
    building(device, array);
    circuits(array);
    pv->device_destroy(device);
    pv->device_destroy(lawless);
    pv->circuit_destroy(array);
    return 0;
}
