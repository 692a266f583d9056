/* The cost of one candidate circuit for each work item.
 * The host defines DIODES, and OBJECTIVE as in pvcore.h. */
#pragma OPENCL EXTENSION cl_khr_fp64 : enable

#define MOST_STEPS 200
#define SLOTS (3 + 2 * DIODES)

typedef struct {
    double photocurrent, series, conductance;
    double saturation[DIODES], gain[DIODES]; /* gain = 1 / (n Ns kT/q) */
} Circuit;

/* The diodes' current at the junction voltage vd, and its two derivatives. */
static double3 diodes(const Circuit *c, double vd) {
    double3 sum = 0;
    for (int j = 0; j < DIODES; j++) {
        double growth = c->saturation[j] == 0 ? 0 : expm1(vd * c->gain[j]);
        double slope = c->saturation[j] * (growth + 1) * c->gain[j];
        sum += (double3)(c->saturation[j] * growth, slope, slope * c->gain[j]);
    }
    return sum;
}

/* Solves p vd + q diodes(vd) = b. That is convex, so Newton's steps fall
 * steadily from a start above the root, and nothing overflows. */
static double junction(const Circuit *c, double p, double q, double b) {
    double vd = 0;
    if (b > 0) {
        vd = b / p;
        for (int j = 0; j < DIODES; j++)
            vd = fmin(vd, log1p(b / (q * c->saturation[j])) / c->gain[j]);
    }
    for (int k = 0; k < MOST_STEPS; k++) {
        double3 d = diodes(c, vd);
        double step = (p * vd + q * d.x - b) / (p + q * d.y);
        vd -= step;
        if (!(fabs(step) > 1e-11 * fabs(vd))) break;
    }
    return vd;
}

static double current_at(const Circuit *c, double voltage) {
    double vd = c->series == 0
        ? voltage
        : junction(c, 1 + c->series * c->conductance, c->series,
                   voltage + c->series * c->photocurrent);
    double3 d = diodes(c, vd);
    /* Where the junction conducts better than the resistor, the balance cancels. */
    if (c->series * (d.y + c->conductance) > 1) return (vd - voltage) / c->series;
    return c->photocurrent - d.x - c->conductance * vd;
}

/* Isc, Voc, Imp and Vmp. The last two are where dP/dvd = 0, found by Newton's
 * steps inside a bracket. */
static double4 key_points(const Circuit *c) {
    double i_sc = current_at(c, 0);
    double v_oc = junction(c, c->conductance, 1, c->photocurrent);
    double low = i_sc * c->series, high = v_oc, vd = 0.5 * (low + high);
    for (int k = 0; k < MOST_STEPS; k++) {
        double3 d = diodes(c, vd);
        double current = c->photocurrent - d.x - c->conductance * vd;
        double g = d.y + c->conductance, lever = vd - 2 * c->series * current;
        double rise = current - g * lever;
        double step = rise / (2 * g * (1 + c->series * g) + d.z * lever);
        if (rise > 0) low = vd; else high = vd;
        vd += step;
        if (!(fabs(step) > 1e-11 * fabs(vd))) break;
        if (!(vd > low && vd < high)) vd = 0.5 * (low + high);
    }
    /* At the maximum I = g (vd - 2 Rs I), which does not cancel. */
    double i_mp = vd / (1 / (diodes(c, vd).y + c->conductance) + 2 * c->series);
    return (double4)(i_sc, v_oc, i_mp, vd - c->series * i_mp);
}

/* A row of `circuits`: Iph, Rs, Rsh, then I0 and n of each diode. A row of
 * `curves`: its number of points, its thermal voltage, and four key points.
 * A row of `points`: voltage, current and weight. */
__kernel void costs(int count, __global const double *circuits, int curve_count,
                    __global const double *curves, __global const double *points,
                    __global double *cost) {
    size_t item = get_global_id(0);
    if (item >= count) return;
    __global const double *row = circuits + item * SLOTS;
    Circuit c = {row[0], row[1], 1 / row[2]};
    double sum = 0;
    size_t point = 0;
    for (int k = 0; k < curve_count; k++) {
        __global const double *curve = curves + 6 * k;
        for (int j = 0; j < DIODES; j++) {
            c.saturation[j] = row[3 + 2 * j];
            c.gain[j] = 1 / (row[4 + 2 * j] * curve[1]);
        }
#if OBJECTIVE == 2
        double4 error = fabs(key_points(&c) / vload4(0, curve + 2) - 1);
        sum += error.x + error.y + error.z + error.w;
#else
        for (size_t end = point + (size_t)curve[0]; point < end; point++) {
            double3 p = vload3(point, points);
#if OBJECTIVE == 1
            double vd = p.x + c.series * p.y;
            double error = c.photocurrent - p.y - c.conductance * vd - diodes(&c, vd).x;
#else
            double error = current_at(&c, p.x) - p.y;
#endif
            sum += (error * p.z) * (error * p.z);
        }
#endif
    }
    cost[item] = OBJECTIVE == 2 ? sum : sqrt(sum / point);
}
