/* Threads with handles of their own, and one shared const handle, get to the last
 * bit what they get alone. Their stacks are as small as a host's may be. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "support.h"

enum { THREADS = 4, ROUNDS = 60, POINTS = 30, STACK = 256 * 1024 };

static const pvcore_circuit *shared;

typedef struct {
    uint64_t stream;
    double sum;
} Work;

static void *work(void *argument) {
    Work *own = argument;
    pvcore_device *device = make_module(pv->model_find("desoto"), 1);
    pvcore_circuit *array = make_array(pv->model_find("pvsyst"));
    double light[ARRAY_DEVICES], v[POINTS], i[POINTS], params[5], cost;
    const pvcore_curve curve = {POINTS, v, i, NULL, NULL, RATED};
    pvcore_key_points best;
    pvcore_random *random;
    int round, k;
    OK(pv->random_create(1, own->stream, &random));
    for (round = 0; round < ROUNDS; round++) {
        OK(pv->random_uniform(random, ARRAY_DEVICES, light));
        OK(pv->circuit_set_conditions(array, light, light, NULL));
        OK(pv->circuit_key_points(array, &best));
        OK(pv->device_set_conditions(device, 500 + 500 * light[0], 25, NULL));
        for (k = 0; k < POINTS; k++) v[k] = 1.2 * k + light[1];
        OK(pv->device_current(device, POINTS, v, i, NULL));
        OK(pv->fit_curve(pv->model_find("single_diode"), &curve, 0, params, &cost, NULL));
        OK(pv->circuit_current(shared, POINTS, v, i, NULL));
        own->sum += best.p_mp + params[0] + i[POINTS - 1];
    }
    pv->random_destroy(random);
    pv->device_destroy(device);
    pv->circuit_destroy(array);
    return NULL;
}

int main(void) {
    pvcore_circuit *array = make_array(pv->model_find("bishop"));
    pthread_t threads[THREADS];
    pthread_attr_t small;
    Work together[THREADS];
    int k;
    shared = array;
    CHECK(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, STACK));
    for (k = 0; k < THREADS; k++) {
        together[k] = (Work){(uint64_t)k, 0};
        CHECK(!pthread_create(&threads[k], &small, work, &together[k]));
    }
    for (k = 0; k < THREADS; k++) {
        Work alone = {(uint64_t)k, 0};
        work(&alone);
        CHECK(!pthread_join(threads[k], NULL));
        CHECK(alone.sum == together[k].sum);
    }
    pv->circuit_destroy(array);
    return 0;
}
