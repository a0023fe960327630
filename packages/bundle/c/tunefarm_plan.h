/* Devices, plans and errors. Names that start with tf__ are internal, and may change. */
#ifndef TUNEFARM_PLAN_H
#define TUNEFARM_PLAN_H

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define TF_MAX_PROBLEM_VALUES 64

typedef enum tf_status {
  TF_OK = 0,
  TF_BAD_REQUEST,
  TF_NO_PLAN, /* No plan suits this problem on this device. */
  TF_DRIVER_ERROR,
  TF_OUT_OF_MEMORY
} tf_status;

/* Wherever a function takes one, it may be NULL. */
typedef struct tf_error {
  tf_status status;
  int driver_code;
  char message[2048];
} tf_error;

typedef enum tf_device_type { TF_CPU, TF_GPU, TF_ACCELERATOR } tf_device_type;

/* What a driver says about a device. Sizes are in bytes, and flags are 0 or 1. */
typedef struct tf_device {
  char api[16], vendor[128], name[256], version[256], c_version[256], driver_version[384];
  tf_device_type type;
  double compute_units, clock_mhz;
  double max_work_group_size, max_work_item_size_x, max_work_item_size_y, max_work_item_size_z;
  double local_mem_size, local_mem_dedicated, global_mem_size, max_mem_alloc_size, max_constant_buffer_size;
  double native_vector_width, image_support, image2d_max_width, image2d_max_height, fp16, fp64;
} tf_device;

/* A formula is its operator, followed by its operands. */
typedef struct tf__token {
  int code;
  double value;
} tf__token;

/* A number that may depend on the problem: read it with tf_evaluate. Where there is a text, that counts
 * instead. */
typedef struct tf_number {
  double value;
  const tf__token *formula;
  const char *text;
} tf_number;

typedef enum tf_element {
  TF_CHAR,
  TF_UCHAR,
  TF_SHORT,
  TF_USHORT,
  TF_INT,
  TF_UINT,
  TF_LONG,
  TF_ULONG,
  TF_HALF,
  TF_FLOAT,
  TF_DOUBLE
} tf_element;

/* The app gives all but scratch memory. */
typedef enum tf_role { TF_INPUT, TF_OUTPUT, TF_INOUT, TF_SCRATCH } tf_role;

/* A buffer has no channels, and one size: its length in scalar elements. */
typedef struct tf_memory {
  const char *name;
  tf_role role;
  tf_element type;
  int channels, normalized;
  const tf_number *size;
  size_t dimensions;
} tf_memory;

typedef enum tf_argument_kind { TF_MEMORY, TF_LOCAL, TF_SCALAR, TF_SAMPLER } tf_argument_kind;
typedef enum tf_addressing {
  TF_NONE,
  TF_CLAMP_TO_EDGE,
  TF_CLAMP,
  TF_REPEAT,
  TF_MIRRORED_REPEAT
} tf_addressing;

/*
 * The values are, by kind: an index into the plan's memory; a count of bytes; one for each lane; or whether
 * coordinates are normalized, a tf_addressing, and whether the filter is linear.
 */
typedef struct tf_argument {
  tf_argument_kind kind;
  const char *name; /* Of a scalar that the app may set; else NULL. */
  tf_element type;
  const tf_number *values;
  size_t value_count;
} tf_argument;

typedef struct tf_launch {
  size_t program;
  const char *kernel;
  size_t dimensions;
  const tf_number *global;
  const tf_number *local;  /* NULL where the driver chooses. */
  const tf_number *domain; /* With coalesced tiling; else NULL. */
  const tf_argument *arguments;
  size_t argument_count;
} tf_launch;

/* Consecutive launches of the plan, which repeat together. */
typedef struct tf_step {
  tf_number repeat;
  size_t launch_count;
} tf_step;

typedef struct tf_define {
  const char *name;
  tf_number value;
} tf_define;

typedef struct tf_program {
  const char *const *source; /* In pieces, because compilers limit the length of a string. */
  size_t piece_count;
  const tf_define *defines;
  size_t define_count;
  const char *options;
  const uint32_t *spirv; /* For Vulkan: the source and its defines, compiled. Else NULL. */
  size_t spirv_words;
} tf_program;

typedef struct tf_plan {
  const char *api;
  const tf_program *programs;
  size_t program_count;
  const tf_memory *memory;
  size_t memory_count;
  const tf_launch *launches; /* Those of the setup, then those of each step. */
  size_t launch_count, setup_count;
  const tf_step *steps;
  size_t step_count;
} tf_plan;

typedef enum tf_value_type { TF_NUMBER, TF_BOOLEAN, TF_TEXT } tf_value_type;

/* One value of a config or a problem. */
typedef struct tf_value {
  const char *name;
  tf_value_type type;
  double number;
  const char *text;
} tf_value;

/* How like the device the models are that a config was chosen on, from the best to the worst. */
typedef enum tf_match {
  TF_EXACT,
  TF_OTHER_DRIVER,
  TF_SAME_GPU,
  TF_SAME_ARCHITECTURE,
  TF_SAME_VENDOR,
  TF_DEFAULT
} tf_match;

/* The config was tuned for this problem, or for the nearest one; or the plan is the guarded one for any size.
 */
typedef enum tf_size { TF_TUNED, TF_NEAREST, TF_GUARDED } tf_size;

/* A plain value that points only into its bundle: copy it freely, and free nothing. */
typedef struct tf_choice {
  const char *operation, *family;
  const tf_value *config;
  size_t config_count;
  const tf_plan *plan;
  tf_match match;
  tf_size size;
  int verified;                    /* The farm compared this plan's output with a reference, at this size. */
  double time_ms, low_ms, high_ms; /* 0 unless the match is exact or other-driver, and the size was tuned. */
  double problem[TF_MAX_PROBLEM_VALUES]; /* Internal: what tf_evaluate needs. */
  uint64_t problem_hash;                 /* Internal. */
} tf_choice;

static inline const char *tf_match_name(tf_match match) {
  static const char *const names[] = {"exact",       "other-driver", "same-gpu", "same-architecture",
                                      "same-vendor", "default"};
  return names[match];
}

static inline size_t tf_element_bytes(tf_element type) {
  static const size_t bytes[] = {1, 1, 2, 2, 4, 4, 8, 8, 2, 4, 8};
  return bytes[type];
}

#ifdef __GNUC__
__attribute__((format(printf, 3, 4)))
#endif
static inline void tf__describe_error(tf_error *error, tf_status status, const char *format, ...) {
  va_list values;
  if (!error) return;
  error->status = status;
  error->driver_code = 0;
  va_start(values, format);
  vsnprintf(error->message, sizeof error->message, format, values);
  va_end(values);
}

#define TF__FAIL(error, status, ...) (tf__describe_error(error, status, __VA_ARGS__), status)
#define TF__NO_MEMORY(error) TF__FAIL(error, TF_OUT_OF_MEMORY, "Out of memory.")
#define TF__HASH_START UINT64_C(0xcbf29ce484222325)

/* FNV-1a. */
static inline uint64_t tf__hash(uint64_t hash, const void *bytes, size_t count) {
  for (size_t i = 0; i < count; i++)
    hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
  return hash;
}

static inline uint64_t tf__hash_text(uint64_t hash, const char *text) {
  return tf__hash(hash, text, strlen(text) + 1);
}

#endif
