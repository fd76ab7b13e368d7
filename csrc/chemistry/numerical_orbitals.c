/* Radial functions given as cubic splines on logarithmic grids. */
#include <math.h>

#include "support/error.h"

#define SPLINE_COEFFICIENTS 4

/* Tests before it computes, so that a host that traps invalid operations is not stopped. */
static trx_rc grid_position(double r, double first, double second, double* position) {
  if (!isgreater(first, 0) || !isgreater(second, first) || isinf(second)) {
    return trx_fail(TREXIO_INVALID_ARG_2, "a logarithmic grid must start above 0 and rise");
  }
  *position = r == 0 ? -HUGE_VAL : log(r / first) / log(second / first);
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_convert_nao_radius_64(double r, const double* grid_r, double* log_r_out) {
  REQUIRE(isgreaterequal(r, 0), 1);
  REQUIRE(grid_r, 2);
  REQUIRE(log_r_out, 3);
  return grid_position(r, grid_r[0], grid_r[1], log_r_out);
}

trexio_exit_code trexio_convert_nao_radius_32(float r, const float* grid_r, float* log_r_out) {
  double position;
  REQUIRE(grid_r, 2);
  REQUIRE(log_r_out, 3);
  TRY(trexio_convert_nao_radius_64(r, (const double[]){grid_r[0], grid_r[1]}, &position));
  *log_r_out = (float)position;
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_evaluate_nao_radial(int32_t shell_index, double r,
                                            const int32_t* grid_start, const int32_t* grid_size,
                                            const double* grid_r, const double* interpolator,
                                            const double* normalization, double* amplitude) {
  double x;
  REQUIRE(shell_index >= 0, 1);
  REQUIRE(isgreaterequal(r, 0), 2);
  REQUIRE(grid_start && grid_start[shell_index] >= 0, 3);
  REQUIRE(grid_size && grid_size[shell_index] >= 2, 4);
  REQUIRE(grid_r, 5);
  REQUIRE(interpolator, 6);
  REQUIRE(normalization, 7);
  REQUIRE(amplitude, 8);
  const int64_t start = grid_start[shell_index];
  if (grid_position(r, grid_r[start], grid_r[start + 1], &x) != TREXIO_SUCCESS)
    return TREXIO_INVALID_ARG_5;
  if (r == 0 || x >= grid_size[shell_index]) {
    *amplitude =
        r == 0 ? NAN : 0; /* the spline holds r times the function, which says nothing at 0 */
    return TREXIO_SUCCESS;
  }
  const int64_t segment = x > 0 ? (int64_t)x : 0;
  const double t = x - (double)segment;
  const double* c = interpolator + SPLINE_COEFFICIENTS * (start + segment);
  *amplitude = (c[0] + t * (c[1] + t * (c[2] + t * c[3]))) * normalization[shell_index] / r;
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_evaluate_nao_radial_all(int32_t shell_num, const int32_t* nucleus_index,
                                                const double* nucleus_coords,
                                                const int32_t* grid_start, const int32_t* grid_size,
                                                const double* grid_r, const double* interpolator,
                                                const double* normalization, double rx, double ry,
                                                double rz, double* amplitude) {
  REQUIRE(shell_num >= 0, 1);
  REQUIRE(nucleus_index, 2);
  REQUIRE(nucleus_coords, 3);
  REQUIRE(grid_start, 4);
  REQUIRE(grid_size, 5);
  REQUIRE(grid_r, 6);
  REQUIRE(interpolator, 7);
  REQUIRE(normalization, 8);
  REQUIRE(amplitude, 12);
  for (int32_t shell = 0; shell < shell_num; shell++) {
    REQUIRE(nucleus_index[shell] >= 0, 2);
    const double* centre = nucleus_coords + 3 * (int64_t)nucleus_index[shell];
    const double x = rx - centre[0], y = ry - centre[1], z = rz - centre[2];
    TRY(trexio_evaluate_nao_radial(shell, sqrt(x * x + y * y + z * z), grid_start, grid_size,
                                   grid_r, interpolator, normalization, &amplitude[shell]));
  }
  return TREXIO_SUCCESS;
}
