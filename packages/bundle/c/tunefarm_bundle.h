/* A bundle as C data, and the problem that an app asks for. */
#ifndef TUNEFARM_BUNDLE_H
#define TUNEFARM_BUNDLE_H

#include "tunefarm_devices.h"

#define TF__NOT_RUN 0
#define TF__FAILED (-1)

/* A plan, and where it is valid. */
typedef struct tf__recipe {
  const tf_plan *plan; /* NULL where there is none. */
  const tf_number *conditions;
  size_t condition_count;
  uint64_t free; /* A bit for each of the problem's values that may differ. */
} tf__recipe;

typedef struct tf__variant {
  const char *family;
  const tf_value *config;
  size_t config_count;
  tf__recipe timed, any_size;
} tf__variant;

typedef struct tf__result {
  size_t model, winner;
  double time_ms, low_ms, high_ms;
  int verified;
  const double *slowdowns; /* One for each variant. */
} tf__result;

typedef struct tf__tuned {
  const tf_value *problem; /* In the order of the defaults. */
  const tf__variant *variants;
  size_t variant_count;
  const tf__result *results;
  size_t result_count;
} tf__tuned;

typedef struct tf__operation {
  const char *name;
  const tf_value *defaults;
  size_t value_count;
  const tf__tuned *problems;
  size_t problem_count;
  const char *guarded_family;
  tf__recipe guarded;
} tf__operation;

/* Apps may read the name, version and checksum, which is that of the JSON export. */
typedef struct tf_bundle {
  const char *name;
  int version;
  const char *checksum;
  const tf_device *models;
  size_t model_count;
  const tf__operation *operations;
  size_t operation_count;
  tf__rules rules;
} tf_bundle;

/* A part of the app's text. */
typedef struct tf__slice {
  const char *start;
  size_t length;
} tf__slice;

typedef struct tf__asked {
  double numbers[TF_MAX_PROBLEM_VALUES];
  tf__slice texts[TF_MAX_PROBLEM_VALUES];
} tf__asked;

static inline tf__slice tf__trimmed(const char *start, size_t length) {
  while (length > 0 && *start == ' ') start++, length--;
  while (length > 0 && start[length - 1] == ' ') length--;
  const tf__slice slice = {start, length};
  return slice;
}

static inline int tf__slice_is(tf__slice slice, const char *text) {
  return strlen(text) == slice.length && memcmp(text, slice.start, slice.length) == 0;
}

static inline int tf__parse_number(tf__slice slice, double *number) {
  char text[64], *end;
  if (slice.length == 0 || slice.length >= sizeof text) return 0;
  memcpy(text, slice.start, slice.length);
  text[slice.length] = 0;
  if (text[strspn(text, "0123456789+-.eE")]) return 0;
  /* strtod wants the locale's decimal point. */
  char *point = strchr(text, '.');
  if (point) *point = *localeconv()->decimal_point;
  *number = strtod(text, &end);
  return !*end && fabs(*number) <= DBL_MAX;
}

static inline tf_status tf__parse_value(const tf__operation *operation, const char *pair, size_t length,
                                        tf__asked *asked, tf_error *error) {
  const size_t name_length = strcspn(pair, "=");
  if (name_length >= length)
    return TF__FAIL(error, TF_BAD_REQUEST, "Expected KEY=VALUE, but found \"%.*s\".", (int)length, pair);
  const tf__slice name = tf__trimmed(pair, name_length);
  const tf__slice value = tf__trimmed(pair + name_length + 1, length - name_length - 1);
  for (size_t i = 0; i < operation->value_count; i++) {
    const tf_value *known = &operation->defaults[i];
    if (!tf__slice_is(name, known->name)) continue;
    const int is_true = tf__slice_is(value, "true") || tf__slice_is(value, "1");
    const int is_flag = is_true || tf__slice_is(value, "false") || tf__slice_is(value, "0");
    if (known->type == TF_TEXT) asked->texts[i] = value;
    else if (known->type == TF_BOOLEAN && is_flag) asked->numbers[i] = is_true;
    else if (known->type == TF_BOOLEAN || !tf__parse_number(value, &asked->numbers[i])) {
      return TF__FAIL(error, TF_BAD_REQUEST, "The problem's \"%s\" must be a %s, but is \"%.*s\".",
                      known->name, known->type == TF_NUMBER ? "number" : "boolean", (int)value.length,
                      value.start);
    }
    return TF_OK;
  }
  return TF__FAIL(error, TF_BAD_REQUEST, "A %s problem has no \"%.*s\".", operation->name, (int)name.length,
                  name.start);
}

static inline tf_status tf__parse_problem(const tf__operation *operation, const char *text, tf__asked *asked,
                                          tf_error *error) {
  memset(asked, 0, sizeof *asked);
  for (size_t i = 0; i < operation->value_count; i++) {
    const tf_value *known = &operation->defaults[i];
    asked->numbers[i] = known->number;
    asked->texts[i].start = known->text ? known->text : "";
    asked->texts[i].length = strlen(asked->texts[i].start);
  }
  while (*text) {
    const size_t length = strcspn(text, ",");
    const tf_status status = tf__parse_value(operation, text, length, asked, error);
    if (status != TF_OK) return status;
    text += length + (text[length] == ',');
  }
  return TF_OK;
}

static inline int tf__differ_only_in(const tf__operation *operation, const tf__asked *asked,
                                     const tf_value *tuned, uint64_t free_bits) {
  for (size_t i = 0; i < operation->value_count; i++) {
    const int same = tuned[i].type == TF_TEXT ? tf__slice_is(asked->texts[i], tuned[i].text)
                                              : asked->numbers[i] == tuned[i].number;
    if (!(same && tuned[i].type == operation->defaults[i].type) && !(free_bits >> i & 1)) return 0;
  }
  return 1;
}

#endif
