/* The arithmetic of sizes and constraints, with Python's meanings. */
#ifndef TUNEFARM_FORMULA_H
#define TUNEFARM_FORMULA_H

#include "tunefarm_plan.h"

/* In the order of their operand counts. */
enum {
  TF__NUMBER,
  TF__PROBLEM,
  TF__DEVICE,
  TF__DEVICE_TYPE,
  TF__TESTED,
  TF__FLOOR,
  TF__CEIL,
  TF__LOG2,
  TF__SQRT,
  TF__ADD,
  TF__SUBTRACT,
  TF__MULTIPLY,
  TF__DIVIDE,
  TF__FLOOR_DIVIDE,
  TF__MODULO,
  TF__POWER,
  TF__BIT_AND,
  TF__EQUAL,
  TF__LESS,
  TF__AT_MOST,
  TF__AND,
  TF__OR,
  TF__MIN,
  TF__MAX,
  TF__IF
};

#define TF__MAX_WHOLE 9007199254740991.0

typedef struct tf__scope {
  const double *problem;
  const tf_device *device;
  int tested;
} tf__scope;

/* A flag and not NaN, which an app's -ffast-math would assume away. */
typedef struct tf__answer {
  double value;
  int exists;
} tf__answer;

static inline tf__answer tf__answer_if(int exists, double value) {
  tf__answer answer;
  answer.exists = exists && fabs(value) <= DBL_MAX;
  answer.value = answer.exists ? value : 0;
  return answer;
}

static inline int tf__is_whole(double value) { return fabs(value) <= TF__MAX_WHOLE && value == floor(value); }

static inline double tf__modulo(double a, double b) {
  const double rest = fmod(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static inline tf__answer tf__power(double a, double b) {
  const int is_whole = a == floor(a) && b == floor(b) && b >= 0;
  if ((a == 0 && b < 0) || (a < 0 && b != floor(b))) return tf__answer_if(0, 0);
  return tf__answer_if(1, is_whole ? round(pow(a, b)) : pow(a, b));
}

static inline tf__answer tf__apply(int code, double a, double b) {
  const int divides = code == TF__DIVIDE || code == TF__FLOOR_DIVIDE || code == TF__MODULO;
  if (divides && b == 0) return tf__answer_if(0, 0);
  switch (code) {
    case TF__FLOOR: return tf__answer_if(1, floor(a));
    case TF__CEIL: return tf__answer_if(1, ceil(a));
    case TF__LOG2: return tf__answer_if(a > 0, a > 0 ? log2(a) : 0);
    case TF__SQRT: return tf__answer_if(a >= 0, sqrt(fabs(a)));
    case TF__ADD: return tf__answer_if(1, a + b);
    case TF__SUBTRACT: return tf__answer_if(1, a - b);
    case TF__MULTIPLY: return tf__answer_if(1, a * b);
    case TF__DIVIDE: return tf__answer_if(1, a / b);
    case TF__FLOOR_DIVIDE: return tf__answer_if(1, floor((a - tf__modulo(a, b)) / b + 0.5));
    case TF__MODULO: return tf__answer_if(1, tf__modulo(a, b));
    case TF__POWER: return tf__power(a, b);
    case TF__BIT_AND:
      if (!tf__is_whole(a) || !tf__is_whole(b)) return tf__answer_if(0, 0);
      return tf__answer_if(1, (double)((int64_t)a & (int64_t)b));
    case TF__EQUAL: return tf__answer_if(1, a == b);
    case TF__LESS: return tf__answer_if(1, a < b);
    case TF__AT_MOST: return tf__answer_if(1, a <= b);
    case TF__MIN: return tf__answer_if(1, a < b ? a : b);
    case TF__MAX: return tf__answer_if(1, a > b ? a : b);
    default: return tf__answer_if(0, 0);
  }
}

static inline tf__answer tf__leaf(const tf__token *token, const tf__scope *scope) {
  double fact;
  if (token->code == TF__NUMBER) return tf__answer_if(1, token->value);
  if (token->code == TF__PROBLEM) return tf__answer_if(1, scope->problem[(size_t)token->value]);
  if (!scope->device) return tf__answer_if(0, 0);
  if (token->code == TF__DEVICE_TYPE) return tf__answer_if(1, (int)scope->device->type);
  if (token->code == TF__TESTED) return tf__answer_if(1, scope->tested);
  memcpy(&fact, (const char *)scope->device + (size_t)token->value, sizeof fact);
  return tf__answer_if(1, fact);
}

/* Moves the cursor past the formula. */
static inline tf__answer tf__work_out(const tf__token **cursor, const tf__scope *scope) {
  const tf__token *token = (*cursor)++;
  const int code = token->code;
  if (code < TF__FLOOR) return tf__leaf(token, scope);
  const tf__answer a = tf__work_out(cursor, scope);
  const tf__answer b = code >= TF__ADD ? tf__work_out(cursor, scope) : a;
  const tf__answer c = code >= TF__IF ? tf__work_out(cursor, scope) : a;
  if (!a.exists) return a;
  if (code == TF__AND) return a.value != 0 ? b : a;
  if (code == TF__OR) return a.value != 0 ? a : b;
  if (code == TF__IF) return a.value != 0 ? b : c;
  return b.exists ? tf__apply(code, a.value, b.value) : b;
}

static inline tf__answer tf__resolve(const tf_number *number, const tf__scope *scope) {
  const tf__token *cursor = number->formula;
  return cursor ? tf__work_out(&cursor, scope) : tf__answer_if(1, number->value);
}

/* A number of the choice's plan, for the choice's problem. */
static inline double tf_evaluate(const tf_choice *choice, const tf_number *number) {
  const tf__scope scope = {choice->problem, NULL, 0};
  return tf__resolve(number, &scope).value;
}

static inline size_t tf__count(const tf_choice *choice, const tf_number *number) {
  return (size_t)tf_evaluate(choice, number);
}

/* The size that the app's buffer, or the content of its image, must have. */
static inline size_t tf_memory_bytes(const tf_choice *choice, const tf_memory *memory) {
  size_t bytes = tf_element_bytes(memory->type) * (size_t)(memory->channels ? memory->channels : 1);
  for (size_t axis = 0; axis < memory->dimensions; axis++) bytes *= tf__count(choice, &memory->size[axis]);
  return bytes;
}

/* A fraction is written in hexadecimal, which is exact, and the same in every language and locale. */
static inline const char *tf__macro_text(const tf_choice *choice, const tf_number *number, char room[48]) {
  if (number->text) return number->text;
  const double value = tf_evaluate(choice, number);
  const char *sign = value < 0 ? "-" : "";
  double whole = fabs(value);
  int halvings = 0;
  for (; whole != floor(whole); halvings++) whole *= 2;
  if (halvings == 0) snprintf(room, 48, "%s%llu", sign, (unsigned long long)whole);
  else snprintf(room, 48, "%s0x%llxp-%d", sign, (unsigned long long)whole, halvings);
  return room;
}

/* The text that the driver compiles, as it was timed. The caller frees it. NULL when out of memory. */
static inline char *tf_program_text(const tf_choice *choice, const tf_program *program) {
  static const char restart[] = "#line 1\n";
  char room[48];
  size_t size = sizeof restart;
  for (size_t i = 0; i < program->define_count; i++) {
    const tf_define *define = &program->defines[i];
    size +=
        sizeof "#define  \n" + strlen(define->name) + strlen(tf__macro_text(choice, &define->value, room));
  }
  for (size_t i = 0; i < program->piece_count; i++) size += strlen(program->source[i]);
  char *text = (char *)calloc(size, 1);
  if (!text) return NULL;
  size_t used = 0;
  for (size_t i = 0; i < program->define_count; i++) {
    const tf_define *define = &program->defines[i];
    const char *value = tf__macro_text(choice, &define->value, room);
    used += (size_t)snprintf(text + used, size - used, "#define %s %s\n", define->name, value);
  }
  if (used > 0) used += (size_t)snprintf(text + used, size - used, "%s", restart);
  for (size_t i = 0; i < program->piece_count; i++) {
    const size_t length = strlen(program->source[i]);
    memcpy(text + used, program->source[i], length);
    used += length;
  }
  return text;
}

static inline int tf__are_counts(const tf_number *numbers, size_t count, const tf__scope *scope) {
  for (size_t i = 0; numbers && i < count; i++) {
    const double value = tf__resolve(&numbers[i], scope).value;
    if (value < 1 || !tf__is_whole(value) || value > (double)SIZE_MAX) return 0;
  }
  return 1;
}

static inline int tf__launch_makes_sense(const tf_launch *launch, const tf__scope *scope) {
  for (size_t i = 0; i < launch->argument_count; i++) {
    const tf_argument *argument = &launch->arguments[i];
    if (argument->kind == TF_LOCAL && !tf__are_counts(argument->values, 1, scope)) return 0;
    for (size_t lane = 0; lane < argument->value_count; lane++) {
      if (!tf__resolve(&argument->values[lane], scope).exists) return 0;
    }
  }
  return tf__are_counts(launch->global, launch->dimensions, scope) &&
         tf__are_counts(launch->local, launch->dimensions, scope) &&
         tf__are_counts(launch->domain, launch->dimensions, scope);
}

/* Whether every formula has a value, and every size is a whole number above 0. */
static inline int tf__plan_makes_sense(const tf_plan *plan, const tf__scope *scope) {
  for (size_t i = 0; i < plan->program_count; i++) {
    for (size_t j = 0; j < plan->programs[i].define_count; j++) {
      const tf__answer answer = tf__resolve(&plan->programs[i].defines[j].value, scope);
      if (!answer.exists || fabs(answer.value) > TF__MAX_WHOLE) return 0;
    }
  }
  for (size_t i = 0; i < plan->memory_count; i++) {
    if (!tf__are_counts(plan->memory[i].size, plan->memory[i].dimensions, scope)) return 0;
  }
  for (size_t i = 0; i < plan->launch_count; i++) {
    if (!tf__launch_makes_sense(&plan->launches[i], scope)) return 0;
  }
  for (size_t i = 0; i < plan->step_count; i++) {
    if (!tf__are_counts(&plan->steps[i].repeat, 1, scope)) return 0;
  }
  return 1;
}

/* How many times larger one size is than the other. */
static inline double tf__size_ratio(double a, double b) {
  const double first = fabs(a) + 1, second = fabs(b) + 1;
  return first > second ? first / second : second / first;
}

#endif
