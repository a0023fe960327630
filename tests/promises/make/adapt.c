/* Adapts the heat kernel's tile on made-up times, with its state in the folder that it is given. */
#include "example-kernels.h"

static double time_of(tf_tile tile) {
  return 1 + fabs(log2((double)tile.x / 64)) + fabs(log2((double)tile.y / 2));
}

int main(int count, char **arguments) {
  const tf_bundle *bundle = example_kernels_bundle();
  const tf_device *device = bundle->models;
  static tf_tiling tiling;
  tf_choice choice;
  tf_error error;
  int calls = 0;
  if (count != 2) return 2;
  while (strcmp(device->api, "opencl") != 0) device++;
  if (tf_lookup(bundle, device, "heat", "width=8192,height=64", &choice, &error) != TF_OK ||
      tf_tiling_start(&tiling, &choice, device, arguments[1], &error) != TF_OK) {
    fprintf(stderr, "%s\n", error.message);
    return 1;
  }
  const tf_tile first = tf_tiling_best(&tiling);
  for (; !tf_tiling_settled(&tiling); calls++) {
    const tf_tile tile = tf_tiling_next(&tiling);
    tf_tiling_record(&tiling, tile, time_of(tile));
  }
  const tf_tile best = tf_tiling_best(&tiling);
  printf("{\"first\":[%d,%d],\"calls\":%d,\"best\":[%d,%d]}\n", (int)first.x, (int)first.y, calls, (int)best.x,
         (int)best.y);
  return 0;
}
