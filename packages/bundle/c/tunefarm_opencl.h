/* The pieces of a plan on OpenCL 1.2: devices, programs, memory and arguments. Include OpenCL's header first.
 */
#if defined(CL_SUCCESS) && !defined(TUNEFARM_OPENCL_H)
#define TUNEFARM_OPENCL_H

#include "tunefarm_cache.h"
#include "tunefarm_scalars.h"

static inline tf_status tf__check(tf_error *error, const char *call, cl_int code) {
  if (code == CL_SUCCESS) return TF_OK;
  tf__describe_error(error, TF_DRIVER_ERROR, "%s failed with OpenCL error %d.", call, (int)code);
  if (error) error->driver_code = code;
  return TF_DRIVER_ERROR;
}

/* The caller frees it. */
static inline char *tf__device_text(cl_device_id id, cl_device_info fact) {
  size_t size = 0;
  char *text = clGetDeviceInfo(id, fact, 0, NULL, &size) == CL_SUCCESS ? (char *)calloc(size + 1, 1) : NULL;
  if (text) clGetDeviceInfo(id, fact, size, text, NULL);
  return text;
}

static inline void tf__copy_device_text(cl_device_id id, cl_device_info fact, char *into, size_t room) {
  char *text = tf__device_text(id, fact);
  for (size_t i = 0; text && text[i] && i + 1 < room; i++) into[i] = text[i];
  free(text);
}

/* An unsigned integer of 32 or 64 bits; 0 where the driver does not say. */
static inline double tf__device_number(cl_device_id id, cl_device_info fact) {
  cl_ulong wide = 0;
  cl_uint narrow;
  size_t size = 0;
  if (clGetDeviceInfo(id, fact, sizeof wide, &wide, &size) != CL_SUCCESS) return 0;
  memcpy(&narrow, &wide, sizeof narrow);
  return size == sizeof narrow ? (double)narrow : (double)wide;
}

static inline tf_status tf_describe_device(cl_device_id id, tf_device *device, tf_error *error) {
  cl_device_type type = 0;
  size_t items[16] = {0};
  memset(device, 0, sizeof *device);
  if (tf__check(error, "clGetDeviceInfo", clGetDeviceInfo(id, CL_DEVICE_TYPE, sizeof type, &type, NULL)))
    return TF_DRIVER_ERROR;
  strcpy(device->api, "opencl");
  tf__copy_device_text(id, CL_DEVICE_VENDOR, device->vendor, sizeof device->vendor);
  tf__copy_device_text(id, CL_DEVICE_NAME, device->name, sizeof device->name);
  tf__copy_device_text(id, CL_DEVICE_VERSION, device->version, sizeof device->version);
  tf__copy_device_text(id, CL_DEVICE_OPENCL_C_VERSION, device->c_version, sizeof device->c_version);
  tf__copy_device_text(id, CL_DRIVER_VERSION, device->driver_version, sizeof device->driver_version);
  device->type = type & CL_DEVICE_TYPE_CPU ? TF_CPU : type & CL_DEVICE_TYPE_GPU ? TF_GPU : TF_ACCELERATOR;
  device->compute_units = tf__device_number(id, CL_DEVICE_MAX_COMPUTE_UNITS);
  device->clock_mhz = tf__device_number(id, CL_DEVICE_MAX_CLOCK_FREQUENCY);
  device->max_work_group_size = tf__device_number(id, CL_DEVICE_MAX_WORK_GROUP_SIZE);
  clGetDeviceInfo(id, CL_DEVICE_MAX_WORK_ITEM_SIZES, sizeof items, items, NULL);
  device->max_work_item_size_x = (double)items[0];
  device->max_work_item_size_y = (double)items[1];
  device->max_work_item_size_z = (double)items[2];
  device->local_mem_size = tf__device_number(id, CL_DEVICE_LOCAL_MEM_SIZE);
  device->local_mem_dedicated = tf__device_number(id, CL_DEVICE_LOCAL_MEM_TYPE) == CL_LOCAL;
  device->global_mem_size = tf__device_number(id, CL_DEVICE_GLOBAL_MEM_SIZE);
  device->max_mem_alloc_size = tf__device_number(id, CL_DEVICE_MAX_MEM_ALLOC_SIZE);
  device->max_constant_buffer_size = tf__device_number(id, CL_DEVICE_MAX_CONSTANT_BUFFER_SIZE);
  device->native_vector_width = tf__device_number(id, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT);
  device->image_support = tf__device_number(id, CL_DEVICE_IMAGE_SUPPORT) != 0;
  device->image2d_max_width = tf__device_number(id, CL_DEVICE_IMAGE2D_MAX_WIDTH);
  device->image2d_max_height = tf__device_number(id, CL_DEVICE_IMAGE2D_MAX_HEIGHT);
  char *extensions = tf__device_text(id, CL_DEVICE_EXTENSIONS);
  device->fp16 = extensions && strstr(extensions, "cl_khr_fp16");
  device->fp64 = extensions && strstr(extensions, "cl_khr_fp64");
  free(extensions);
  return TF_OK;
}

static inline cl_program tf__load_binary(cl_context context, cl_device_id id, const char *path,
                                         const char *options) {
  size_t size = 0;
  unsigned char *content = tf__read_cached(path, &size);
  const unsigned char *binary = content;
  cl_program program = binary ? clCreateProgramWithBinary(context, 1, &id, &size, &binary, NULL, NULL) : NULL;
  free(content);
  if (!program || clBuildProgram(program, 1, &id, options, NULL, NULL) == CL_SUCCESS) return program;
  clReleaseProgram(program);
  return NULL;
}

/* A program has a binary for each device of its context, and only ours was built. */
static inline void tf__save_binary(cl_program program, cl_device_id id, const char *path) {
  enum { most = 64 };
  cl_device_id ids[most] = {NULL};
  size_t sizes[most] = {0}, own = 0;
  unsigned char *binaries[most] = {NULL};
  if (!*path || clGetProgramInfo(program, CL_PROGRAM_DEVICES, sizeof ids, ids, NULL) != CL_SUCCESS) return;
  while (own < most && ids[own] != id) own++;
  if (own == most ||
      clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof sizes, sizes, NULL) != CL_SUCCESS)
    return;
  binaries[own] = sizes[own] > 0 ? (unsigned char *)malloc(sizes[own]) : NULL;
  if (binaries[own] &&
      clGetProgramInfo(program, CL_PROGRAM_BINARIES, sizeof binaries, binaries, NULL) == CL_SUCCESS) {
    tf__write_cached(path, binaries[own], sizes[own]);
  }
  free(binaries[own]);
}

/* Even when it fails, `built` may hold a program to release. */
static inline tf_status tf__build_source(cl_context context, cl_device_id id, const char *text,
                                         const char *options, cl_program *built, tf_error *error) {
  cl_int code;
  size_t size = 0;
  *built = clCreateProgramWithSource(context, 1, &text, NULL, &code);
  if (tf__check(error, "clCreateProgramWithSource", code)) return TF_DRIVER_ERROR;
  code = clBuildProgram(*built, 1, &id, options, NULL, NULL);
  if (code == CL_SUCCESS) return TF_OK;
  clGetProgramBuildInfo(*built, id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
  char *build_log = (char *)calloc(size + 1, 1);
  if (build_log) clGetProgramBuildInfo(*built, id, CL_PROGRAM_BUILD_LOG, size, build_log, NULL);
  tf__describe_error(error, TF_DRIVER_ERROR, "The program does not build (OpenCL error %d):\n%s", (int)code,
                     build_log ? build_log : "");
  if (error) error->driver_code = code;
  free(build_log);
  return TF_DRIVER_ERROR;
}

static inline cl_image_format tf__image_format(const tf_memory *memory) {
  static const cl_channel_type normalized[] = {CL_SNORM_INT8, CL_UNORM_INT8, CL_SNORM_INT16, CL_UNORM_INT16};
  static const cl_channel_type plain[] = {CL_SIGNED_INT8,
                                          CL_UNSIGNED_INT8,
                                          CL_SIGNED_INT16,
                                          CL_UNSIGNED_INT16,
                                          CL_SIGNED_INT32,
                                          CL_UNSIGNED_INT32,
                                          0,
                                          0,
                                          CL_HALF_FLOAT,
                                          CL_FLOAT,
                                          0};
  cl_image_format format;
  format.image_channel_order = memory->channels == 1 ? CL_R : memory->channels == 2 ? CL_RG : CL_RGBA;
  format.image_channel_data_type =
      memory->normalized && memory->type <= TF_USHORT ? normalized[memory->type] : plain[memory->type];
  return format;
}

/* A buffer or an image as the plan describes it. NULL on failure. */
static inline cl_mem tf_create_memory(cl_context context, const tf_choice *choice, const tf_memory *memory,
                                      tf_error *error) {
  static const cl_mem_object_type types[] = {CL_MEM_OBJECT_IMAGE1D, CL_MEM_OBJECT_IMAGE2D,
                                             CL_MEM_OBJECT_IMAGE3D};
  cl_int code;
  if (!memory->channels) {
    cl_mem buffer = clCreateBuffer(context, CL_MEM_READ_WRITE, tf_memory_bytes(choice, memory), NULL, &code);
    return tf__check(error, "clCreateBuffer", code) ? NULL : buffer;
  }
  const cl_image_format format = tf__image_format(memory);
  cl_image_desc shape;
  memset(&shape, 0, sizeof shape);
  shape.image_type = types[memory->dimensions - 1];
  shape.image_width = tf__count(choice, &memory->size[0]);
  shape.image_height = memory->dimensions > 1 ? tf__count(choice, &memory->size[1]) : 1;
  shape.image_depth = memory->dimensions > 2 ? tf__count(choice, &memory->size[2]) : 1;
  cl_mem image = clCreateImage(context, CL_MEM_READ_WRITE, &format, &shape, NULL, &code);
  return tf__check(error, "clCreateImage", code) ? NULL : image;
}

/* A kernel whose sizes are built in would write past the end of memory that is too small. */
static inline tf_status tf__check_memory(const tf_choice *choice, const tf_memory *memory, cl_mem given,
                                         tf_error *error) {
  static const cl_image_info sides[] = {CL_IMAGE_WIDTH, CL_IMAGE_HEIGHT, CL_IMAGE_DEPTH};
  cl_mem_object_type type = 0;
  size_t size = 0;
  if (tf__check(error, "clGetMemObjectInfo",
                clGetMemObjectInfo(given, CL_MEM_TYPE, sizeof type, &type, NULL)))
    return TF_DRIVER_ERROR;
  if ((type == CL_MEM_OBJECT_BUFFER) != !memory->channels) {
    return TF__FAIL(error, TF_BAD_REQUEST, "\"%s\" must be %s.", memory->name,
                    memory->channels ? "an image" : "a buffer");
  }
  if (!memory->channels) {
    clGetMemObjectInfo(given, CL_MEM_SIZE, sizeof size, &size, NULL);
    if (size >= tf_memory_bytes(choice, memory)) return TF_OK;
    return TF__FAIL(error, TF_BAD_REQUEST, "\"%s\" has %llu bytes, but needs %llu.", memory->name,
                    (unsigned long long)size, (unsigned long long)tf_memory_bytes(choice, memory));
  }
  for (size_t axis = 0; axis < memory->dimensions; axis++) {
    clGetImageInfo(given, sides[axis], sizeof size, &size, NULL);
    if (size == tf__count(choice, &memory->size[axis])) continue;
    return TF__FAIL(error, TF_BAD_REQUEST, "The image \"%s\" has a side of %llu, where the plan has %.0f.",
                    memory->name, (unsigned long long)size, tf_evaluate(choice, &memory->size[axis]));
  }
  return TF_OK;
}

/* Its successor needs OpenCL 2.0, which many phones lack. */
#ifdef __GNUC__
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#endif
static inline cl_sampler tf__create_sampler(cl_context context, const tf_argument *sampler, cl_int *code) {
  const cl_addressing_mode addressing = CL_ADDRESS_NONE + (cl_addressing_mode)sampler->values[1].value;
  const cl_filter_mode filter = sampler->values[2].value != 0 ? CL_FILTER_LINEAR : CL_FILTER_NEAREST;
  return clCreateSampler(context, sampler->values[0].value != 0, addressing, filter, code);
}
#ifdef __GNUC__
#pragma GCC diagnostic pop
#endif

#endif
