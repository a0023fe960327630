/* Runs a prepared plan. Include OpenCL's header first. */
#if defined(CL_SUCCESS) && !defined(TUNEFARM_RUN_H)
#define TUNEFARM_RUN_H

#include "tunefarm_prepare.h"

/* Negative where the queue takes no times. */
static inline double tf__span_ms(const tf_span *span) {
  cl_ulong start = 0, end = 0;
  if (clGetEventProfilingInfo(span->first, CL_PROFILING_COMMAND_START, sizeof start, &start, NULL) !=
          CL_SUCCESS ||
      clGetEventProfilingInfo(span->last, CL_PROFILING_COMMAND_END, sizeof end, &end, NULL) != CL_SUCCESS) {
    return -1;
  }
  return end < start ? -1 : (double)(end - start) / 1e6;
}

/* Waits for a run and releases its events. Gives its time in milliseconds; negative without
 * CL_QUEUE_PROFILING_ENABLE. */
static inline double tf_finish(tf_span *span) {
  const double time_ms = span->last && clWaitForEvents(1, &span->last) == CL_SUCCESS ? tf__span_ms(span) : -1;
  tf__release_span(span);
  return time_ms;
}

/* From now on, tf_run searches for the best tile. The plan's spec must have "tiling: coalesced". */
static inline tf_status tf_adapt(tf_kernel *kernel, tf_error *error) {
  cl_command_queue_properties properties = 0;
  if (kernel->tiling) return TF_OK;
  if (tf__queue_fact(kernel->queue, CL_QUEUE_PROPERTIES, sizeof properties, &properties, error))
    return TF_DRIVER_ERROR;
  if (!(properties & CL_QUEUE_PROFILING_ENABLE))
    return TF__FAIL(error, TF_BAD_REQUEST, "Adapting needs a queue with CL_QUEUE_PROFILING_ENABLE.");
  tf_tiling *tiling = (tf_tiling *)malloc(sizeof *tiling);
  if (!tiling) return TF__NO_MEMORY(error);
  const tf_status status =
      tf_tiling_start(tiling, &kernel->choice, &kernel->device, kernel->cache_directory, error);
  if (status == TF_OK) kernel->tiling = tiling;
  else free(tiling);
  return status;
}

/* It only looks: waiting would drain the queue, and ruin short kernels that run many times. */
static inline void tf__collect_trial(tf_kernel *kernel) {
  cl_int state = -1;
  if (!kernel->trial.last) return;
  clGetEventInfo(kernel->trial.last, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof state, &state, NULL);
  if (state > CL_COMPLETE) return;
  tf_tiling_record(kernel->tiling, kernel->trial_tile, tf__span_ms(&kernel->trial));
  tf__release_span(&kernel->trial);
}

/* A tile of 0 by 0 leaves the global size as it was tuned. */
static inline tf_status tf__enqueue(tf_kernel *kernel, size_t index, tf_tile tile, cl_event *event,
                                    tf_error *error) {
  const tf_choice *choice = &kernel->choice;
  const tf_launch *launch = &choice->plan->launches[index];
  size_t global[3] = {1, 1, 1}, local[3] = {1, 1, 1};
  for (size_t axis = 0; axis < launch->dimensions && axis < 3; axis++) {
    global[axis] = tf__count(choice, &launch->global[axis]);
    if (launch->local) local[axis] = tf__count(choice, &launch->local[axis]);
    if (!launch->domain || !tile.x) continue;
    const size_t covered = local[axis] * (size_t)(axis == 0 ? tile.x : tile.y);
    global[axis] = (tf__count(choice, &launch->domain[axis]) + covered - 1) / covered * local[axis];
  }
  const cl_int code =
      clEnqueueNDRangeKernel(kernel->queue, kernel->launches[index], (cl_uint)launch->dimensions, NULL,
                             global, launch->local ? local : NULL, 0, NULL, event);
  return tf__check(error, "clEnqueueNDRangeKernel", code);
}

static inline tf_status tf__enqueue_steps(tf_kernel *kernel, tf_tile tile, tf_span *span, tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  size_t start = plan->setup_count;
  for (size_t i = 0; i < plan->step_count; start += plan->steps[i++].launch_count) {
    const tf_step *step = &plan->steps[i];
    const size_t total = tf__count(&kernel->choice, &step->repeat) * step->launch_count;
    for (size_t done = 0; done < total; done++) {
      const int is_last = i + 1 == plan->step_count && done + 1 == total;
      cl_event *event = !span ? NULL : is_last ? &span->last : !span->first ? &span->first : NULL;
      if (tf__enqueue(kernel, start + done % step->launch_count, tile, event, error)) return TF_DRIVER_ERROR;
    }
  }
  if (span && !span->first) clRetainEvent(span->first = span->last);
  return TF_OK;
}

static inline tf_status tf__set_up(tf_kernel *kernel, tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  const tf_tile as_tuned = {0, 0};
  for (size_t i = 0; i < plan->memory_count; i++) {
    if (!kernel->memory[i])
      return TF__FAIL(error, TF_BAD_REQUEST, "Give \"%s\" with tf_set_memory first.", plan->memory[i].name);
  }
  for (size_t i = 0; kernel->needs_setup && i < plan->setup_count; i++) {
    if (tf__enqueue(kernel, i, as_tuned, NULL, error)) return TF_DRIVER_ERROR;
  }
  kernel->needs_setup = 0;
  return TF_OK;
}

/* Puts one run in the queue, and does not wait. A span, where one is given, must go to tf_finish. */
static inline tf_status tf_run(tf_kernel *kernel, tf_span *span, tf_error *error) {
  tf_span events = {NULL, NULL};
  tf_tile tile = {0, 0};
  int is_trial = 0;
  if (span) *span = events;
  tf_status status = tf__set_up(kernel, error);
  if (status != TF_OK) return status;
  if (kernel->tiling) {
    tf__collect_trial(kernel);
    tile = tf_tiling_next(kernel->tiling);
    is_trial = kernel->tiling->awaited.x && !kernel->trial.last;
  }
  status = tf__enqueue_steps(kernel, tile, span || is_trial ? &events : NULL, error);
  if (status != TF_OK) {
    tf__release_span(&events);
    return status;
  }
  if (span) *span = events;
  if (!is_trial) return TF_OK;
  kernel->trial = events;
  kernel->trial_tile = tile;
  if (span) {
    clRetainEvent(events.first);
    clRetainEvent(events.last);
  }
  /* Else a driver may hold the trial back until the app next waits. */
  return tf__check(error, "clFlush", clFlush(kernel->queue));
}

#endif
