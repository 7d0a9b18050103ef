// What an optimising C compiler makes of the cell example-18650 under held power, at one step a second.
// usage: cell_step CELLS < watts      Prints cell-steps a second, the mean final SOC and the mean final °C.
// Blocks of 256 cells start at SOC 0.6 to 0.95, and ambient runs from 0 to 40 °C over the blocks.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define WIDTH 256
#define MOST_ROWS 1000000

static const double ocv_v[] = {3.00, 3.45, 3.55, 3.62, 3.67, 3.74, 3.83, 3.92, 4.00, 4.09, 4.20};
static const double r0_ohm[] = {.045, .036, .031, .029, .028, .027, .027, .027, .028, .028, .030};
static double watts[MOST_ROWS];

static void run_block(int rows, double ambient_k, double *soc_total, double *kelvin_total) {
  const double fast_keeps = exp(-1 / 6.), slow_keeps = exp(-1 / 110.);
  double soc[WIDTH], fast_v[WIDTH], slow_v[WIDTH], kelvin[WIDTH], air_k[WIDTH];
  for (int c = 0; c < WIDTH; c++) {
    soc[c] = .6 + .35 * c / (WIDTH - 1);
    fast_v[c] = slow_v[c] = 0;
    kelvin[c] = air_k[c] = ambient_k;
  }
  for (int row = 0; row < rows; row++) {
    for (int c = 0; c < WIDTH; c++) {
      double place = 10 * fmin(fmax(soc[c], 0), .999999);
      int knot = (int)place;
      double cold = exp(20000 / 8.314462618 * (1 / kelvin[c] - 1 / 298.15));
      double open_v = ocv_v[knot] + (place - knot) * (ocv_v[knot + 1] - ocv_v[knot]);
      double ohm = cold * (r0_ohm[knot] + (place - knot) * (r0_ohm[knot + 1] - r0_ohm[knot]));
      double source_v = open_v - fast_v[c] - slow_v[c];
      double current = (source_v - sqrt(source_v * source_v - 4 * ohm * watts[row])) / (2 * ohm);
      kelvin[c] += (current * (open_v - source_v + ohm * current) + .1 * (air_k[c] - kelvin[c])) / 45;
      fast_v[c] = fast_keeps * fast_v[c] + (1 - fast_keeps) * .008 * cold * current;
      slow_v[c] = slow_keeps * slow_v[c] + (1 - slow_keeps) * .018 * cold * current;
      soc[c] -= current / (3600 * 2.9);
    }
  }
  for (int c = 0; c < WIDTH; c++) {
    *soc_total += soc[c];
    *kelvin_total += kelvin[c];
  }
}

int main(int count, char **arguments) {
  int blocks = count == 2 ? atoi(arguments[1]) / WIDTH : 0, rows = 0;
  while (rows < MOST_ROWS && scanf("%lf", watts + rows) == 1) rows++;
  if (blocks < 2 || rows == 0) {
    fputs("usage: cell_step CELLS < watts    (at least 512 cells)\n", stderr);
    return 2;
  }
  double soc_total = 0, kelvin_total = 0, cells = (double)blocks * WIDTH;
  clock_t began = clock();
  for (int block = 0; block < blocks; block++)
    run_block(rows, 273.15 + 40. * block / (blocks - 1), &soc_total, &kelvin_total);
  double rate = cells * rows * CLOCKS_PER_SEC / (double)(clock() - began);
  printf("%.4g %.7f %.4f\n", rate, soc_total / cells, kelvin_total / cells - 273.15);
}
