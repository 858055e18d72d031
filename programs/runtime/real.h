// Helpers of the floating-point programs, which link no libm in any build.
// Builds differ in their last bits, as some fuse multiplies with adds. So a program prints only
// figures rounded far above that noise, and never a checksum of them.
#ifndef SPECULA_REAL_H
#define SPECULA_REAL_H

#include "runtime.h"

#ifdef __NO_MATH_ERRNO__

static inline double square_root(double x) { return __builtin_sqrt(x); }
static inline float square_root_float(float x) { return __builtin_sqrtf(x); }

#else

// Here the built-in would call libm to set errno. Heron's rule falls towards the root from above.
static inline double square_root(double x) {
    if (x <= 0)
        return x == 0 ? x : __builtin_nan("");
    for (double root = (x + 1) / 2;;) {
        double next = (root + x / root) / 2;
        if (!(next < root))
            return root;
        root = next;
    }
}

static inline float square_root_float(float x) { return (float)square_root(x); }

#endif

static inline double absolute(double x) { return __builtin_fabs(x); }
static inline double square(double x) { return x * x; }

// False for a NaN, so that a run that has blown up fails its checks.
static inline bool is_within(double error, double tolerance) {
    return absolute(error) <= tolerance;
}

static inline double random_between(Random *generator, double low, double high) {
    return low + (high - low) * (random_bits(generator) / 4294967296.0);
}

// The runtime's printf has no %f; print `decimal(x, places).text` with %s. `places` is 1 to 9.
typedef struct {
    char text[48];
} Decimal;

static inline Decimal decimal(double value, int places) {
    long long scale = 1;
    for (int i = 0; i < places; i++)
        scale *= 10;
    long long scaled = (long long)(absolute(value) * scale + 0.5);
    // The leading 1 holds the fraction's leading zeros in place.
    char fraction[24];
    snprintf(fraction, sizeof fraction, "%lld", scale + scaled % scale);
    Decimal result;
    snprintf(result.text, sizeof result.text, "%s%lld.%s", value < 0 && scaled ? "-" : "",
             scaled / scale, fraction + 1);
    return result;
}

#endif
