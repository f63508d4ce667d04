/* Calls an exported plan again and again, as inside.rs calls the plan itself. */
#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int compute(double speed, double mass, double slope, double wind, double distance, double *cost);

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int count, char **words) {
    double given[6], sum = 0, cost = 0;
    if (count != 7) return 2;
    for (int at = 0; at < 6; at++) given[at] = atof(words[at + 1]);
    double start = now();
    for (long repeat = 0; repeat < (long)given[0]; repeat++) {
        if (compute(given[1] + 1e-7 * (double)repeat, given[2], given[3], given[4], given[5], &cost)) return 1;
        sum += cost;
    }
    printf("%.17g %g\n", sum, (now() - start) / given[0]);
    return 0;
}
