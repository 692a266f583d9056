/* A program as its author built it against the first header, reaching from the
 * start of the table to its end. Like that header, this file never changes. */
#include <math.h>
#include <stdio.h>

#include "pvcore.h"

int main(void) {
    const pvcore_api *pv = pvcore_get_api(PVCORE_ABI_VERSION);
    const char *names[] = {"photocurrent",     "saturation_current", "resistance_series",
                           "resistance_shunt", "ideality",           "alpha_sc",
                           "beta_voc"};
    const double thermal = 1.539 * 36 * 298.15 * 1.380649e-23 / 1.602176634e-19;
    const double msx60[] = {3.8, 3.8 / expm1(21.1 / thermal), 0.1035, 3140, 1.539, 0.003,
                            -0.08};
    const pvcore_conditions conditions = {500, 12, 36};
    double v[22], i[22], one = 1, voltage, params[5], cost;
    const pvcore_curve curve = {22, v, i, NULL, NULL, {500, 12, 36}};
    const pvcore_circuit *parts[3];
    const pvcore_model *model;
    pvcore_device *device;
    pvcore_circuit *module, *bypassed, *string;
    pvcore_key_points best;
    pvcore_point points[3];
    int k;

    if (!pv || pv->struct_size < sizeof *pv) return 1;
    for (k = 0; k < 22; k++) v[k] = k;
    model = pv->model_find("single_diode");
    if (pv->device_create(pv->model_find("villalva"), 7, names, msx60, &conditions,
                          &device, NULL) ||
        pv->device_current(device, 22, v, i, NULL) ||
        pv->device_voltage(device, 1, &one, &voltage, NULL) ||
        pv->fit_curve(model, &curve, PVCORE_OBJECTIVE_CURRENT, params, &cost, NULL) ||
        pv->circuit_of_device(device, &module, NULL) ||
        pv->circuit_bypass(module, 0, &bypassed, NULL))
        return 2;
    parts[0] = parts[1] = parts[2] = bypassed;
    if (pv->circuit_series(3, parts, &string, NULL) ||
        pv->circuit_key_points(string, &best) ||
        pv->circuit_operating_points(string, best.v_mp, points))
        return 3;
    /* The order of a built-in model's parameters is a promise too: 4 is ideality. */
    printf("%.9f %.9f %.9f %.9f\n", i[15], voltage,
           3 * points[2].voltage * points[2].current, params[4]);
    pv->circuit_destroy(string);
    pv->circuit_destroy(bypassed);
    pv->circuit_destroy(module);
    pv->device_destroy(device);
    return 0;
}
