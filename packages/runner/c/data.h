/* Host data: making it, writing it to memory, and comparing memory with it. */
#pragma once

#include "memory.h"

/* The elements follow their description, in one block that the caller frees. */
static bytes *new_data(size_t length) {
  bytes *data = lasting(length / sizeof *data + 2, sizeof *data);
  *data = (bytes){(unsigned char *)(data + 1), length};
  return data;
}

static bytes *copied_data(const void *start, size_t length) {
  bytes *data = new_data(length);
  memcpy(data->start, start, length);
  return data;
}

/* Bit for bit randomElement of packages/plan. */
static bytes *random_data(const json *fill, tf_element type, size_t length) {
  const uint32_t seed = (uint32_t)tf__element_bits(TF_UINT, number_at(fill, "seed") + 1) * 0x632be5abu;
  const double min = number_at(fill, "min"), span = number_at(fill, "max") - min;
  const size_t size = tf_element_bytes(type);
  bytes *data = new_data(length);
  for (size_t index = 0; index < length / size; index++) {
    uint32_t bits = (uint32_t)index * 0x9e3779b1u ^ seed;
    bits = (bits ^ bits >> 16) * 0x85ebca6bu;
    bits = (bits ^ bits >> 13) * 0xc2b2ae35u;
    bits ^= bits >> 16;
    const double unit = type == TF_HALF ? (bits >> 21) / 0x1p11 : (bits >> 8) / 0x1p24;
    const double value = min + product(unit, span);
    const uint64_t element = tf__element_bits(type, type < TF_HALF ? floor(value) : value);
    memcpy(data->start + index * size, &element, size);
  }
  return data;
}

static bytes *constant_data(double value, tf_element type, size_t length) {
  const uint64_t element = tf__element_bits(type, value);
  const size_t size = tf_element_bytes(type);
  bytes *data = new_data(length);
  for (size_t at = 0; at < length; at += size) memcpy(data->start + at, &element, size);
  return data;
}

static bytes *flipped_data(const bytes *other, tf_element type) {
  const size_t size = tf_element_bytes(type);
  bytes *data = copied_data(other->start, other->length);
  for (size_t top = size - 1; top < data->length; top += size) data->start[top] ^= 0x80;
  return data;
}

static bytes *make_data(const json *request, bytes payload) {
  enum { RANDOM, CONSTANT, PAYLOAD, FLIPPED };
  static const char *const kinds[] = {"random", "constant", "payload", "flipped", "memory", NULL};
  const json *source = required(request, "source");
  const tf_element type = type_of(request);
  const size_t length = size_of(number_at(request, "length") * (double)tf_element_bytes(type));
  switch (choice_at(source, "kind", kinds)) {
    case RANDOM: return random_data(source, type, length);
    case CONSTANT: return constant_data(number_at(source, "value"), type, length);
    case PAYLOAD:
      if (payload.length != length) refuse("a payload of %zu bytes for %zu of data", payload.length, length);
      return copied_data(payload.start, length);
    case FLIPPED: return flipped_data(find(source, "data", HELD_DATA), type);
  }
  const memory *from = find(source, "memory", HELD_MEMORY);
  return copied_data(read_memory(from), from->length);
}

static void answer_hold(const json *request, bytes payload) {
  keep(request, HELD_DATA, make_data(request, payload), free);
}

static void answer_read(const json *request, bytes payload) {
  reply.payload = *(bytes *)find(request, "data", HELD_DATA);
}

static bytes data_for(const memory *target, const json *object) {
  const bytes *data = find(object, "data", HELD_DATA);
  if (data->length != target->length) refuse("%zu bytes of data for %zu of memory", data->length, target->length);
  return *data;
}

static void answer_write(const json *request, bytes payload) {
  const memory *to = find(request, "memory", HELD_MEMORY);
  const json *content = required(request, "content");
  if (optional(content, "data")) write_memory(to, data_for(to, content));
  else fill_memory(to, (int)number_at(content, "byte"));
}

static void answer_compare(const json *request, bytes payload) {
  const memory *got = find(request, "memory", HELD_MEMORY);
  const bytes expected = data_for(got, request);
  const json *tolerance = optional(request, "tolerance");
  comparison result = {0};
  if (tolerance) {
    result = compare_values(got->type, expected, read_memory(got), number_at(tolerance, "absolute"),
                            number_at(tolerance, "relative"));
  } else result.first = compare_bits(got->type, expected, read_memory(got));
  put_difference(&result.first);
  put_number("absolute", result.absolute);
  put_number("relative", result.relative);
}
