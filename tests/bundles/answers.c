/* Prints, as one line of JSON each, what the C library answers to the requests in requests.h. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include "bundle.h"

typedef struct request {
  tf_device device;
  const char *operation, *problem;
} request;

static const request requests[] = {
#include "requests.h"
};

static void print_hex(const void *bytes, size_t count) {
  printf("\"");
  for (size_t i = 0; i < count; i++) printf("%02x", ((const unsigned char *)bytes)[i]);
  printf("\"");
}

static void print_numbers(const tf_choice *choice, const tf_number *numbers, size_t count) {
  printf("[");
  for (size_t i = 0; numbers && i < count; i++)
    printf("%s%.17g", i ? "," : "", tf_evaluate(choice, &numbers[i]));
  printf("]");
}

static void print_launch(const tf_choice *choice, const tf_launch *launch) {
  printf("[\"%s\",", launch->kernel);
  print_numbers(choice, launch->global, launch->dimensions);
  printf(",");
  print_numbers(choice, launch->local, launch->dimensions);
  for (size_t i = 0; i < launch->argument_count; i++) {
    const tf_argument *argument = &launch->arguments[i];
    unsigned char bytes[128];
    printf(",");
    if (argument->kind == TF_MEMORY)
      printf("\"%s\"", choice->plan->memory[(size_t)argument->values[0].value].name);
    else if (argument->type == TF_DOUBLE) print_numbers(choice, argument->values, argument->value_count);
    else {
      tf__encode_scalar(choice, argument, bytes);
      print_hex(bytes, tf__scalar_bytes(argument));
    }
  }
  printf("]");
}

static void print_choice(const tf_choice *choice) {
  static const char *const sizes[] = {"tuned", "nearest", "guarded"};
  const tf_plan *plan = choice->plan;
  printf("{\"match\":\"%s\",\"size\":\"%s\",\"verified\":%s,", tf_match_name(choice->match),
         sizes[choice->size], choice->verified ? "true" : "false");
  printf(choice->time_ms > 0 ? "\"timeMs\":%.17g,\"config\":{" : "\"timeMs\":null,\"config\":{",
         choice->time_ms);
  for (size_t i = 0; i < choice->config_count; i++) {
    const tf_value *value = &choice->config[i];
    printf("%s\"%s\":", i ? "," : "", value->name);
    if (value->type == TF_TEXT) printf("\"%s\"", value->text);
    else if (value->type == TF_BOOLEAN) printf(value->number != 0 ? "true" : "false");
    else printf("%.17g", value->number);
  }
  char *text = tf_program_text(choice, &plan->programs[0]);
  printf("},\"program\":");
  print_hex(text, strlen(text));
  free(text);
  printf(",\"bytes\":[");
  for (size_t i = 0; i < plan->memory_count; i++)
    printf("%s%.0f", i ? "," : "", (double)tf_memory_bytes(choice, &plan->memory[i]));
  printf("],\"launches\":[");
  for (size_t i = 0; i < plan->launch_count; i++) {
    if (i) printf(",");
    print_launch(choice, &plan->launches[i]);
  }
  printf("]");
}

/* A bowl whose bottom depends on the width. Each time comes one call late, as from a queue. */
static void print_tiles(const tf_choice *choice, const tf_device *device) {
  tf_tiling tiling;
  tf_tile last = {0, 0};
  if (tf_tiling_start(&tiling, choice, device, ".", NULL) != TF_OK) return;
  printf(",\"tiles\":[");
  for (int call = 0; call < 60; call++) {
    const tf_tile tile = tf_tiling_next(&tiling);
    printf("%s[%d,%d]", call ? "," : "", (int)tile.x, (int)tile.y);
    tf_tiling_record(&tiling, last,
                     100 + fabs((double)last.x * 64 - choice->problem[0]) + 20 * fabs((double)last.y - 2));
    last = tile;
  }
  printf("]");
}

int main(void) {
  for (size_t i = 0; i < sizeof requests / sizeof *requests; i++) {
    const request *asked = &requests[i];
    tf_choice choice;
    tf_error error;
    const tf_status status =
        tf_lookup(vectors_bundle(), &asked->device, asked->operation, asked->problem, &choice, &error);
    if (status == TF_OK) {
      print_choice(&choice);
      print_tiles(&choice, &asked->device);
    } else {
      printf("{\"error\":\"%s\"", status == TF_NO_PLAN ? "no-plan" : "bad-request");
    }
    printf("}\n");
  }
  return 0;
}
