/* Loops for test_capi.py. Each makes `count` independent scalar calls. */
#include <math.h>

#include <pvcore.h>

double sum_currents(const pvcore_device *device, int count, double highest) {
    const pvcore_api *pv = pvcore_get_api(PVCORE_ABI_VERSION);
    double sum = 0, step = highest / count, voltage, current;
    for (int k = 0; k < count; k++) {
        voltage = step * k;
        if (pv->device_current(device, 1, &voltage, &current, NULL)) return NAN;
        sum += current;
    }
    return sum;
}

double sum_exponentials(int count, double highest) {
    double sum = 0, step = highest / count;
    for (int k = 0; k < count; k++) sum += exp(step * k);
    return sum;
}
