/* Calls that solve allocate nothing, and those that allocate survive a refusal.
 * It replaces glibc's allocator with one that counts. */
#include "support.h"

extern void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t);
extern void *__libc_realloc(void *, size_t);

static volatile int requests, refusing;

static int granted(void) { return requests++, !refusing; }
void *malloc(size_t size) { return granted() ? __libc_malloc(size) : NULL; }
void *calloc(size_t n, size_t size) { return granted() ? __libc_calloc(n, size) : NULL; }
void *realloc(void *old, size_t size) {
    return granted() ? __libc_realloc(old, size) : NULL;
}

enum { COUNT = 300 };

static void solve(const pvcore_model *model, pvcore_device *device,
                  pvcore_circuit *array, pvcore_random *random) {
    double x[COUNT], y[COUNT], z[COUNT];
    pvcore_point points[ARRAY_DEVICES];
    pvcore_key_points best;
    size_t count;
    OK(pv->random_normal(random, COUNT, x));
    OK(pv->random_levy(random, 1.5, COUNT, x));
    OK(pv->random_uniform(random, COUNT, x));
    OK(pv->asdm_coefficients(COUNT, x, x, y, z));
    OK(pv->device_current(device, COUNT, x, y, z));
    OK(pv->device_voltage(device, COUNT, x, y, z));
    OK(pv->device_residuals(device, COUNT, x, x, z));
    OK(pv->device_key_points(device, &best));
    OK(pv->circuit_current(array, COUNT, x, y, z));
    OK(pv->circuit_voltage(array, COUNT, x, y, z));
    OK(pv->circuit_key_points(array, &best));
    OK(pv->circuit_peaks(array, ARRAY_DEVICES, points, &count));
    OK(pv->circuit_operating_points(array, 10, points));
    if (model->flags & PVCORE_MODEL_CONDITION_LAW) {
        OK(pv->device_set_conditions(device, 500, 40, NULL));
        OK(pv->circuit_set_conditions(array, x, x, NULL));
    }
}

static void refuse(const pvcore_device *device, const pvcore_circuit *array) {
    const pvcore_circuit *parts[] = {array, array};
    const double values[] = {8, 1e-9, 1};
    pvcore_device *copy;
    pvcore_circuit *made;
    pvcore_random *random;
    refusing = 1;
    CHECK(pv->device_create(pv->model_find("ideal_diode"), 3, NULL, values, &RATED, &copy,
                            NULL) == PVCORE_NO_MEMORY);
    CHECK(pv->device_copy(device, &copy) == PVCORE_NO_MEMORY && !copy);
    CHECK(pv->random_create(0, 0, &random) == PVCORE_NO_MEMORY && !random);
    CHECK(pv->circuit_of_device(device, &made, NULL) == PVCORE_NO_MEMORY && !made);
    CHECK(pv->circuit_series(2, parts, &made, NULL) == PVCORE_NO_MEMORY && !made);
    CHECK(pv->circuit_parallel(1, parts, &made, NULL) == PVCORE_NO_MEMORY && !made);
    CHECK(pv->circuit_bypass(array, 0, &made, NULL) == PVCORE_NO_MEMORY && !made);
    refusing = 0;
}

int main(void) {
    const pvcore_model *model;
    pvcore_random *random;
    size_t index;
    OK(pv->random_create(0, 0, &random));
    for (index = 0; (model = pv->model_at(index)); index++) {
        pvcore_device *device = make_module(model, 1);
        pvcore_circuit *array = make_array(model);
        CHECK(requests > 0); /* so the library does come here */
        requests = 0;
        solve(model, device, array, random);
        CHECK(requests == 0);
        refuse(device, array);
        pv->device_destroy(device);
        pv->circuit_destroy(array);
    }
    pv->random_destroy(random);
    return 0;
}
