// What an optimising C compiler makes of the vehicle compact-40kwh at 25 °C, following a trace.
// usage: road_load ROUNDS < rows of time, speed and grade      Prints steps a second, and the net energy in Wh.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define MOST_ROWS 100000
static double t[MOST_ROWS], v[MOST_ROWS], grade[MOST_ROWS];
volatile double kept[6];

__attribute__((noinline)) static void follow(int rows, double hotel) {
  const double mass = 1400, weight = mass * 9.81, drag = .5 * 101325 / (287.05 * 298.15) * .29 * 2.195;
  const double turns = 9 / .3687, most_force = 220 * turns;
  double net = 0, wheel = 0, back = 0, aux = 0, unmet = 0, peak = -1e300;
  for (int i = 0; i + 1 < rows; i++) {
    double dt = t[i + 1] - t[i], speed = (v[i] + v[i + 1]) / 2;
    double asked = weight * (.01 + grade[i]) / sqrt(1 + grade[i] * grade[i]) + drag * speed * speed + mass * (v[i + 1] - v[i]) / dt;
    double most = fmin(most_force, 1e5 / fmax(speed, .1)), force = fmin(dt > 0 ? asked : 0, most);
    double motor = fmax(force, speed < 1.5 ? 0 : -most), spin = speed * turns;
    double loss = .06 * motor * motor / (turns * turns) + (.4 + .0005 * spin) * spin + 120;
    double battery = fmax(motor * speed * (motor < 0 ? .92 : 1 / .95) + (speed < .01 ? 0 : loss) + hotel, -40000);
    net += battery * dt;
    wheel += force * speed * dt;
    back -= fmin(battery, 0) * dt;
    aux += hotel * dt;
    unmet += asked > 1.05 * most ? dt : 0;
    peak = fmax(peak, battery);
  }
  kept[0] = net, kept[1] = wheel, kept[2] = back, kept[3] = aux, kept[4] = unmet, kept[5] = peak;
}

int main(int count, char **arguments) {
  int rounds = count == 2 ? atoi(arguments[1]) : 1, rows = 0;
  while (rows < MOST_ROWS && scanf("%lf %lf %lf", t + rows, v + rows, grade + rows) == 3) rows++;
  clock_t began = clock();
  for (int round = 0; round < rounds; round++) follow(rows, 420);
  printf("%.4g %.6f\n", (rows - 1.) * rounds * CLOCKS_PER_SEC / (double)(clock() - began), kept[0] / 3600);
}
