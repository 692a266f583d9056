/* Runs every model's kernels, and prints results for comparison between builds:
 * a label, a relative tolerance and a value on each line. */
#include "support.h"

static void show(const char *owner, const char *what, double tolerance, double value) {
    CHECK(isfinite(value));
    printf("%s.%s %g %.17g\n", owner, what, tolerance, value);
}

/* On the heap and of exact size, so that a sanitizer sees any overrun. */
static double *spread(size_t count, double first, double last) {
    double *values = malloc(count * sizeof *values);
    size_t k;
    CHECK(values);
    for (k = 0; k < count; k++) values[k] = first + (last - first) * k / count;
    return values;
}

static double magnitude(size_t count, const double *values) {
    double sum = 0;
    while (count--) sum += fabs(values[count]);
    return sum;
}

static void solve(const char *name, const pvcore_device *device, size_t count) {
    double *v = spread(count, -5, 45), *i = spread(count, 0, 7.9);
    double *out = spread(count, 0, 0), *slope = spread(count, 0, 0);
    OK(pv->device_voltage(device, count, i, out, slope));
    show(name, "voltage", 1e-12, magnitude(count, out));
    OK(pv->device_current(device, count, v, i, slope));
    show(name, "current", 1e-12, magnitude(count, i));
    show(name, "slope", 1e-11, magnitude(count, slope));
    OK(pv->device_residuals(device, count, v, i, out));
    CHECK(magnitude(count, out) < 1e-11 * count);
    free(v), free(i), free(out), free(slope);
}

static void solve_extremes(const pvcore_device *device, const pvcore_circuit *array) {
    const double given[] = {0, 1e-300, -1e4, 1e4, 1e29, -1e29, 1e300, INFINITY, NAN};
    double out, slope;
    size_t k;
    for (k = 0; k < sizeof given / sizeof *given; k++) {
        const double *x = given + k;
        CHECK(pv->device_current(device, 1, x, &out, &slope) || isnan(*x) == isnan(out));
        CHECK(pv->device_voltage(device, 1, x, &out, &slope) || isnan(*x) == isnan(out));
        CHECK(pv->circuit_current(array, 1, x, &out, &slope) || isnan(*x) == isnan(out));
        CHECK(pv->circuit_voltage(array, 1, x, &out, &slope) || isnan(*x) == isnan(out));
    }
}

static void solve_array(const char *name, const pvcore_circuit *array) {
    double *v = spread(67, 0, 450), *i = spread(67, 0, 0);
    pvcore_point *points = malloc(ARRAY_DEVICES * sizeof *points), peak;
    pvcore_key_points best;
    size_t count;
    OK(pv->circuit_current(array, 67, v, i, NULL));
    show(name, "array_current", 1e-11, magnitude(67, i));
    OK(pv->circuit_key_points(array, &best));
    show(name, "array_v_mp", 1e-9, best.v_mp);
    OK(pv->circuit_peaks(array, 1, &peak, &count));
    CHECK(fabs(peak.voltage / best.v_mp - 1) < 1e-9);
    show(name, "array_peaks", 0, (double)count);
    OK(pv->circuit_operating_points(array, 100, points));
    show(name, "array_device", 1e-10, points[ARRAY_DEVICES - 1].voltage);
    free(v), free(i), free(points);
}

static void fit(const pvcore_model *model, const pvcore_device *device) {
    enum { COUNT = 70 };
    double *v = spread(COUNT, 0, 38), *i = spread(COUNT, 0, 0);
    double *params = spread(model->parameter_count, 0, 0), cost;
    pvcore_curve curve = {COUNT, v, i, NULL, NULL, RATED};
    int k;
    OK(pv->device_current(device, COUNT, v, i, NULL));
    for (k = 0; k < COUNT; k++) i[k] += 1e-3 * sin(k * k);
    OK(pv->fit_curve(model, &curve, PVCORE_OBJECTIVE_RESIDUAL, params, &cost, NULL));
    OK(pv->fit_curve(model, &curve, PVCORE_OBJECTIVE_CURRENT, params, &cost, NULL));
    CHECK(cost < 1e-3);
    show(model->name, "rmse", model->parameter_count > 5 ? 1e-2 : 1e-8, cost);
    free(v), free(i), free(params);
}

static void draw_numbers(size_t count) {
    double *a = spread(count, 0.01, 3), *b = spread(count, 0, 2);
    double *a0 = spread(count, 0, 0), *a1 = spread(count, 0, 0);
    pvcore_random *random;
    OK(pv->asdm_coefficients(count, a, b, a0, a1));
    show("asdm", "line", 1e-12, magnitude(count, a0) + magnitude(count, a1));
    OK(pv->random_create(7, count, &random));
    OK(pv->random_uniform(random, count, a));
    show("random", "uniform", 0, magnitude(count, a));
    OK(pv->random_normal(random, count, a));
    show("random", "normal", 1e-12, magnitude(count, a));
    OK(pv->random_levy(random, 1.5, count, a));
    show("random", "levy", 1e-11, magnitude(count, a));
    pv->random_destroy(random);
    free(a), free(b), free(a0), free(a1);
}

int main(void) {
    const size_t counts[] = {1, 3, 63, 64, 65, 1030};
    const pvcore_model *model;
    size_t index, k;
    for (index = 0; (model = pv->model_at(index)); index++) {
        pvcore_device *device = make_module(model, 1);
        pvcore_circuit *array = make_array(model);
        pvcore_key_points best;
        for (k = 0; k < 6; k++) solve(model->name, device, counts[k]);
        fit(model, device);
        if (model->flags & PVCORE_MODEL_CONDITION_LAW)
            OK(pv->device_set_conditions(device, 600, 50, NULL));
        OK(pv->device_key_points(device, &best));
        show(model->name, "p_mp", 1e-12, best.p_mp);
        solve_array(model->name, array);
        solve_extremes(device, array);
        pv->device_destroy(device);
        pv->circuit_destroy(array);
    }
    for (k = 0; k < 6; k++) draw_numbers(counts[k]);
    return 0;
}
