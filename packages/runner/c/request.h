/* The life of one request: its scratch memory, and the way out when it is refused. */
#pragma once

#include <setjmp.h>

#include "opencl.h"

static struct {
  jmp_buf way_out;
  /* With a code, the name of the driver's call that gave it. */
  char text[1024];
  cl_int code;
} refusal;

__attribute__((noreturn, format(printf, 2, 3))) static void refuse_with(cl_int code, const char *format, ...) {
  va_list values;
  va_start(values, format);
  vsnprintf(refusal.text, sizeof refusal.text, format, values);
  va_end(values);
  refusal.code = code;
  longjmp(refusal.way_out, 1);
}

#define refuse(...) refuse_with(CL_SUCCESS, __VA_ARGS__)
#define INVOKE(call, ...) check(#call, call(__VA_ARGS__))

static void check(const char *call, cl_int code) {
  if (code != CL_SUCCESS) refuse_with(code, "%s", call);
}

/* Zeroed. The caller frees it. */
static void *lasting(size_t count, size_t size) {
  void *block = calloc(count ? count : 1, size);
  if (!block) refuse("the device's host has no room for %.0f bytes", (double)count * (double)size);
  return block;
}

typedef union scratch_block {
  union scratch_block *next;
  max_align_t alignment;
} scratch_block;

static scratch_block *scratch_blocks;

/* Zeroed, and freed when the request ends, however it ends. */
static void *scratch(size_t bytes) {
  scratch_block *block = lasting(bytes / sizeof *block + 2, sizeof *block);
  block->next = scratch_blocks;
  scratch_blocks = block;
  return block + 1;
}

static void free_scratch(void) {
  while (scratch_blocks) {
    scratch_block *next = scratch_blocks->next;
    free(scratch_blocks);
    scratch_blocks = next;
  }
}
