// An OpenCL library that passes each call on to the system's, and misbehaves as the environment tells it to.
// fault-driver.ts lists the variables.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OUT_OF_RESOURCES = -5, OUT_OF_HOST_MEMORY = -6, PROFILING_UNAVAILABLE = -7, NO_PLATFORM = -1001 };
enum { DEVICE_TYPE = 0x1000, DEVICE_NAME = 0x102b, DRIVER_VERSION = 0x102d, C_VERSION = 0x103d };
enum { EXTENSIONS = 0x1030, UNIFIED_MEMORY = 0x1035, BUS_NV = 0x4008, BUS_AMD = 0x4037, BUS_KHR = 0x410f };
enum { PROGRAM_SOURCE = 0x1164, KERNEL_PROGRAM = 0x1194, EVENT_START = 0x1282, EVENT_END = 0x1283 };
enum { MOST_EVENTS = 4096, MOST_SLOWDOWN = 50 };

static void *real(const char *name) {
  static void *library;
  if (!library) library = dlopen("libOpenCL.so.1", RTLD_NOW | RTLD_DEEPBIND);
  if (!library) abort();
  return dlsym(library, name);
}

// On 64-bit systems every parameter and result that we pass on travels as one word.
typedef uintptr_t word;
typedef word (*call)(word, word, word, word, word, word, word, word, word, word, word);
#define WORDS(a, b, c, d, e, f, g, h, i, j, k, ...) \
  (word)a, (word)b, (word)c, (word)d, (word)e, (word)f, (word)g, (word)h, (word)i, (word)j, (word)k
#define REAL(name, ...) ((call)real(#name))(WORDS(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0))
#define PASS_ON(name) \
  word name(word a, word b, word c, word d, word e, word f, word g, word h, word i, word j, word k) { \
    return REAL(name, a, b, c, d, e, f, g, h, i, j, k); \
  }

PASS_ON(clGetDeviceIDs) PASS_ON(clCreateContext) PASS_ON(clCreateCommandQueue)
PASS_ON(clCreateProgramWithSource) PASS_ON(clGetProgramBuildInfo) PASS_ON(clCreateKernel)
PASS_ON(clGetKernelInfo) PASS_ON(clGetKernelWorkGroupInfo) PASS_ON(clSetKernelArg) PASS_ON(clReleaseKernel)
PASS_ON(clCreateBuffer) PASS_ON(clCreateSubBuffer) PASS_ON(clCreateImage) PASS_ON(clCreateSampler)
PASS_ON(clEnqueueWriteBuffer) PASS_ON(clEnqueueReadBuffer) PASS_ON(clEnqueueWriteImage)
PASS_ON(clEnqueueReadImage) PASS_ON(clFlush) PASS_ON(clFinish) PASS_ON(clWaitForEvents) PASS_ON(clGetEventInfo)

static int is(const char *variable, const char *value) {
  return getenv(variable) && strcmp(getenv(variable), value) == 0;
}

static double number(const char *variable) { return getenv(variable) ? atof(getenv(variable)) : 0; }

static void note(const char *what) {
  FILE *log = getenv("FAULT_LOG") ? fopen(getenv("FAULT_LOG"), "a") : NULL;
  if (!log) return;
  fprintf(log, "%d %s\n", getpid(), what);
  fclose(log);
}

static int is_chosen(word program) {
  const char *marker = getenv("FAULT_MARKER");
  if (!marker) return 1;
  size_t size = 0;
  REAL(clGetProgramInfo, program, PROGRAM_SOURCE, 0, NULL, &size);
  char *source = calloc(size + 1, 1);
  REAL(clGetProgramInfo, program, PROGRAM_SOURCE, size, source, NULL);
  int chosen = strstr(source, marker) != NULL;
  free(source);
  return chosen;
}

static void kill_named_process(void) {
  FILE *file = fopen(getenv("FAULT_PID_FILE"), "r");
  int pid = 0;
  if (file && fscanf(file, "%d", &pid) == 1 && pid > 1) kill(pid, SIGKILL);
  if (file) fclose(file);
}

static int context_is_lost;

// Does what the variable says, and returns the error that the call should give, if any.
static int misbehave(const char *variable, word program) {
  if (!getenv(variable) || (program && !is_chosen(program))) return 0;
  const char *once = getenv("FAULT_ONCE_FILE");
  if (once && close(open(once, O_CREAT | O_EXCL | O_WRONLY, 0600)) != 0) return 0;
  note("fault");
  fprintf(stderr, "fault driver: %s\n", getenv(variable));
  if (is(variable, "abort")) abort();
  if (is(variable, "exit")) _exit(3);
  if (is(variable, "kill-self")) raise(SIGKILL);
  if (is(variable, "kill-pid")) kill_named_process();
  while (is(variable, "hang")) pause();
  if (is(variable, "lose-context")) context_is_lost = 1;
  return is(variable, "error") || context_is_lost ? OUT_OF_RESOURCES : 0;
}

int clGetPlatformIDs(word count, word platforms, word found) {
  return misbehave("FAULT_LIST", 0) ? NO_PLATFORM : REAL(clGetPlatformIDs, count, platforms, found);
}

int clGetDeviceInfo(word device, uint32_t fact, size_t size, void *value, size_t *needed) {
  const char *text = fact == DEVICE_NAME      ? getenv("FAULT_DEVICE_NAME")
                     : fact == DRIVER_VERSION ? getenv("FAULT_DRIVER_VERSION")
                     : fact == C_VERSION      ? getenv("FAULT_C_VERSION")
                     : fact == EXTENSIONS     ? getenv("FAULT_CARD_EXTENSION")
                                              : NULL;
  if (text) {
    if (needed) *needed = strlen(text) + 1;
    if (value) snprintf(value, size, "%s", text);
    return 0;
  }
  if (getenv("FAULT_CARD_EXTENSION") && (fact == UNIFIED_MEMORY || fact >= BUS_NV)) {
    unsigned char *answer = memset(value, 0, size);
    if (fact != UNIFIED_MEMORY) answer[fact == BUS_KHR ? 4 : fact == BUS_AMD ? 21 : 0] = 193;
    return 0;
  }
  int code = REAL(clGetDeviceInfo, device, fact, size, value, needed);
  if (fact == DEVICE_TYPE && value && is("FAULT_DEVICE_TYPE", "gpu")) *(uint64_t *)value = 4;
  return code;
}

int clBuildProgram(word program, word count, word devices, word options, word notify, word data) {
  note("build");
  int code = misbehave("FAULT_BUILD", program);
  if (!code) code = REAL(clBuildProgram, program, count, devices, options, notify, data);
  note("built");
  return code;
}

#define RELEASE(name) \
  int name(word handle) { return misbehave("FAULT_RELEASE", 0) ?: (int)REAL(name, handle); }
RELEASE(clReleaseContext) RELEASE(clReleaseCommandQueue) RELEASE(clReleaseProgram) RELEASE(clReleaseMemObject)

static int live_events;
static struct { word event; uint64_t extra_ns; } delays[MOST_EVENTS];

static uint64_t stamp(word event, uint32_t which) {
  uint64_t time = 0;
  REAL(clGetEventProfilingInfo, event, which, sizeof time, &time, NULL);
  return time;
}

// The launch really takes longer, so that the host's clock agrees with the event's.
static void slow_down(word event, word program) {
  static double factor = 1;
  if (factor < MOST_SLOWDOWN) factor *= 1 + number("FAULT_DRIFT");
  REAL(clWaitForEvents, 1, &event);
  double taken_ns = stamp(event, EVENT_END) - stamp(event, EVENT_START);
  double base_ns = getenv("FAULT_STEADY_MS") ? number("FAULT_STEADY_MS") * 1e6 : taken_ns;
  if (getenv("FAULT_MARKED_MS") && is_chosen(program)) base_ns = number("FAULT_MARKED_MS") * 1e6;
  int64_t extra_ns = base_ns * factor - taken_ns;
  if (extra_ns > 0) usleep(extra_ns / 1000);
  for (int i = 0; i < MOST_EVENTS; i++) {
    if (delays[i].event) continue;
    delays[i].event = event;
    delays[i].extra_ns = extra_ns;
    return;
  }
}

int clEnqueueNDRangeKernel(word queue, word kernel, word dimensions, word offset, word global, word local,
                           word waits, word wait_list, word *event) {
  word program = 0;
  REAL(clGetKernelInfo, kernel, KERNEL_PROGRAM, sizeof program, &program, NULL);
  note("launch");
  int code = context_is_lost ? OUT_OF_RESOURCES : misbehave("FAULT_LAUNCH", program);
  if (code) return code;
  if (getenv("FAULT_MAX_EVENTS") && live_events >= number("FAULT_MAX_EVENTS")) return OUT_OF_HOST_MEMORY;
  code = REAL(clEnqueueNDRangeKernel, queue, kernel, dimensions, offset, global, local, waits, wait_list, event);
  if (code || !event) return code;
  live_events++;
  if (getenv("FAULT_DRIFT")) slow_down(*event, program);
  return 0;
}

int clReleaseEvent(word event) {
  live_events--;
  for (int i = 0; i < MOST_EVENTS; i++)
    if (delays[i].event == event) delays[i].event = 0;
  return REAL(clReleaseEvent, event);
}

int clGetEventProfilingInfo(word event, uint32_t which, size_t size, uint64_t *time, word needed) {
  if (is("FAULT_EVENTS", "missing")) return PROFILING_UNAVAILABLE;
  if (is("FAULT_EVENTS", "zero")) which = EVENT_START;
  if (is("FAULT_EVENTS", "reversed")) which = which == EVENT_END ? EVENT_START : EVENT_END;
  int code = REAL(clGetEventProfilingInfo, event, which, size, time, needed);
  for (int i = 0; i < MOST_EVENTS && which == EVENT_END; i++)
    if (delays[i].event == event) *time += delays[i].extra_ns;
  if (is("FAULT_EVENTS", "slow")) *time = *time * 3 / 125;
  if (is("FAULT_EVENTS", "fast")) *time = *time * 125 / 3;
  // Beyond what a double holds exactly.
  if (is("FAULT_EVENTS", "huge")) *time += 0xf000000000000000;
  return code;
}

// Under the name libvndksupport.so, it stands for Android's loader.
void *android_load_sphal_library(const char *name, int flags) {
  return strcmp(name, "libOpenCL.so") == 0 ? dlopen("libOpenCL.so.1", flags) : NULL;
}

#ifdef PIXEL
static int enabled;

void enableOpenCL(void) { enabled = 1; }

void *loadOpenCLPointer(const char *name) { return enabled ? real(name) : NULL; }
#endif
