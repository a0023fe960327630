/* Compares elements, and writes them as JavaScript would. */
#pragma once

#include <inttypes.h>

#include "frames.h"

enum { NUMBER_ROOM = 48 };

typedef struct difference {
  double index, count;
  char expected[NUMBER_ROOM], got[NUMBER_ROOM];
} difference;

typedef struct comparison {
  difference first;
  double absolute, relative; /* The largest errors among the elements that pass. */
} comparison;

static double half_value(unsigned bits) {
  const int exponent = bits >> 10 & 0x1f, fraction = bits & 0x3ff;
  const double size = exponent == 0x1f ? (fraction ? NAN : INFINITY)
                      : exponent       ? ldexp(1024 + fraction, exponent - 25)
                                       : ldexp(fraction, -24);
  return bits & 0x8000 ? -size : size;
}

static double element_at(tf_element type, const void *data, size_t index) {
  switch (type) {
    case TF_CHAR: return ((const int8_t *)data)[index];
    case TF_UCHAR: return ((const uint8_t *)data)[index];
    case TF_SHORT: return ((const int16_t *)data)[index];
    case TF_USHORT: return ((const uint16_t *)data)[index];
    case TF_INT: return ((const int32_t *)data)[index];
    case TF_UINT: return ((const uint32_t *)data)[index];
    case TF_LONG: return (double)((const int64_t *)data)[index];
    case TF_ULONG: return (double)((const uint64_t *)data)[index];
    case TF_HALF: return half_value(((const uint16_t *)data)[index]);
    case TF_FLOAT: return ((const float *)data)[index];
    default: return ((const double *)data)[index];
  }
}

/* The fewest digits that read back as the value, with an exponent only where it is very large or small. */
static void write_finite(char text[NUMBER_ROOM], double value) {
  int decimals = -1;
  do snprintf(text, NUMBER_ROOM, "%.*e", ++decimals, value);
  while (decimals < 16 && strtod(text, NULL) != value);
  char *const mark = strchr(text, 'e');
  const int exponent = atoi(mark + 1);
  if (exponent < -6 || exponent > 20) sprintf(mark, "e%+d", exponent);
  else if (exponent < decimals) snprintf(text, NUMBER_ROOM, "%.*f", decimals - exponent, value);
  else {
    char *end = text;
    for (const char *digit = text; digit < mark; digit++) {
      if (*digit != '.') *end++ = *digit;
    }
    memset(end, '0', (size_t)(exponent - decimals));
    end[exponent - decimals] = 0;
  }
}

static void write_element(char text[NUMBER_ROOM], tf_element type, const void *data, size_t index) {
  double value = element_at(type, data, index);
  if (type == TF_LONG) snprintf(text, NUMBER_ROOM, "%" PRId64, ((const int64_t *)data)[index]);
  else if (type == TF_ULONG) snprintf(text, NUMBER_ROOM, "%" PRIu64, ((const uint64_t *)data)[index]);
  else if (value == 0) strcpy(text, "0");
  else if (!isfinite(value)) strcpy(text, isnan(value) ? "NaN" : value < 0 ? "-Infinity" : "Infinity");
  else {
    if (type == TF_FLOAT) {
      /* Nine digits tell any two floats apart. The nudge rounds a tie away from zero. */
      snprintf(text, NUMBER_ROOM, "%.8e", nextafter(value, 2 * value));
      value = strtod(text, NULL);
    }
    write_finite(text, value);
  }
}

static void count_difference(difference *found, tf_element type, const void *expected, const void *got,
                             size_t index) {
  if (found->count++ > 0) return;
  found->index = (double)index;
  write_element(found->expected, type, expected, index);
  write_element(found->got, type, got, index);
}

static difference compare_bits(tf_element type, bytes expected, const unsigned char *got) {
  const size_t size = tf_element_bytes(type);
  difference found = {0};
  if (memcmp(expected.start, got, expected.length) == 0) return found;
  for (size_t at = 0; at < expected.length; at += size) {
    if (memcmp(expected.start + at, got + at, size)) count_difference(&found, type, expected.start, got, at / size);
  }
  return found;
}

/* Rounded on its own, as in JavaScript: compilers for ARM would fuse it with the sum that follows. */
static double product(double a, double b) {
  volatile double rounded = a * b;
  return rounded;
}

static comparison compare_values(tf_element type, bytes expected, const void *got, double absolute,
                                 double relative) {
  const size_t length = expected.length / tf_element_bytes(type);
  comparison result = {0};
  for (size_t i = 0; i < length; i++) {
    const double wanted = element_at(type, expected.start, i), found = element_at(type, got, i);
    if (wanted == found) continue;
    const double size = fabs(wanted), error = fabs(found - wanted);
    /* An infinite expected value would make the bound infinite too. NaN fails both tests. */
    if (error < INFINITY && error <= absolute + product(relative, size)) {
      result.absolute = fmax(result.absolute, error);
      if (size > 0 && error > result.relative * size) result.relative = fmin(error / size, DBL_MAX);
    } else count_difference(&result.first, type, expected.start, got, i);
  }
  return result;
}

static void put_difference(const difference *found) {
  put_json("difference", found->count > 0 ? "{" : "null");
  if (found->count == 0) return;
  put_number("index", found->index);
  put_text("expected", found->expected);
  put_text("got", found->got);
  put_number("count", found->count);
  put("}");
}
