/* Creates a module, moves it to other conditions, and solves it.
 *
 *     cc module.c $(pvcore config --cflags --libs) -o module
 */
#include <stdio.h>

#include <pvcore.h>

int main(void) {
    const char *names[] = {"photocurrent",      "saturation_current", "ideality",
                           "resistance_series", "resistance_shunt",   "alpha_sc"};
    const double values[] = {8.2, 4e-10, 1.0, 0.33, 160, 0.0032};
    const pvcore_conditions rated = {1000, 25, 54};
    const pvcore_api *pv = pvcore_get_api(PVCORE_ABI_VERSION);
    double voltage = 20, current, slope;
    pvcore_device *module;
    pvcore_key_points points;
    pvcore_error error;
    pvcore_status status;

    if (!pv || pv->struct_size < sizeof *pv) {
        fputs("libpvcore does not match this pvcore.h\n", stderr);
        return 1;
    }
    status = pv->device_create(pv->model_find("desoto"), 6, names, values, &rated,
                               &module, &error);
    if (status == PVCORE_OK) status = pv->device_set_conditions(module, 800, 45, &error);
    if (status != PVCORE_OK) {
        fprintf(stderr, "%s\n", error.message);
        pv->device_destroy(module);
        return 1;
    }

    status = pv->device_current(module, 1, &voltage, &current, &slope);
    if (status == PVCORE_OK) status = pv->device_key_points(module, &points);
    if (status == PVCORE_OK) {
        printf("current %.9f A, slope %.9f A/V\n", current, slope);
        printf("peak %.9f W at %.9f V\n", points.p_mp, points.v_mp);
    } else {
        fprintf(stderr, "%s\n", pv->status_message(status));
    }
    pv->device_destroy(module);
    return status != PVCORE_OK;
}
