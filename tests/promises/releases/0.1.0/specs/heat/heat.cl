// One step of the heat equation on a plate whose edges keep their temperature.
__kernel void heat(__global float *next, __global const float *plate, const int width, const int height, float rate) {
  const int x = get_global_id(0), y = get_global_id(1), at = y * width + x;
  if (x >= width || y >= height) return;
  if (x == 0 || y == 0 || x == width - 1 || y == height - 1) {
    next[at] = plate[at];
    return;
  }
  rate *= 0.25f;
  next[at] = plate[at] + rate * (plate[at - 1] + plate[at + 1] + plate[at - width] + plate[at + width] - 4 * plate[at]);
}
