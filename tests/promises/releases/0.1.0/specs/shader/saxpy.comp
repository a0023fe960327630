#version 450
// y += a x. WG and PER_ITEM are the spec's parameters.

layout(local_size_x = WG) in;

layout(std430, binding = 0) buffer Y { float y[]; };
layout(std430, binding = 1) readonly buffer X { float x[]; };
layout(push_constant) uniform Scalars { float a; uint n; };

void main() {
  const uint first = gl_WorkGroupID.x * WG * PER_ITEM + gl_LocalInvocationID.x;
  for (uint turn = 0; turn < PER_ITEM; turn++) {
    const uint i = first + turn * WG;
    if (i < n) y[i] += a * x[i];
  }
}
