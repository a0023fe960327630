/* Builds a plan on the app's own context, and takes its buffers. Include OpenCL's header first. */
#if defined(CL_SUCCESS) && !defined(TUNEFARM_PREPARE_H)
#define TUNEFARM_PREPARE_H

#include "tunefarm_lookup.h"
#include "tunefarm_opencl.h"
#include "tunefarm_tiling.h"

/* The first and the last launch of one run. */
typedef struct tf_span {
  cl_event first, last;
} tf_span;

/* A plan that is ready to run, on one thread at a time. Apps may read the first three members. */
typedef struct tf_kernel {
  tf_choice choice;
  tf_tiling *tiling;      /* NULL unless it adapts. */
  size_t cached_programs; /* How many came from the cache, and needed no compiling. */
  tf_device device;
  char cache_directory[TF__PATH];
  cl_command_queue queue;
  cl_context context;
  cl_device_id id;
  cl_program *programs;
  cl_kernel *launches; /* A kernel object for each, so that arguments are set once. */
  cl_mem *memory;
  cl_sampler samplers[20]; /* By their settings. */
  int needs_setup;
  tf_span trial;
  tf_tile trial_tile;
} tf_kernel;

static inline void tf__release_span(tf_span *span) {
  if (span->first) clReleaseEvent(span->first);
  if (span->last) clReleaseEvent(span->last);
  span->first = span->last = NULL;
}

/* Runs that are still in the queue go on. It may be NULL. */
static inline void tf_release(tf_kernel *kernel) {
  if (!kernel) return;
  const tf_plan *plan = kernel->choice.plan;
  tf__release_span(&kernel->trial);
  for (size_t i = 0; kernel->launches && i < plan->launch_count; i++) {
    if (kernel->launches[i]) clReleaseKernel(kernel->launches[i]);
  }
  for (size_t i = 0; kernel->programs && i < plan->program_count; i++) {
    if (kernel->programs[i]) clReleaseProgram(kernel->programs[i]);
  }
  for (size_t i = 0; kernel->memory && i < plan->memory_count; i++) {
    if (kernel->memory[i]) clReleaseMemObject(kernel->memory[i]);
  }
  for (size_t i = 0; i < sizeof kernel->samplers / sizeof *kernel->samplers; i++) {
    if (kernel->samplers[i]) clReleaseSampler(kernel->samplers[i]);
  }
  if (kernel->queue) clReleaseCommandQueue(kernel->queue);
  free(kernel->launches);
  free(kernel->programs);
  free(kernel->memory);
  free(kernel->tiling);
  free(kernel);
}

static inline tf_status tf__set_argument(tf_kernel *kernel, size_t launch, size_t index, size_t size,
                                         const void *value, tf_error *error) {
  if (launch < kernel->choice.plan->setup_count) kernel->needs_setup = 1;
  return tf__check(error, "clSetKernelArg",
                   clSetKernelArg(kernel->launches[launch], (cl_uint)index, size, value));
}

/* It takes over one reference to the memory. */
static inline tf_status tf__bind(tf_kernel *kernel, size_t slot, cl_mem memory, tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  if (kernel->memory[slot]) clReleaseMemObject(kernel->memory[slot]);
  kernel->memory[slot] = memory;
  for (size_t launch = 0; launch < plan->launch_count; launch++) {
    for (size_t i = 0; i < plan->launches[launch].argument_count; i++) {
      const tf_argument *argument = &plan->launches[launch].arguments[i];
      if (argument->kind != TF_MEMORY || (size_t)argument->values[0].value != slot) continue;
      if (tf__set_argument(kernel, launch, i, sizeof memory, &memory, error)) return TF_DRIVER_ERROR;
    }
  }
  return TF_OK;
}

/* Gives one of the plan's buffers or images. Give it again when the plan's setup must see new content. */
static inline tf_status tf_set_memory(tf_kernel *kernel, const char *name, cl_mem memory, tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  for (size_t slot = 0; slot < plan->memory_count; slot++) {
    if (plan->memory[slot].role == TF_SCRATCH || strcmp(plan->memory[slot].name, name) != 0) continue;
    const tf_status status = tf__check_memory(&kernel->choice, &plan->memory[slot], memory, error);
    if (status != TF_OK) return status;
    clRetainMemObject(memory);
    return tf__bind(kernel, slot, memory, error);
  }
  return TF__FAIL(error, TF_BAD_REQUEST, "%s takes no buffer or image named \"%s\".",
                  kernel->choice.operation, name);
}

/* Replaces the value that a scalar argument was timed with. */
static inline tf_status tf_set_scalar(tf_kernel *kernel, const char *name, size_t size, const void *value,
                                      tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  int found = 0;
  for (size_t launch = 0; launch < plan->launch_count; launch++) {
    for (size_t i = 0; i < plan->launches[launch].argument_count; i++) {
      const tf_argument *argument = &plan->launches[launch].arguments[i];
      if (!argument->name || strcmp(argument->name, name) != 0) continue;
      if (size != tf__scalar_bytes(argument)) {
        return TF__FAIL(error, TF_BAD_REQUEST, "\"%s\" takes %d bytes, not %d.", name,
                        (int)tf__scalar_bytes(argument), (int)size);
      }
      if (tf__set_argument(kernel, launch, i, size, value, error)) return TF_DRIVER_ERROR;
      found = 1;
    }
  }
  return found ? TF_OK
               : TF__FAIL(error, TF_BAD_REQUEST, "%s takes no scalar named \"%s\".", kernel->choice.operation,
                          name);
}

static inline tf_status tf__build(tf_kernel *kernel, size_t index, tf_error *error) {
  const tf_program *program = &kernel->choice.plan->programs[index];
  char path[TF__PATH], *text = tf_program_text(&kernel->choice, program);
  tf_status status = TF_OK;
  if (!text) return TF__NO_MEMORY(error);
  const uint64_t key = tf__hash_text(tf__hash_text(tf__device_hash(&kernel->device), program->options), text);
  tf__cache_path(path, kernel->cache_directory, key, "bin");
  kernel->programs[index] = tf__load_binary(kernel->context, kernel->id, path, program->options);
  if (kernel->programs[index]) kernel->cached_programs++;
  else {
    status = tf__build_source(kernel->context, kernel->id, text, program->options, &kernel->programs[index],
                              error);
    if (status == TF_OK) tf__save_binary(kernel->programs[index], kernel->id, path);
  }
  free(text);
  return status;
}

static inline tf_status tf__set_own_argument(tf_kernel *kernel, size_t launch, size_t index,
                                             tf_error *error) {
  const tf_argument *argument = &kernel->choice.plan->launches[launch].arguments[index];
  const tf_number *values = argument->values;
  unsigned char bytes[128];
  cl_int code = CL_SUCCESS;
  if (argument->kind == TF_MEMORY) return TF_OK;
  if (argument->kind == TF_LOCAL)
    return tf__set_argument(kernel, launch, index, tf__count(&kernel->choice, values), NULL, error);
  if (argument->kind == TF_SCALAR) {
    tf__encode_scalar(&kernel->choice, argument, bytes);
    return tf__set_argument(kernel, launch, index, tf__scalar_bytes(argument), bytes, error);
  }
  cl_sampler *sampler =
      &kernel->samplers[(size_t)(4 * values[1].value + 2 * values[0].value + values[2].value)];
  if (!*sampler) *sampler = tf__create_sampler(kernel->context, argument, &code);
  if (tf__check(error, "clCreateSampler", code)) return TF_DRIVER_ERROR;
  return tf__set_argument(kernel, launch, index, sizeof *sampler, sampler, error);
}

static inline tf_status tf__create_launch(tf_kernel *kernel, size_t index, tf_error *error) {
  const tf_launch *launch = &kernel->choice.plan->launches[index];
  cl_int code;
  kernel->launches[index] = clCreateKernel(kernel->programs[launch->program], launch->kernel, &code);
  tf_status status = tf__check(error, "clCreateKernel", code);
  for (size_t i = 0; status == TF_OK && i < launch->argument_count; i++)
    status = tf__set_own_argument(kernel, index, i, error);
  return status;
}

static inline tf_status tf__queue_fact(cl_command_queue queue, cl_command_queue_info fact, size_t size,
                                       void *value, tf_error *error) {
  return tf__check(error, "clGetCommandQueueInfo", clGetCommandQueueInfo(queue, fact, size, value, NULL));
}

static inline tf_status tf__take_queue(tf_kernel *kernel, cl_command_queue queue, tf_error *error) {
  cl_command_queue_properties properties = 0;
  if (tf__queue_fact(queue, CL_QUEUE_CONTEXT, sizeof kernel->context, &kernel->context, error) ||
      tf__queue_fact(queue, CL_QUEUE_DEVICE, sizeof kernel->id, &kernel->id, error) ||
      tf__queue_fact(queue, CL_QUEUE_PROPERTIES, sizeof properties, &properties, error)) {
    return TF_DRIVER_ERROR;
  }
  if (properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE)
    return TF__FAIL(error, TF_BAD_REQUEST, "A plan needs a queue that runs in order.");
  clRetainCommandQueue(queue);
  kernel->queue = queue;
  return tf_describe_device(kernel->id, &kernel->device, error);
}

static inline tf_status tf__create_parts(tf_kernel *kernel, tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  tf_status status = TF_OK;
  kernel->programs = (cl_program *)calloc(plan->program_count, sizeof(cl_program));
  kernel->launches = (cl_kernel *)calloc(plan->launch_count, sizeof(cl_kernel));
  kernel->memory = (cl_mem *)calloc(plan->memory_count + 1, sizeof(cl_mem));
  if (!kernel->programs || !kernel->launches || !kernel->memory) return TF__NO_MEMORY(error);
  for (size_t i = 0; status == TF_OK && i < plan->program_count; i++) status = tf__build(kernel, i, error);
  for (size_t i = 0; status == TF_OK && i < plan->launch_count; i++)
    status = tf__create_launch(kernel, i, error);
  for (size_t i = 0; status == TF_OK && i < plan->memory_count; i++) {
    if (plan->memory[i].role != TF_SCRATCH) continue;
    cl_mem scratch = tf_create_memory(kernel->context, &kernel->choice, &plan->memory[i], error);
    status = scratch ? tf__bind(kernel, i, scratch, error) : TF_DRIVER_ERROR;
  }
  return status;
}

/* Builds the choice's plan for the queue. Binaries are kept in the directory, which must exist or be NULL.
 * NULL on failure. */
static inline tf_kernel *tf_prepare(cl_command_queue queue, const tf_choice *choice,
                                    const char *cache_directory, tf_error *error) {
  if (!choice->plan) {
    tf__describe_error(error, TF_BAD_REQUEST, "The choice has no plan: its lookup failed.");
    return NULL;
  }
  tf_kernel *kernel = (tf_kernel *)calloc(1, sizeof *kernel);
  if (!kernel) {
    tf__describe_error(error, TF_OUT_OF_MEMORY, "Out of memory.");
    return NULL;
  }
  kernel->choice = *choice;
  kernel->needs_setup = 1;
  if (cache_directory && strlen(cache_directory) < TF__PATH) strcpy(kernel->cache_directory, cache_directory);
  if (tf__take_queue(kernel, queue, error) == TF_OK && tf__create_parts(kernel, error) == TF_OK)
    return kernel;
  tf_release(kernel);
  return NULL;
}

/* tf_describe_device, tf_lookup and tf_prepare in one. NULL on failure. */
static inline tf_kernel *tf_open(const tf_bundle *bundle, cl_command_queue queue, const char *operation,
                                 const char *problem, const char *cache_directory, tf_error *error) {
  cl_device_id id = NULL;
  tf_device device;
  tf_choice choice;
  if (tf__queue_fact(queue, CL_QUEUE_DEVICE, sizeof id, &id, error) ||
      tf_describe_device(id, &device, error) ||
      tf_lookup(bundle, &device, operation, problem, &choice, error)) {
    return NULL;
  }
  return tf_prepare(queue, &choice, cache_directory, error);
}

#endif
