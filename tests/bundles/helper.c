/* Runs the plans of helpers.test.ts through the C helper, and prints what happens. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include "bundle.h"

static cl_context context;
static cl_command_queue queue;
static tf_error error;

static void tell(tf_status status) {
  if (status != TF_OK) printf("%s\n", error.message);
}

static cl_mem give(tf_kernel *kernel, const char *name) {
  const tf_memory *memory = kernel->choice.plan->memory;
  while (strcmp(memory->name, name) != 0) memory++;
  cl_mem made = tf_create_memory(context, &kernel->choice, memory, &error);
  tell(tf_set_memory(kernel, name, made, &error));
  clReleaseMemObject(made);
  return made;
}

static void write_floats(cl_mem buffer, float first) {
  const float values[4] = {first, first, first, first};
  clEnqueueWriteBuffer(queue, buffer, CL_TRUE, 0, sizeof values, values, 0, NULL, NULL);
}

static void run_and_print(tf_kernel *kernel, cl_mem sums) {
  float values[4];
  tell(tf_run(kernel, NULL, &error));
  clEnqueueReadBuffer(queue, sums, CL_TRUE, 0, sizeof values, values, 0, NULL, NULL);
  printf("%.0f,%.0f,%.0f,%.0f\n", values[0], values[1], values[2], values[3]);
}

static void run_every_kind_of_argument(void) {
  const unsigned char pixels[16] = {0, 0, 0, 0, 255, 0, 0, 0, 0, 0, 0, 0, 255, 0, 0, 0};
  const size_t origin[3] = {0, 0, 0}, region[3] = {4, 1, 1};
  const float gain[2] = {0, 10};
  tf_kernel *kernel = tf_open(vectors_bundle(), queue, "k", "n=4", NULL, &error);
  tell(tf_run(kernel, NULL, &error));
  cl_mem sums = give(kernel, "sums"), weights = give(kernel, "weights"), mask = give(kernel, "mask");
  write_floats(sums, 1);
  write_floats(weights, 1);
  clEnqueueWriteImage(queue, mask, CL_TRUE, origin, region, 0, 0, pixels, 0, NULL, NULL);
  run_and_print(kernel, sums);
  write_floats(weights, 5);
  tell(tf_set_memory(kernel, "weights", weights, &error));
  tell(tf_set_scalar(kernel, "gain", sizeof gain, gain, &error));
  run_and_print(kernel, sums);

  cl_mem small = clCreateBuffer(context, 0, 12, NULL, NULL);
  tell(tf_set_memory(kernel, "sums", small, &error));
  tell(tf_set_memory(kernel, "mask", small, &error));
  tell(tf_set_memory(kernel, "packed", small, &error));
  tell(tf_set_scalar(kernel, "gain", sizeof *gain, gain, &error));
  tell(tf_adapt(kernel, &error));
  clReleaseMemObject(small);
  tf_release(kernel);
}

/* Nothing in the queue can run until the gate opens, so a call that waited would never return. */
static void adapt_behind_a_gate(void) {
  tf_kernel *kernel = tf_open(vectors_bundle(), queue, "heat", "width=16,height=4", NULL, &error);
  cl_event gate = clCreateUserEvent(context, NULL);
  give(kernel, "next");
  give(kernel, "plate");
  tell(tf_adapt(kernel, &error));
  clEnqueueBarrierWithWaitList(queue, 1, &gate, NULL);
  for (int call = 0; call < 20; call++) tell(tf_run(kernel, NULL, &error));
  printf("settled: %d\n", tf_tiling_settled(kernel->tiling));
  clSetUserEventStatus(gate, CL_COMPLETE);
  for (int call = 0; call < 100; call++) {
    tell(tf_run(kernel, NULL, &error));
    clFinish(queue);
  }
  printf("settled: %d\n", tf_tiling_settled(kernel->tiling));
  clReleaseEvent(gate);
  tf_release(kernel);
}

int main(void) {
  cl_platform_id platform;
  cl_device_id device;
  clGetPlatformIDs(1, &platform, NULL);
  clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL);
  context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
  queue = clCreateCommandQueue(context, device, CL_QUEUE_PROFILING_ENABLE, NULL);
  run_every_kind_of_argument();
  adapt_behind_a_gate();
  return 0;
}
