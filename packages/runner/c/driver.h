/* Finds and loads the vendor's library, lists its devices and opens one. */
#pragma once

#include <dlfcn.h>

#include "frames.h"
#include "json.h"

enum { MOST_HANDLES = 64 };

static const char sphal_prefix[] = "sphal+";

static struct {
  cl_device_id device;
  cl_context context;
  cl_command_queue queue;
  size_t alignment; /* Where a sub-buffer may start. */
} opened;

static void require_device(void) {
  if (!opened.queue) refuse("no device is open");
}

static size_t put_words(char *text, const char *separators) {
  size_t count = 0;
  for (char *rest, *word; (word = strtok_r(count ? NULL : text, separators, &rest)); count++)
    put_text(NULL, word);
  return count;
}

static void put_android_libraries(void) {
  static const char *const files[] = {"libOpenCL.so", "libOpenCL_adreno.so", "egl/libGLES_mali.so",
                                      "libPVROCL.so"};
  static const char *const roots[] = {"/vendor", "/system/vendor", "/system"};
  static const char *const last[] = {"libmali.so", "libOpenCL-pixel.so", "libOpenCL-car.so"};
  put_text(NULL, files[0]);
  for (size_t i = 0; i < 4 * 3; i++) {
    put_key(NULL);
    put("\"%s/%s/%s\"", roots[i % 3], sizeof(void *) == 8 ? "lib64" : "lib", files[i / 3]);
  }
  for (size_t i = 0; i < 3; i++) put_text(NULL, last[i]);
  put(",\"%slibOpenCL.so\",\"%slibOpenCL-pixel.so\"", sphal_prefix, sphal_prefix);
}

static void answer_libraries(const json *request, bytes payload) {
  const char *chosen = getenv("TUNEFARM_OPENCL_LIBRARY");
  put_json("libraries", "[");
  if (!chosen || put_words(strcpy(scratch(strlen(chosen) + 1), chosen), ":") == 0) {
    if (getenv("ANDROID_ROOT") && getenv("ANDROID_DATA")) put_android_libraries();
    else put("\"libOpenCL.so.1\",\"libOpenCL.so\",\"libmali.so.1\",\"libmali.so\"");
  }
  put("]");
}

/* Android hides vendors' libraries from some processes, and this is its way in for them. */
static void *load_sphal(const char *name) {
  void *support = dlopen("libvndksupport.so", RTLD_NOW);
  void *(*load)(const char *, int) = support ? dlsym(support, "android_load_sphal_library") : NULL;
  if (!load) refuse("%s", dlerror());
  void *library = load(name, RTLD_NOW);
  if (!library) refuse("the vendor's namespace has no %s", name);
  return library;
}

static void load_driver(const char *name) {
  const size_t prefix = strlen(sphal_prefix);
  void *library = strncmp(name, sphal_prefix, prefix) ? dlopen(name, RTLD_NOW) : load_sphal(name + prefix);
  if (!library) refuse("%s", dlerror());
  /* Older Pixels' drivers must be switched on, and hand out their functions one by one. */
  void *(*pointer_to)(const char *) = dlsym(library, "loadOpenCLPointer");
  void (*enable)(void) = dlsym(library, "enableOpenCL");
  if (pointer_to && enable) enable();
#define BIND(result, call, ...)                                \
  call = pointer_to ? pointer_to(#call) : dlsym(library, #call); \
  if (!call) refuse("the library has no " #call);
  RUNNER_CALLS(BIND)
}

typedef struct device_list {
  cl_platform_id platforms[MOST_HANDLES];
  cl_device_id ids[MOST_HANDLES];
  size_t count;
} device_list;

static device_list devices_of(const json *request) {
  device_list found = {0};
  cl_platform_id platforms[MOST_HANDLES];
  cl_uint platform_count = 0;
  load_driver(text_at(request, "library"));
  INVOKE(clGetPlatformIDs, MOST_HANDLES, platforms, &platform_count);
  for (cl_uint i = 0; i < platform_count && i < MOST_HANDLES; i++) {
    const cl_uint room = (cl_uint)(MOST_HANDLES - found.count);
    cl_uint count = 0;
    /* A driver that is installed without its hardware must not hide the other platforms. */
    if (clGetDeviceIDs(platforms[i], CL_DEVICE_TYPE_ALL, room, found.ids + found.count, &count)) continue;
    for (cl_uint j = 0; j < count && j < room; j++) found.platforms[found.count++] = platforms[i];
  }
  return found;
}

static void put_device(const char *key, cl_device_id id) {
  static const char *const types[] = {"cpu", "gpu", "accelerator"};
  tf_device device;
  tf_error error;
  if (tf_describe_device(id, &device, &error)) check("clGetDeviceInfo", error.driver_code);
  put_json(key, "{");
  put_text("api", device.api);
  put_text("vendor", device.vendor);
  put_text("name", device.name);
  put_text("version", device.version);
  put_text("cVersion", device.c_version);
  put_text("driverVersion", device.driver_version);
  put_text("type", types[device.type]);
  put_number("computeUnits", device.compute_units);
  put_number("clockMHz", device.clock_mhz);
  put_number("maxWorkGroupSize", device.max_work_group_size);
  put_number("maxWorkItemSizeX", device.max_work_item_size_x);
  put_number("maxWorkItemSizeY", device.max_work_item_size_y);
  put_number("maxWorkItemSizeZ", device.max_work_item_size_z);
  put_number("localMemSize", device.local_mem_size);
  put_flag("localMemDedicated", device.local_mem_dedicated);
  put_number("globalMemSize", device.global_mem_size);
  put_number("maxMemAllocSize", device.max_mem_alloc_size);
  put_number("maxConstantBufferSize", device.max_constant_buffer_size);
  put_number("nativeVectorWidth", device.native_vector_width);
  put_flag("imageSupport", device.image_support);
  put_number("image2dMaxWidth", device.image2d_max_width);
  put_number("image2dMaxHeight", device.image2d_max_height);
  put_flag("fp16", device.fp16);
  put_flag("fp64", device.fp64);
  char *extensions = tf__device_text(id, CL_DEVICE_EXTENSIONS);
  put_json("extensions", "[");
  if (extensions) put_words(extensions, " \t\r\n");
  put("]}");
  free(extensions);
}

static int has_extension(cl_device_id id, const char *name) {
  char *extensions = tf__device_text(id, CL_DEVICE_EXTENSIONS);
  const int found = extensions && strstr(extensions, name);
  free(extensions);
  return found;
}

/* The PCI bus of a card with memory of its own; else negative. */
static int card_bus(cl_device_id id) {
  cl_uint words[6] = {0};
  if (tf__device_number(id, CL_DEVICE_HOST_UNIFIED_MEMORY) != 0) return -1;
  if (has_extension(id, "cl_khr_pci_bus_info"))
    return clGetDeviceInfo(id, CL_DEVICE_PCI_BUS_INFO_KHR, 16, words, NULL) ? -1 : (int)words[1];
  if (has_extension(id, "cl_nv_device_attribute_query"))
    return clGetDeviceInfo(id, CL_DEVICE_PCI_BUS_ID_NV, 4, words, NULL) ? -1 : (int)words[0];
  if (has_extension(id, "cl_amd_device_attribute_query"))
    return clGetDeviceInfo(id, CL_DEVICE_TOPOLOGY_AMD, 24, words, NULL) ? -1 : ((unsigned char *)words)[21];
  return -1;
}

static void answer_list(const json *request, bytes payload) {
  const device_list found = devices_of(request);
  put_json("devices", "[");
  for (size_t i = 0; i < found.count; i++) put_device(NULL, found.ids[i]);
  put("]");
  put_json("cards", "[");
  for (size_t i = 0; i < found.count; i++) {
    const int bus = card_bus(found.ids[i]);
    if (bus < 0) put_json(NULL, "null");
    else put_number(NULL, bus);
  }
  put("]");
}

static void answer_open(const json *request, bytes payload) {
  const device_list found = devices_of(request);
  const size_t index = size_at(request, "deviceIndex");
  if (index >= found.count) refuse("there is no device %zu", index);
  const intptr_t properties[] = {CL_CONTEXT_PLATFORM, (intptr_t)found.platforms[index], 0};
  cl_int code;
  opened.device = found.ids[index];
  opened.context = clCreateContext(properties, 1, &opened.device, NULL, NULL, &code);
  check("clCreateContext", code);
  opened.queue = clCreateCommandQueue(opened.context, opened.device, CL_QUEUE_PROFILING_ENABLE, &code);
  check("clCreateCommandQueue", code);
  opened.alignment = (size_t)tf__device_number(opened.device, CL_DEVICE_MEM_BASE_ADDR_ALIGN) / 8;
  put_device("device", opened.device);
}
