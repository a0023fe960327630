/* Builds programs, and describes their kernels. */
#pragma once

#include "driver.h"
#include "held.h"

enum { MOST_LOG_BYTES = 16000 };

typedef struct kernel {
  cl_kernel handle;
  const void *last_launch; /* Within one run: the launch whose arguments it has. */
  struct kernel *next;
  char name[];
} kernel;

typedef struct program {
  cl_program handle;
  kernel *kernels;
} program;

static void release_program(void *content) {
  program *built = content;
  for (kernel *next, *each = built->kernels; each; each = next) {
    next = each->next;
    INVOKE(clReleaseKernel, each->handle);
    free(each);
  }
  INVOKE(clReleaseProgram, built->handle);
  free(built);
}

static const char *joined_options(const json *options) {
  size_t length = 1;
  EACH(option, options) length += option->text ? strlen(option->text) + 1 : 0;
  char *joined = scratch(length);
  EACH(option, options) {
    if (option->text) strcat(strcat(joined, *joined ? " " : ""), option->text);
  }
  return joined;
}

/* Keeps both ends: the first error is the cause, but warnings may push it far down. */
static const char *build_log(cl_program handle) {
  const int half = MOST_LOG_BYTES / 2, room = MOST_LOG_BYTES + 64;
  size_t size = 0;
  INVOKE(clGetProgramBuildInfo, handle, opened.device, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
  char *log = scratch(size + 1);
  if (size > 0) INVOKE(clGetProgramBuildInfo, handle, opened.device, CL_PROGRAM_BUILD_LOG, size, log, NULL);
  const size_t length = strlen(log);
  if (length <= MOST_LOG_BYTES) return log;
  char *ends = scratch(room);
  snprintf(ends, room, "%.*s\n[%zu characters left out]\n%s", half, log, length - MOST_LOG_BYTES,
           log + length - half);
  return ends;
}

/* NVIDIA calls a program with too much local memory an invalid binary. */
static int is_fault_of_program(cl_int code) {
  return code == CL_BUILD_PROGRAM_FAILURE || code == CL_INVALID_BINARY || code == CL_INVALID_BUILD_OPTIONS;
}

static void answer_build(const json *request, bytes source) {
  const char *options = joined_options(required(request, "options"));
  cl_program handle = NULL;
  tf_error error;
  require_device();
  const int built =
      tf__build_source(opened.context, opened.device, (char *)source.start, options, &handle, &error) == TF_OK;
  if (!built && !(handle && is_fault_of_program(error.driver_code)))
    check(handle ? "clBuildProgram" : "clCreateProgramWithSource", error.driver_code);
  const char *log = build_log(handle);
  put_flag("built", built);
  put_text("log", built || *log ? log : error.message);
  if (!built) {
    clReleaseProgram(handle);
    return;
  }
  program *kept = lasting(1, sizeof *kept);
  kept->handle = handle;
  keep(request, HELD_PROGRAM, kept, release_program);
}

/* For an object with "program" and "kernel". */
static kernel *kernel_of(const json *object) {
  program *built = find(object, "program", HELD_PROGRAM);
  const char *name = text_at(object, "kernel");
  cl_int code;
  for (kernel *each = built->kernels; each; each = each->next) {
    if (strcmp(each->name, name) == 0) return each;
  }
  const cl_kernel handle = clCreateKernel(built->handle, name, &code);
  check("clCreateKernel", code);
  kernel *made = lasting(1, sizeof *made + strlen(name) + 1);
  made->handle = handle;
  made->next = built->kernels;
  strcpy(made->name, name);
  return built->kernels = made;
}

static void put_group_fact(const char *key, const kernel *described, cl_uint fact) {
  cl_ulong value = 0;
  INVOKE(clGetKernelWorkGroupInfo, described->handle, opened.device, fact, sizeof value, &value, NULL);
  put_number(key, (double)value);
}

static void answer_describe(const json *request, bytes payload) {
  const kernel *described = kernel_of(request);
  cl_uint count = 0;
  INVOKE(clGetKernelInfo, described->handle, CL_KERNEL_NUM_ARGS, sizeof count, &count, NULL);
  put_number("argumentCount", count);
  put_json("resources", "{");
  put_text("kernel", described->name);
  put_group_fact("maxWorkGroupSize", described, CL_KERNEL_WORK_GROUP_SIZE);
  put_group_fact("preferredWorkGroupMultiple", described, CL_KERNEL_PREFERRED_WORK_GROUP_SIZE_MULTIPLE);
  put_group_fact("localMemBytes", described, CL_KERNEL_LOCAL_MEM_SIZE);
  put_group_fact("privateMemBytes", described, CL_KERNEL_PRIVATE_MEM_SIZE);
  put("}");
}
