/*
 * Runs a tuned gemm and the heat kernel from a bundle, and checks both. See ../README.md.
 *   ./app [GEMM_SIZE] [PLATE_SIZE] [RUNS]
 */
#define CL_TARGET_OPENCL_VERSION 120
#ifdef __APPLE__
#include <OpenCL/cl.h>
#else
#include <CL/cl.h>
#endif

#include "example-kernels.h"

static cl_context context;
static cl_command_queue queue;
static tf_error error;
static const char *const cache_directory = ".";
static size_t cached_programs;

static void require(int holds, const char *message) {
  if (holds) return;
  fprintf(stderr, "%s\n", message);
  exit(1);
}

/* The first GPU, else the first device. */
static void open_device(void) {
  const cl_device_type types[] = {CL_DEVICE_TYPE_GPU, CL_DEVICE_TYPE_ALL};
  cl_platform_id platforms[16];
  cl_device_id device = NULL;
  cl_uint count = 0;
  clGetPlatformIDs(16, platforms, &count);
  for (int type = 0; type < 2; type++) {
    for (cl_uint i = 0; !device && i < count && i < 16; i++)
      clGetDeviceIDs(platforms[i], types[type], 1, &device, NULL);
  }
  require(device != NULL, "There is no OpenCL device.");
  context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
  queue = clCreateCommandQueue(context, device, CL_QUEUE_PROFILING_ENABLE, NULL);
  require(queue != NULL, "The device cannot be opened.");
}

typedef struct square {
  float *host;
  cl_mem buffer;
  size_t bytes;
} square;

static square random_square(int side) {
  square made;
  made.bytes = (size_t)side * (size_t)side * sizeof(float);
  made.host = (float *)malloc(made.bytes);
  require(made.host != NULL, "Out of memory.");
  for (int i = 0; i < side * side; i++) made.host[i] = (float)(2.0 * rand() / RAND_MAX - 1);
  made.buffer = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, made.bytes, made.host, NULL);
  return made;
}

static void release_square(square made) {
  clReleaseMemObject(made.buffer);
  free(made.host);
}

static int by_value(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void time_and_read(tf_kernel *kernel, int runs, square output) {
  static const char *const sizes[] = {"tuned", "nearest", "guarded"};
  const tf_choice *choice = &kernel->choice;
  double *times = (double *)calloc((size_t)runs, sizeof *times);
  require(times != NULL, "Out of memory.");
  for (int run = 0; run < runs; run++) {
    tf_span span;
    require(tf_run(kernel, &span, &error) == TF_OK, error.message);
    times[run] = tf_finish(&span);
  }
  qsort(times, (size_t)runs, sizeof *times, by_value);
  printf("%s: %s match, %s size, %.4g ms", choice->operation, tf_match_name(choice->match),
         sizes[choice->size], times[runs / 2]);
  if (choice->time_ms > 0) printf(" (the farm: %.4g ms)", choice->time_ms);
  printf("\n");
  free(times);
  cached_programs += kernel->cached_programs;
  clEnqueueReadBuffer(queue, output.buffer, CL_TRUE, 0, output.bytes, output.host, 0, NULL, NULL);
}

static void multiply(int size, int runs) {
  const square a = random_square(size), b = random_square(size), c = random_square(size);
  char problem[64];
  snprintf(problem, sizeof problem, "m=%d,n=%d,k=%d", size, size, size);

  tf_kernel *gemm = tf_open(example_kernels_bundle(), queue, "gemm", problem, cache_directory, &error);
  require(gemm && !tf_set_memory(gemm, "a", a.buffer, &error) &&
              !tf_set_memory(gemm, "b", b.buffer, &error) && !tf_set_memory(gemm, "c", c.buffer, &error),
          error.message);
  time_and_read(gemm, runs, c);

  for (int check = 0; check < 2 * size; check++) {
    const int row = check / 2, column = check % 2 ? row : size - 1 - row;
    double sum = 0;
    for (int i = 0; i < size; i++) sum += (double)a.host[row * size + i] * b.host[i * size + column];
    require(fabs(sum - c.host[row * size + column]) < 1e-3, "gemm is wrong.");
  }
  tf_release(gemm);
  release_square(a);
  release_square(b);
  release_square(c);
}

static void spread_heat(int side, int runs) {
  const square plate = random_square(side), next = random_square(side);
  const float rate = 0.8f;
  char problem[64];
  snprintf(problem, sizeof problem, "width=%d,height=%d", side, side);

  tf_kernel *heat = tf_open(example_kernels_bundle(), queue, "heat", problem, cache_directory, &error);
  require(heat && !tf_set_memory(heat, "plate", plate.buffer, &error) &&
              !tf_set_memory(heat, "next", next.buffer, &error) &&
              !tf_set_scalar(heat, "rate", sizeof rate, &rate, &error),
          error.message);
  /* Where the farm has not timed this size on this device, the app's own calls find the tile. */
  if (heat->choice.time_ms == 0) require(tf_adapt(heat, &error) == TF_OK, error.message);
  time_and_read(heat, runs, next);

  for (int at = 0; at < side * side; at++) {
    const float *here = &plate.host[at];
    const int x = at % side, y = at / side, is_edge = x == 0 || y == 0 || x == side - 1 || y == side - 1;
    const double flow = is_edge ? 0 : here[-1] + here[1] + here[-side] + here[side] - 4 * *here;
    require(fabs(*here + rate / 4 * flow - next.host[at]) < 1e-3, "heat is wrong.");
  }
  if (heat->tiling) {
    const tf_tile best = tf_tiling_best(heat->tiling);
    printf("heat: adapted to tiles of %d by %d\n", (int)best.x, (int)best.y);
  }
  tf_release(heat);
  release_square(plate);
  release_square(next);
}

int main(int count, char **words) {
  const int size = count > 1 ? atoi(words[1]) : 256, side = count > 2 ? atoi(words[2]) : 1024;
  const int runs = count > 3 ? atoi(words[3]) : 30;
  require(size > 0 && size <= 16384 && side > 0 && side <= 16384 && runs > 0,
          "Usage: app [GEMM_SIZE] [PLATE_SIZE] [RUNS]");
  open_device();
  multiply(size, runs);
  spread_heat(side, runs);
  printf("Both are right. Programs from the cache: %d.\n", (int)cached_programs);
  clReleaseCommandQueue(queue);
  clReleaseContext(context);
  return 0;
}
