/* The events of the launches in flight. Their times are added up as they are released. */
#pragma once

#include <pthread.h>

#include "driver.h"

/* Mali's driver runs out of memory when launches pile up. */
enum { MOST_IN_FLIGHT = 32, WATCH_INTERVAL_MS = 50 };

static struct {
  cl_event events[MOST_IN_FLIGHT];
  uint64_t added, retired, launches_per_run;
  cl_ulong start_ns, end_ns;
  int64_t busy_ns;
  int is_unstamped, is_watched;
  unsigned running_ms;
} window;

/* Held to change which events are in the window, and by the watcher while it looks or speaks. */
static pthread_mutex_t window_lock = PTHREAD_MUTEX_INITIALIZER;

static cl_event event_number(uint64_t number) { return window.events[number % MOST_IN_FLIGHT]; }

static cl_int status_of(cl_event event) {
  cl_int status = 0;
  const cl_int code = clGetEventInfo(event, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof status, &status, NULL);
  return code == CL_SUCCESS ? status : code;
}

static cl_ulong stamp(cl_event event, cl_uint which) {
  cl_ulong time = 0;
  if (clGetEventProfilingInfo(event, which, sizeof time, &time, NULL) != CL_SUCCESS) window.is_unstamped = 1;
  return time;
}

static void open_window(uint64_t launches_per_run, int is_watched) {
  pthread_mutex_lock(&window_lock);
  memset(&window, 0, sizeof window);
  window.launches_per_run = launches_per_run;
  window.is_watched = is_watched;
  pthread_mutex_unlock(&window_lock);
}

static cl_event take_oldest(void) {
  pthread_mutex_lock(&window_lock);
  const cl_event event = event_number(window.retired++);
  pthread_mutex_unlock(&window_lock);
  return event;
}

static void retire_oldest(void) {
  const uint64_t place = window.retired % window.launches_per_run;
  const cl_event event = take_oldest();
  const cl_int status = status_of(event);
  /* A kernel that the device gave up on may show only here: clFinish need not report it. */
  if (status < 0) check("The kernel", status);
  if (place == 0) window.start_ns = stamp(event, CL_PROFILING_COMMAND_START);
  if (place == window.launches_per_run - 1) {
    window.end_ns = stamp(event, CL_PROFILING_COMMAND_END);
    window.busy_ns += (int64_t)(window.end_ns - window.start_ns);
  }
  INVOKE(clReleaseEvent, event);
}

/* When the window is full it waits for the older half, while the newer keeps the device busy. */
static void add_event(cl_event event) {
  pthread_mutex_lock(&window_lock);
  window.events[window.added++ % MOST_IN_FLIGHT] = event;
  pthread_mutex_unlock(&window_lock);
  if (window.added - window.retired < MOST_IN_FLIGHT) return;
  const cl_event middle = event_number(window.retired + MOST_IN_FLIGHT / 2 - 1);
  INVOKE(clFlush, opened.queue);
  INVOKE(clWaitForEvents, 1, &middle);
  for (int i = 0; i < MOST_IN_FLIGHT / 2; i++) retire_oldest();
}

/* Launches ahead of one that failed must not run on into the next request. */
static void abandon_events(void) {
  if (window.retired < window.added) clFinish(opened.queue);
  while (window.retired < window.added) clReleaseEvent(take_oldest());
}

static int any_running(void) {
  for (uint64_t number = window.retired; number < window.added; number++) {
    if (status_of(event_number(number)) == CL_RUNNING) return 1;
  }
  return 0;
}

/* A thread. PoCL generates code at a kernel's first launch, before the event counts as running. */
__attribute__((noreturn)) static void watch_events(void) {
  for (char notice[64];;) {
    usleep(WATCH_INTERVAL_MS * 1000);
    pthread_mutex_lock(&window_lock);
    if (window.is_watched && any_running()) {
      snprintf(notice, sizeof notice, "{\"runningMs\":%u}", window.running_ms += WATCH_INTERVAL_MS);
      send_frame(notice, (bytes){NULL, 0});
    }
    pthread_mutex_unlock(&window_lock);
  }
}
