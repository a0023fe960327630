#pragma once
#define REAL float
#define SQUARE(v) ((v) * (v))

// Each API has a step of its own, with another meaning.
REAL step(float value, int by) { return value + REAL(by); }

float4 flipped(float4 input) { return float4(input.w, input.z, input.y, input.x); }

int flatId() { return local_id(1) * group_size(0) + local_id(0); }

void meet() { barrier(); }
