/* Fits the single-diode model to one sweep.
 *
 *     cc fit.c $(pvcore config --cflags --libs) -o fit
 */
#include <stdio.h>

#include <pvcore.h>

int main(void) {
    /* Every other point of the RTC France cell (Easwarakhanthan et al. 1986). */
    const double voltage[] = {-0.2057, -0.0588, 0.0646, 0.1678, 0.2545, 0.3269, 0.3873,
                              0.4373,  0.4784,  0.5119, 0.5398, 0.5633, 0.5833};
    const double current[] = {0.7640, 0.7605, 0.7600, 0.7570, 0.7555, 0.7505, 0.7385,
                              0.7065, 0.6320, 0.4990, 0.3165, 0.1035, -0.1230};
    const pvcore_curve curve = {13, voltage, current, NULL, NULL, {1000, 33, 1}};
    const pvcore_api *pv = pvcore_get_api(PVCORE_ABI_VERSION);
    const pvcore_model *model;
    double params[PVCORE_MAX_PARAMETERS], rmse;
    pvcore_error error;
    size_t j;

    if (!pv || pv->struct_size < sizeof *pv) {
        fputs("libpvcore does not match this pvcore.h\n", stderr);
        return 1;
    }
    model = pv->model_find("single_diode");
    if (pv->fit_curve(model, &curve, PVCORE_OBJECTIVE_CURRENT, params, &rmse, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    for (j = 0; j < model->parameter_count; j++)
        printf("%-20s %.7g %s\n", model->parameters[j].name, params[j],
               model->parameters[j].unit);
    printf("%-20s %.7g A\n", "rmse_current", rmse);
    return 0;
}
