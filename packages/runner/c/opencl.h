/* OpenCL 1.2, as far as the runner and the plan helper use it. Its calls are pointers that driver.h fills in,
 * so building needs neither OpenCL's headers nor its library, which the NDK and most boards lack. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef int32_t cl_int;
typedef uint32_t cl_uint, cl_device_info, cl_image_info, cl_mem_object_type, cl_channel_type;
typedef uint32_t cl_addressing_mode, cl_filter_mode;
typedef uint64_t cl_ulong, cl_device_type;
typedef void *cl_platform_id, *cl_device_id, *cl_context, *cl_command_queue, *cl_program, *cl_kernel;
typedef void *cl_mem, *cl_sampler, *cl_event;

typedef struct {
  cl_uint image_channel_order, image_channel_data_type;
} cl_image_format;

typedef struct {
  cl_mem_object_type image_type;
  size_t image_width, image_height, image_depth, image_array_size, image_row_pitch, image_slice_pitch;
  cl_uint num_mip_levels, num_samples;
  cl_mem buffer;
} cl_image_desc;

#define CL_SUCCESS 0
#define CL_DEVICE_TYPE_ALL 0xffffffffu

/* clang-format off */
enum {
  CL_IMAGE_FORMAT_NOT_SUPPORTED = -10, CL_BUILD_PROGRAM_FAILURE = -11,
  CL_INVALID_BINARY = -42, CL_INVALID_BUILD_OPTIONS = -43,
  CL_TRUE = 1, CL_LOCAL = 1, CL_RUNNING = 1, CL_MEM_READ_WRITE = 1, CL_QUEUE_PROFILING_ENABLE = 2,
  CL_DEVICE_TYPE_CPU = 2, CL_DEVICE_TYPE_GPU = 4,

  CL_DEVICE_TYPE = 0x1000, CL_DEVICE_MAX_COMPUTE_UNITS = 0x1002, CL_DEVICE_MAX_WORK_GROUP_SIZE = 0x1004,
  CL_DEVICE_MAX_WORK_ITEM_SIZES = 0x1005, CL_DEVICE_MAX_CLOCK_FREQUENCY = 0x100c,
  CL_DEVICE_MAX_MEM_ALLOC_SIZE = 0x1010, CL_DEVICE_IMAGE2D_MAX_WIDTH = 0x1011,
  CL_DEVICE_IMAGE2D_MAX_HEIGHT = 0x1012, CL_DEVICE_IMAGE_SUPPORT = 0x1016,
  CL_DEVICE_MEM_BASE_ADDR_ALIGN = 0x1019, CL_DEVICE_GLOBAL_MEM_SIZE = 0x101f,
  CL_DEVICE_MAX_CONSTANT_BUFFER_SIZE = 0x1020, CL_DEVICE_LOCAL_MEM_TYPE = 0x1022,
  CL_DEVICE_LOCAL_MEM_SIZE = 0x1023, CL_DEVICE_NAME = 0x102b, CL_DEVICE_VENDOR = 0x102c,
  CL_DRIVER_VERSION = 0x102d, CL_DEVICE_VERSION = 0x102f, CL_DEVICE_EXTENSIONS = 0x1030,
  CL_DEVICE_HOST_UNIFIED_MEMORY = 0x1035, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT = 0x103a,
  CL_DEVICE_OPENCL_C_VERSION = 0x103d,
  CL_DEVICE_PCI_BUS_ID_NV = 0x4008, CL_DEVICE_TOPOLOGY_AMD = 0x4037, CL_DEVICE_PCI_BUS_INFO_KHR = 0x410f,

  CL_CONTEXT_PLATFORM = 0x1084, CL_R = 0x10b0, CL_RG = 0x10b2, CL_RGBA = 0x10b5,
  CL_SNORM_INT8 = 0x10d0, CL_SNORM_INT16, CL_UNORM_INT8, CL_UNORM_INT16,
  CL_SIGNED_INT8 = 0x10d7, CL_SIGNED_INT16, CL_SIGNED_INT32, CL_UNSIGNED_INT8, CL_UNSIGNED_INT16,
  CL_UNSIGNED_INT32, CL_HALF_FLOAT, CL_FLOAT,
  CL_MEM_OBJECT_BUFFER = 0x10f0, CL_MEM_OBJECT_IMAGE2D, CL_MEM_OBJECT_IMAGE3D, CL_MEM_OBJECT_IMAGE1D = 0x10f4,
  CL_MEM_TYPE = 0x1100, CL_MEM_SIZE = 0x1102, CL_IMAGE_WIDTH = 0x1114, CL_IMAGE_HEIGHT, CL_IMAGE_DEPTH,
  CL_ADDRESS_NONE = 0x1130, CL_FILTER_NEAREST = 0x1140, CL_FILTER_LINEAR,
  CL_PROGRAM_DEVICES = 0x1163, CL_PROGRAM_BINARY_SIZES = 0x1165, CL_PROGRAM_BINARIES,
  CL_PROGRAM_BUILD_LOG = 0x1183, CL_KERNEL_NUM_ARGS = 0x1191, CL_KERNEL_WORK_GROUP_SIZE = 0x11b0,
  CL_KERNEL_LOCAL_MEM_SIZE = 0x11b2, CL_KERNEL_PREFERRED_WORK_GROUP_SIZE_MULTIPLE, CL_KERNEL_PRIVATE_MEM_SIZE,
  CL_EVENT_COMMAND_EXECUTION_STATUS = 0x11d3, CL_BUFFER_CREATE_TYPE_REGION = 0x1220,
  CL_PROFILING_COMMAND_START = 0x1282, CL_PROFILING_COMMAND_END
};

#define INFO cl_uint, size_t, void *, size_t *
#define EVENTS cl_uint, const cl_event *, cl_event *
#define BUFFER_COPY cl_command_queue, cl_mem, cl_uint, size_t, size_t, void *, EVENTS
#define IMAGE_COPY cl_command_queue, cl_mem, cl_uint, const size_t *, const size_t *, size_t, size_t, void *, EVENTS

#define RUNNER_CALLS(X) \
  X(cl_int, clGetPlatformIDs, cl_uint, cl_platform_id *, cl_uint *) \
  X(cl_int, clGetDeviceIDs, cl_platform_id, cl_device_type, cl_uint, cl_device_id *, cl_uint *) \
  X(cl_int, clGetDeviceInfo, cl_device_id, INFO) \
  X(cl_context, clCreateContext, const intptr_t *, cl_uint, const cl_device_id *, void *, void *, cl_int *) \
  X(cl_command_queue, clCreateCommandQueue, cl_context, cl_device_id, cl_ulong, cl_int *) \
  X(cl_program, clCreateProgramWithSource, cl_context, cl_uint, const char **, const size_t *, cl_int *) \
  X(cl_int, clBuildProgram, cl_program, cl_uint, const cl_device_id *, const char *, void *, void *) \
  X(cl_int, clGetProgramBuildInfo, cl_program, cl_device_id, INFO) \
  X(cl_int, clReleaseProgram, cl_program) \
  X(cl_kernel, clCreateKernel, cl_program, const char *, cl_int *) \
  X(cl_int, clGetKernelInfo, cl_kernel, INFO) \
  X(cl_int, clGetKernelWorkGroupInfo, cl_kernel, cl_device_id, INFO) \
  X(cl_int, clSetKernelArg, cl_kernel, cl_uint, size_t, const void *) \
  X(cl_int, clReleaseKernel, cl_kernel) \
  X(cl_mem, clCreateBuffer, cl_context, cl_ulong, size_t, void *, cl_int *) \
  X(cl_mem, clCreateSubBuffer, cl_mem, cl_ulong, cl_uint, const void *, cl_int *) \
  X(cl_mem, clCreateImage, cl_context, cl_ulong, const cl_image_format *, const cl_image_desc *, void *, cl_int *) \
  X(cl_sampler, clCreateSampler, cl_context, cl_uint, cl_addressing_mode, cl_filter_mode, cl_int *) \
  X(cl_int, clReleaseMemObject, cl_mem) \
  X(cl_int, clEnqueueWriteBuffer, BUFFER_COPY) \
  X(cl_int, clEnqueueReadBuffer, BUFFER_COPY) \
  X(cl_int, clEnqueueWriteImage, IMAGE_COPY) \
  X(cl_int, clEnqueueReadImage, IMAGE_COPY) \
  X(cl_int, clEnqueueNDRangeKernel, cl_command_queue, cl_kernel, cl_uint, const size_t *, const size_t *, const size_t *, EVENTS) \
  X(cl_int, clFlush, cl_command_queue) \
  X(cl_int, clFinish, cl_command_queue) \
  X(cl_int, clWaitForEvents, cl_uint, const cl_event *) \
  X(cl_int, clGetEventInfo, cl_event, INFO) \
  X(cl_int, clGetEventProfilingInfo, cl_event, INFO) \
  X(cl_int, clReleaseEvent, cl_event)

/* Named only by parts of the helper that apps alone use, so a driver need not have them. */
#define APP_CALLS(X) \
  X(cl_program, clCreateProgramWithBinary, cl_context, cl_uint, const cl_device_id *, const size_t *, const unsigned char **, cl_int *, cl_int *) \
  X(cl_int, clGetProgramInfo, cl_program, INFO) \
  X(cl_int, clGetMemObjectInfo, cl_mem, INFO) \
  X(cl_int, clGetImageInfo, cl_mem, INFO)

#define DECLARE(result, name, ...) static result (*name)(__VA_ARGS__);
RUNNER_CALLS(DECLARE)
APP_CALLS(DECLARE)
/* clang-format on */

#include "../../bundle/c/tunefarm_opencl.h"
