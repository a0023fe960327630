/* A scalar argument as the bytes that a driver takes. */
#ifndef TUNEFARM_SCALARS_H
#define TUNEFARM_SCALARS_H

#include "tunefarm_formula.h"

/* Rounds to nearest, ties to even. */
static inline uint16_t tf__half_bits(double value) {
  const unsigned sign = value < 0 ? 0x8000 : 0;
  int exponent = 0;
  if (fabs(value) >= 65520) return (uint16_t)(sign | 0x7c00);
  frexp(value, &exponent);
  exponent = value == 0 || exponent - 1 < -14 ? -14 : exponent - 1;
  return (uint16_t)(sign | ((unsigned)((exponent + 14) << 10) +
                            (unsigned)nearbyint(ldexp(fabs(value), 10 - exponent))));
}

/* A vector of three takes the room of four. */
static inline size_t tf__scalar_bytes(const tf_argument *scalar) {
  return tf_element_bytes(scalar->type) * (scalar->value_count == 3 ? 4 : scalar->value_count);
}

/* Hosts with OpenCL are little-endian, so an element is the first bytes of this. Integers wrap round. */
static inline uint64_t tf__element_bits(tf_element type, double value) {
  uint64_t bits = 0;
  if (type == TF_HALF) return tf__half_bits(value);
  if (type == TF_DOUBLE) memcpy(&bits, &value, sizeof value);
  else if (type == TF_FLOAT) {
    const float single = (float)value;
    memcpy(&bits, &single, sizeof single);
  } else {
    const double range = 18446744073709551616.0, size = fabs(value);
    bits = (uint64_t)(size < range ? size : fmod(size, range));
    if (value < 0) bits = 0 - bits;
  }
  return bits;
}

static inline void tf__encode_scalar(const tf_choice *choice, const tf_argument *scalar,
                                     unsigned char bytes[128]) {
  const size_t each = tf_element_bytes(scalar->type);
  memset(bytes, 0, 128);
  for (size_t lane = 0; lane < scalar->value_count; lane++) {
    const tf_number *number = &scalar->values[lane];
    const uint64_t bits = number->text && scalar->type < TF_HALF
                              ? (uint64_t)strtoull(number->text, NULL, 10)
                              : tf__element_bits(scalar->type, tf_evaluate(choice, number));
    memcpy(bytes + lane * each, &bits, each);
  }
}

#endif
