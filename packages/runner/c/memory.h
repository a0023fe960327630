/* Buffers with their guard zones, and images. */
#pragma once

#include "compare.h"
#include "driver.h"
#include "held.h"

enum { LEAST_GUARD_BYTES = 16 << 10, FILL_CHUNK_BYTES = 1 << 20 };

typedef struct memory {
  cl_mem handle, whole; /* They differ where there are guard zones. */
  tf_element type;
  size_t length, guard_length; /* In bytes. */
  int guard_byte, is_padded, is_image;
  size_t region[3];
} memory;

/* The helper takes sizes that may depend on a problem. A runner's never do. */
static const tf_choice no_problem;

static void release_memory(void *content) {
  memory *made = content;
  if (made->handle != made->whole) INVOKE(clReleaseMemObject, made->handle);
  INVOKE(clReleaseMemObject, made->whole);
  free(made);
}

static void keep_memory(const json *request, memory made) {
  keep(request, HELD_MEMORY, memcpy(lasting(1, sizeof made), &made, sizeof made), release_memory);
}

static cl_mem create_memory(const tf_memory *shape) {
  tf_error error;
  require_device();
  const cl_mem handle = tf_create_memory(opened.context, &no_problem, shape, &error);
  if (!handle) check(shape->channels ? "clCreateImage" : "clCreateBuffer", error.driver_code);
  return handle;
}

static void answer_allocate_buffer(const json *request, bytes payload) {
  memory made = {.type = type_of(request), .is_padded = flag_at(request, "padded")};
  made.length = size_of(number_at(request, "length") * (double)tf_element_bytes(made.type));
  if (optional(request, "guardByte")) {
    made.guard_byte = (int)number_at(request, "guardByte");
    made.guard_length = opened.alignment > LEAST_GUARD_BYTES ? opened.alignment : LEAST_GUARD_BYTES;
  }
  const tf_number size = {.value = (double)size_of((double)made.length + 2.0 * (double)made.guard_length)};
  made.handle = made.whole = create_memory(&(tf_memory){.type = TF_UCHAR, .size = &size, .dimensions = 1});
  if (made.guard_length > 0) {
    const size_t region[] = {made.guard_length, made.length};
    cl_int code;
    made.handle = clCreateSubBuffer(made.whole, CL_MEM_READ_WRITE, CL_BUFFER_CREATE_TYPE_REGION, region, &code);
    check("clCreateSubBuffer", code);
  }
  keep_memory(request, made);
}

static void answer_allocate_image(const json *request, bytes payload) {
  memory made = {.type = type_of(request), .is_image = 1, .region = {1, 1, 1}};
  tf_number size[3] = {{0}};
  tf_memory shape = {.type = made.type, .size = size, .normalized = flag_at(request, "normalized")};
  shape.channels = (int)number_at(request, "channels");
  EACH(side, required(request, "size")) {
    if (shape.dimensions == 3) refuse("an image has at most 3 sides");
    size[shape.dimensions].value = side->number;
    made.region[shape.dimensions++] = size_of(side->number);
  }
  if (!shape.dimensions || !shape.channels) refuse("an image needs a size and channels");
  if (!tf__image_format(&shape).image_channel_data_type || (shape.normalized && made.type > TF_USHORT))
    refuse_with(CL_IMAGE_FORMAT_NOT_SUPPORTED, "clCreateImage of %s", text_at(request, "type"));
  made.handle = made.whole = create_memory(&shape);
  made.length = tf_memory_bytes(&no_problem, &shape);
  keep_memory(request, made);
}

static bytes repeated(int byte, size_t length) { return (bytes){memset(scratch(length), byte, length), length}; }

static void write_buffer(cl_mem to, size_t offset, bytes data) {
  INVOKE(clEnqueueWriteBuffer, opened.queue, to, CL_TRUE, offset, data.length, data.start, 0, NULL, NULL);
}

static void read_buffer(cl_mem from, size_t offset, bytes into) {
  INVOKE(clEnqueueReadBuffer, opened.queue, from, CL_TRUE, offset, into.length, into.start, 0, NULL, NULL);
}

static const size_t origin[3];

/* Data that is shorter than a buffer is repeated. */
static void write_memory(const memory *to, bytes data) {
  if (to->is_image) {
    INVOKE(clEnqueueWriteImage, opened.queue, to->handle, CL_TRUE, origin, to->region, 0, 0, data.start, 0, NULL,
           NULL);
    return;
  }
  if (to->guard_length > 0) {
    const bytes guard = repeated(to->guard_byte, to->guard_length);
    write_buffer(to->whole, 0, guard);
    write_buffer(to->whole, to->guard_length + to->length, guard);
  }
  for (size_t offset = 0; offset < to->length; offset += data.length) {
    if (data.length > to->length - offset) data.length = to->length - offset;
    write_buffer(to->handle, offset, data);
  }
}

/* Not clEnqueueFillBuffer: a plain write is the path that every driver gets right on a sub-buffer. */
static void fill_memory(const memory *to, int byte) {
  write_memory(to, repeated(byte, to->is_image || to->length < FILL_CHUNK_BYTES ? to->length : FILL_CHUNK_BYTES));
}

/* Into scratch memory. */
static unsigned char *read_memory(const memory *from) {
  const size_t size = tf_element_bytes(from->type);
  unsigned char *into = scratch(from->length);
  if (from->is_image) {
    INVOKE(clEnqueueReadImage, opened.queue, from->handle, CL_TRUE, origin, from->region, 0, 0, into, 0, NULL,
           NULL);
  } else read_buffer(from->handle, 0, (bytes){into, from->length});
  /* OpenCL leaves the fourth lane of a 3-vector undefined. */
  for (size_t lane = 3 * size; from->is_padded && lane < from->length; lane += 4 * size)
    memset(into + lane, 0, size);
  return into;
}

static difference damage_at(const memory *guarded, size_t offset) {
  const bytes found = {scratch(guarded->guard_length), guarded->guard_length};
  read_buffer(guarded->whole, offset, found);
  difference damage = compare_bits(guarded->type, repeated(guarded->guard_byte, found.length), found.start);
  damage.index += ((double)offset - (double)found.length) / (double)tf_element_bytes(guarded->type);
  return damage;
}

static void answer_check_guards(const json *request, bytes payload) {
  const memory *guarded = find(request, "memory", HELD_MEMORY);
  difference first = {0};
  if (guarded->guard_length > 0) {
    const difference after = damage_at(guarded, guarded->guard_length + guarded->length);
    first = damage_at(guarded, 0);
    if (first.count == 0) first = after;
    else first.count += after.count;
  }
  put_difference(&first);
}
