// IPOPT on the reference van's charging problem: multiple shooting, exact sparse Hessian, cold start.
// Each line of input is SOC, battery °C, cabin °C, cabin weight, N2, N1, and N1 loads in kW.
// Each line of output is the objective, the milliseconds of the solve, and IPOPT's status.
#include <IpStdCInterface.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

// A step's own variables: its inputs, its two slacks times the root of their weights, and the state after it.
enum { QB, QC, P, E1, E2, SOC, TB, TC, WIDTH, ROWS = 6, MOST = 700 };
static const double R = .2, COULOMBS = 3600 * 190., COP = 2.5, ALPHA = 1.5e4, B1 = 1e11;
static double start[3], b2, load[MOST], scale;
static int n1, n2;

// Sparse entries go through one function, which notes either where they are or what they are.
typedef struct { int count; Index *rows, *columns; Number *values; } Entries;
static void put(Entries *e, int row, int column, double value) {
  if (row < 0 || column < 0) return;
  if (e->values) e->values[e->count] = value;
  else if (e->rows) e->rows[e->count] = row, e->columns[e->count] = column;
  e->count++;
}
static void put_lower(Entries *e, int a, int b, double value) { put(e, a > b ? a : b, a > b ? b : a, value); }

static double evaluate(const double *x, double *gradient, double *g, Entries *jacobian, Entries *hessian, double sigma, const double *y) {
  const int length = WIDTH * (n1 + n2);
  double cost = ALPHA * n2 * x[length] * x[length];
  sigma *= scale;
  if (gradient) gradient[length] = scale * 2 * ALPHA * n2 * x[length];
  if (hessian) put(hessian, length, length, sigma * 2 * ALPHA * n2);
  for (int k = 0; k < n1 + n2; k++) {
    const int at = WIDTH * k, row = ROWS * k, dt_at = k < n1 ? -1 : length;
    const int s_at = k ? at - 3 : -1, b_at = k ? at - 2 : -1, c_at = k ? at - 1 : -1;
    const double *z = x + at, *state = k ? z - 3 : start, dt = k < n1 ? 30 : x[length];
    double u = 330 + 70 * state[0], kw = (k < n1 ? load[k] : .3) + (z[QB] + z[QC]) / COP - z[P];
    double w = sqrt(u * u - 4000 * R * kw), i = (u - w) / (2 * R), i_s = 70 * (1 - u / w) / (2 * R), i_p = 1000 / w;
    double battery = (i * i * R / 1000 + .04 * (38 - state[1]) - z[QB]) / 400, heat = 2 * i * R / 4e5;
    double cabin = (.47 + .06 * (38 - state[2]) + .05 * (25 - state[2]) - z[QC]) / 15, squares = z[QB] * z[QB] + z[QC] * z[QC];
    const double share[] = {1 / COP, 1 / COP, -1};
    cost += squares * dt / COP + (z[E1] * z[E1] + z[E2] * z[E2]) / scale;
    if (gradient) {
      for (int v = 0; v < WIDTH; v++) gradient[at + v] = v <= QC ? scale * 2 * z[v] * dt / COP : v == E1 || v == E2 ? 2 * z[v] : 0;
      gradient[length] += k < n1 ? 0 : scale * squares / COP;
    }
    if (g) {
      g[row] = state[0] - dt * i / COULOMBS - z[SOC], g[row + 1] = state[1] + dt * battery - z[TB], g[row + 2] = state[2] + dt * cabin - z[TC];
      g[row + 3] = z[TB] - z[E1] / sqrt(B1 * scale), g[row + 4] = z[TC] - z[E2] / sqrt(b2 * scale), g[row + 5] = z[QB] + z[QC];
    }
    if (jacobian) {
      put(jacobian, row, s_at, 1 - dt * i_s / COULOMBS), put(jacobian, row, dt_at, -i / COULOMBS);
      put(jacobian, row + 1, s_at, dt * heat * i_s), put(jacobian, row + 1, b_at, 1 - dt * 1e-4), put(jacobian, row + 1, dt_at, battery);
      put(jacobian, row + 2, c_at, 1 - dt * .11 / 15), put(jacobian, row + 2, at + QC, -dt / 15), put(jacobian, row + 2, dt_at, cabin);
      for (int v = QB; v <= P; v++) {
        put(jacobian, row, at + v, -dt * i_p * share[v] / COULOMBS);
        put(jacobian, row + 1, at + v, dt * (heat * i_p * share[v] - (v == QB) / 400.));
        put(jacobian, row + v, at + SOC + v, -1);
      }
      put(jacobian, row + 3, at + TB, 1), put(jacobian, row + 3, at + E1, -1 / sqrt(B1 * scale));
      put(jacobian, row + 4, at + TC, 1), put(jacobian, row + 4, at + E2, -1 / sqrt(b2 * scale));
      put(jacobian, row + 5, at + QB, 1), put(jacobian, row + 5, at + QC, 1);
    }
    if (hessian) {
      double first = -y[row] / COULOMBS + y[row + 1] * heat, second = y[row + 1] * 2 * R / 4e5, cube = w * w * w;
      put_lower(hessian, s_at, s_at, dt * (first * 4900 * (u * u / cube - 1 / w) / (2 * R) + second * i_s * i_s));
      put_lower(hessian, dt_at, s_at, first * i_s), put_lower(hessian, dt_at, b_at, -1e-4 * y[row + 1]), put_lower(hessian, dt_at, c_at, -.11 / 15 * y[row + 2]);
      for (int v = QB; v <= P; v++) {
        put_lower(hessian, at + v, s_at, dt * share[v] * (-first * 7e4 * u / cube + second * i_s * i_p));
        put_lower(hessian, dt_at, at + v, first * i_p * share[v] + (v == P ? 0 : sigma * 2 * z[v] / COP - (v == QB ? y[row + 1] / 400 : y[row + 2] / 15)));
        for (int o = QB; o <= v; o++)
          put(hessian, at + v, at + o, dt * (share[v] * share[o] * (first * 2e6 * R / cube + second * i_p * i_p) + (o == v && v != P) * sigma * 2 / COP));
      }
      put(hessian, at + E1, at + E1, 2 * sigma / scale), put(hessian, at + E2, at + E2, 2 * sigma / scale);
    }
  }
  return scale * cost;
}

static double guess[WIDTH * MOST + 1], zeros[ROWS * MOST];
static Bool f(Index n, Number *x, Bool fresh, Number *value, UserDataPtr data) { return !isnan(*value = evaluate(x, 0, 0, 0, 0, 0, 0)); }
static Bool df(Index n, Number *x, Bool fresh, Number *gradient, UserDataPtr data) { return !isnan(evaluate(x, gradient, 0, 0, 0, 0, 0)); }
static Bool g(Index n, Number *x, Bool fresh, Index m, Number *rows, UserDataPtr data) { return !isnan(evaluate(x, 0, rows, 0, 0, 0, 0)); }
static Bool dg(Index n, Number *x, Bool fresh, Index m, Index count, Index *rows, Index *columns, Number *values, UserDataPtr data) {
  return !isnan(evaluate(x ? x : guess, 0, 0, &(Entries){0, rows, columns, values}, 0, 0, 0));
}
static Bool h(Index n, Number *x, Bool fresh, Number sigma, Index m, Number *y, Bool new_y, Index count, Index *rows, Index *columns,
              Number *values, UserDataPtr data) {
  return !isnan(evaluate(x ? x : guess, 0, 0, 0, &(Entries){0, rows, columns, values}, sigma, y ? y : zeros));
}

int main(void) {
  static double low[WIDTH * MOST + 1], high[WIDTH * MOST + 1], g_low[ROWS * MOST], g_high[ROWS * MOST];
  while (scanf("%lf %lf %lf %lf %d %d", start, start + 1, start + 2, &b2, &n2, &n1) == 6 && n1 + n2 <= MOST) {
    for (int k = 0; k < n1; k++)
      if (scanf("%lf", load + k) != 1) return 2;
    const int steps = n1 + n2, length = WIDTH * steps;
    scale = n2 ? 1e-7 : 1;
    for (int k = 0; k < steps; k++) {
      const double least[] = {0, 0, 0, -1e20, -1e20, .1, 15, 23}, most[] = {2.905, 2.905, k < n1 ? 0 : 80, 1e20, 1e20, .9, 1e20, 1e20};
      const double usual[] = {2, 1.25, k < n1 ? 0 : 45, 0, 0, start[0] + (k < n1 ? 0 : (.6 - start[0]) * (k + 1 - n1) / n2), start[1], start[2]};
      const double top[] = {0, 0, 0, 35, 25, 3.5};
      for (int v = 0; v < WIDTH; v++) low[WIDTH * k + v] = least[v], high[WIDTH * k + v] = most[v], guess[WIDTH * k + v] = usual[v];
      for (int r = 0; r < ROWS; r++) g_low[ROWS * k + r] = r < 3 ? 0 : -1e20, g_high[ROWS * k + r] = top[r];
    }
    if (n2) low[length - 3] = high[length - 3] = .6;
    low[length] = 0, high[length] = n2 ? 120 : 0, guess[length] = n2 ? 6000 * (.6 - start[0]) / n2 : 0;

    Entries jacobian = {0}, hessian = {0};
    evaluate(guess, 0, 0, &jacobian, &hessian, 1, zeros);
    IpoptProblem problem = CreateIpoptProblem(length + 1, low, high, ROWS * steps, g_low, g_high, jacobian.count, hessian.count, 0, f, g, df, dg, h);
    AddIpoptIntOption(problem, "print_level", 0), AddIpoptStrOption(problem, "sb", "yes"), AddIpoptStrOption(problem, "mu_strategy", "monotone");
    double objective;
    clock_t began = clock();
    int status = IpoptSolve(problem, guess, 0, &objective, 0, 0, 0, 0);
    printf("%.10g %.3f %d\n", objective / scale, 1e3 * (clock() - began) / CLOCKS_PER_SEC, status);
    FreeIpoptProblem(problem);
  }
}
