/* Launches groups of kernels, and times them. */
#pragma once

#include "events.h"
#include "memory.h"
#include "programs.h"

enum { MOST_LANES = 16 };

/* As clSetKernelArg takes it. */
typedef struct argument {
  size_t size;
  const void *value;
} argument;

typedef struct launch {
  kernel *kernel;
  cl_uint dimensions;
  size_t global[3], local[3];
  int has_local;
  argument *arguments;
  cl_uint argument_count;
} launch;

typedef struct group {
  size_t repeat, count;
  launch *launches;
} group;

static argument scalar_argument(const json *given) {
  tf_number lanes[MOST_LANES] = {{0}};
  tf_argument scalar = {.kind = TF_SCALAR, .type = type_of(given), .values = lanes};
  unsigned char *encoded = scratch(128);
  EACH(lane, required(given, "values")) {
    if (scalar.value_count == MOST_LANES) refuse("a vector has at most %d lanes", MOST_LANES);
    if (scalar.type < TF_HALF) lanes[scalar.value_count].text = lane->text;
    lanes[scalar.value_count++].value = lane->text ? strtod(lane->text, NULL) : lane->number;
  }
  tf__encode_scalar(&no_problem, &scalar, encoded);
  return (argument){tf__scalar_bytes(&scalar), encoded};
}

static argument sampler_argument(const json *given) {
  static const char *const modes[] = {"none", "clamp-to-edge", "clamp", "repeat", "mirrored-repeat", NULL};
  static const char *const filters[] = {"nearest", "linear", NULL};
  static cl_sampler samplers[2][5][2];
  const int normalized = flag_at(given, "normalizedCoordinates");
  const int mode = choice_at(given, "addressing", modes), filter = choice_at(given, "filter", filters);
  const tf_number settings[] = {{.value = normalized}, {.value = mode}, {.value = filter}};
  cl_sampler *sampler = &samplers[normalized][mode][filter];
  cl_int code = CL_SUCCESS;
  if (!*sampler) *sampler = tf__create_sampler(opened.context, &(tf_argument){.values = settings}, &code);
  check("clCreateSampler", code);
  return (argument){sizeof *sampler, sampler};
}

static argument argument_of(const json *given) {
  static const char *const kinds[] = {"memory", "local", "scalar", "sampler", NULL};
  switch (choice_at(given, "kind", kinds)) {
    case TF_MEMORY: return (argument){sizeof(cl_mem), &((memory *)find(given, "id", HELD_MEMORY))->handle};
    case TF_LOCAL: return (argument){size_at(given, "bytes"), NULL};
    case TF_SCALAR: return scalar_argument(given);
    default: return sampler_argument(given);
  }
}

static cl_uint read_sizes(const json *list, size_t sizes[3]) {
  cl_uint count = 0;
  if (list->count > 3) refuse("a launch has at most 3 dimensions");
  EACH(size, list) sizes[count++] = size_of(size->number);
  return count;
}

static launch launch_of(const json *given) {
  const json *arguments = required(given, "arguments"), *local = optional(given, "local");
  launch ready = {.kernel = kernel_of(given), .arguments = scratch(arguments->count * sizeof(argument))};
  ready.kernel->last_launch = NULL;
  ready.dimensions = read_sizes(required(given, "global"), ready.global);
  ready.has_local = local && read_sizes(local, ready.local) > 0;
  EACH(each, arguments) ready.arguments[ready.argument_count++] = argument_of(each);
  return ready;
}

static group group_of(const json *given) {
  const json *launches = required(given, "launches");
  group ready = {size_at(given, "repeat"), 0, scratch(launches->count * sizeof(launch))};
  EACH(each, launches) ready.launches[ready.count++] = launch_of(each);
  return ready;
}

/* It sets arguments only when they change. */
static void enqueue(const launch *ready) {
  kernel *const target = ready->kernel;
  cl_event event = NULL;
  cl_int code;
  for (cl_uint i = 0; target->last_launch != ready && i < ready->argument_count; i++) {
    code = clSetKernelArg(target->handle, i, ready->arguments[i].size, ready->arguments[i].value);
    if (code) refuse_with(code, "clSetKernelArg for argument %u of %s", i + 1, target->name);
  }
  target->last_launch = ready;
  code = clEnqueueNDRangeKernel(opened.queue, target->handle, ready->dimensions, NULL, ready->global,
                                ready->has_local ? ready->local : NULL, 0, NULL, &event);
  if (code) refuse_with(code, "clEnqueueNDRangeKernel of %s", target->name);
  add_event(event);
}

static void enqueue_group(const group *ready) {
  for (size_t round = 0; round < ready->repeat; round++) {
    for (size_t i = 0; i < ready->count; i++) enqueue(&ready->launches[i]);
  }
}

static double now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static void answer_run(const json *request, bytes payload) {
  const json *given = required(request, "groups");
  const size_t runs = size_at(request, "runs");
  group *groups = scratch(given->count * sizeof *groups);
  size_t count = 0;
  uint64_t launches_per_run = 0;
  require_device();
  EACH(each, given) groups[count++] = group_of(each);
  for (size_t i = 0; i < count; i++) launches_per_run += (uint64_t)groups[i].repeat * groups[i].count;

  open_window(launches_per_run, flag_at(request, "watch"));
  const double start_ms = now_ms();
  for (size_t run = 0; run < runs; run++) {
    for (size_t i = 0; i < count; i++) enqueue_group(&groups[i]);
  }
  INVOKE(clFinish, opened.queue);
  put_number("hostMs", now_ms() - start_ms);
  while (window.retired < window.added) retire_oldest();

  put_json("events", window.is_unstamped ? "null" : "{");
  if (window.is_unstamped) return;
  put_number("busyMs", (double)window.busy_ns / 1e6);
  put(",\"endNs\":\"%" PRIu64 "\"}", window.end_ns);
}
