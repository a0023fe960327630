/* Picks the plan for a problem on a device. */
#ifndef TUNEFARM_LOOKUP_H
#define TUNEFARM_LOOKUP_H

#include "tunefarm_bundle.h"
#include "tunefarm_formula.h"

typedef struct tf__request {
  const tf__operation *operation;
  const tf_device *device;
  tf__asked problem;
  const tf__tuned *tuned; /* NULL where this size was not tuned. */
  int *distances;         /* From the asking device, for each model. */
} tf__request;

/* A variant, and how it did on a group of models. */
typedef struct tf__candidate {
  const tf__tuned *tuned;
  size_t variant, models, rank;
  double worst, away;
} tf__candidate;

static inline int tf__by_worst_case(const void *left, const void *right) {
  const tf__candidate *a = (const tf__candidate *)left, *b = (const tf__candidate *)right;
  if (a->models != b->models) return a->models > b->models ? -1 : 1;
  if (a->worst != b->worst) return a->worst < b->worst ? -1 : 1;
  return (a->variant > b->variant) - (a->variant < b->variant);
}

/* Each size's best comes before any size's second best. */
static inline int tf__by_rank_and_size(const void *left, const void *right) {
  const tf__candidate *a = (const tf__candidate *)left, *b = (const tf__candidate *)right;
  if (a->rank != b->rank) return a->rank < b->rank ? -1 : 1;
  if (a->away != b->away) return a->away < b->away ? -1 : 1;
  return (a->tuned > b->tuned) - (a->tuned < b->tuned);
}

static inline double tf__size_distance(const tf__request *request, const tf__tuned *tuned) {
  double product = 1;
  for (size_t i = 0; i < request->operation->value_count; i++) {
    if (request->operation->defaults[i].type != TF_NUMBER || tuned->problem[i].type != TF_NUMBER) continue;
    product *= tf__size_ratio(request->problem.numbers[i], tuned->problem[i].number);
  }
  return product;
}

/* Lists the variants that the models within this distance have run, and that failed on none of them. */
static inline size_t tf__rank_variants(const tf__request *request, const tf__tuned *tuned, int distance,
                                       tf__candidate *list) {
  size_t count = 0;
  int group_is_new = 0;
  for (size_t i = 0; i < tuned->result_count; i++)
    group_is_new |= request->distances[tuned->results[i].model] == distance;
  for (size_t variant = 0; group_is_new && variant < tuned->variant_count; variant++) {
    tf__candidate candidate = {tuned, variant, 0, 0, 0, tf__size_distance(request, tuned)};
    int failed = 0;
    for (size_t i = 0; i < tuned->result_count; i++) {
      const double slowdown = tuned->results[i].slowdowns[variant];
      if (request->distances[tuned->results[i].model] > distance || slowdown == TF__NOT_RUN) continue;
      failed |= slowdown == TF__FAILED;
      candidate.models++;
      if (slowdown > candidate.worst) candidate.worst = slowdown;
    }
    if (candidate.models > 0 && !failed) list[count++] = candidate;
  }
  qsort(list, count, sizeof *list, tf__by_worst_case);
  for (size_t i = 0; i < count; i++) list[i].rank = i;
  return count;
}

static inline int tf__is_valid(const tf__request *request, const tf__recipe *recipe, const tf_value *made_for,
                               int tested) {
  const tf__scope scope = {request->problem.numbers, request->device, tested};
  if (!recipe->plan || !tf__differ_only_in(request->operation, &request->problem, made_for, recipe->free))
    return 0;
  for (size_t i = 0; i < recipe->condition_count; i++) {
    if (tf__resolve(&recipe->conditions[i], &scope).value == 0) return 0;
  }
  return tf__plan_makes_sense(recipe->plan, &scope);
}

static inline int tf__try_candidate(const tf__request *request, const tf__candidate *candidate, int distance,
                                    tf_choice *choice) {
  const tf__tuned *tuned = candidate->tuned;
  const tf__variant *variant = &tuned->variants[candidate->variant];
  const tf__result *won = NULL;
  int tested = 0, verified = 1;
  for (size_t i = 0; i < tuned->result_count; i++) {
    const tf__result *result = &tuned->results[i];
    const int own_distance = request->distances[result->model];
    if (own_distance > distance) continue;
    tested |= own_distance <= TF_SAME_GPU && result->slowdowns[candidate->variant] != TF__NOT_RUN;
    verified &= result->verified;
    if (!won && result->winner == candidate->variant) won = result;
  }
  if (strcmp(variant->timed.plan->api, request->device->api) != 0) return 0;
  tf__recipe recipe = request->tuned ? variant->timed : variant->any_size;
  /* What has run on this very model needs no proof that it fits. */
  if (request->tuned && distance == TF_EXACT) recipe.condition_count = 0;
  if (!tf__is_valid(request, &recipe, tuned->problem, tested)) return 0;

  choice->family = variant->family;
  choice->config = variant->config;
  choice->config_count = variant->config_count;
  choice->plan = recipe.plan;
  choice->match = distance < TF_DEFAULT ? (tf_match)distance : TF_DEFAULT;
  choice->size = request->tuned ? TF_TUNED : TF_NEAREST;
  choice->verified = request->tuned && verified;
  if (won && request->tuned && distance <= TF_OTHER_DRIVER) {
    choice->time_ms = won->time_ms;
    choice->low_ms = won->low_ms;
    choice->high_ms = won->high_ms;
  }
  return 1;
}

/* Widens the group of models until a variant fits. */
static inline int tf__from_variants(const tf__request *request, tf__candidate *list, tf_choice *choice) {
  const tf__operation *operation = request->operation;
  for (int distance = 0; distance < TF__DISTANCES; distance++) {
    size_t count = 0;
    for (size_t i = 0; i < operation->problem_count; i++) {
      /* Where this size was tuned and nothing suits, another size's config may be one that failed here. */
      if (request->tuned && request->tuned != &operation->problems[i]) continue;
      count += tf__rank_variants(request, &operation->problems[i], distance, list + count);
    }
    qsort(list, count, sizeof *list, tf__by_rank_and_size);
    for (size_t i = 0; i < count; i++) {
      if (tf__try_candidate(request, &list[i], distance, choice)) return 1;
    }
  }
  return 0;
}

static inline int tf__from_guarded(const tf__request *request, tf_choice *choice) {
  const tf__operation *operation = request->operation;
  if (strcmp(request->device->api, "opencl") != 0 ||
      !tf__is_valid(request, &operation->guarded, operation->defaults, 0))
    return 0;
  choice->family = operation->guarded_family;
  choice->plan = operation->guarded.plan;
  choice->match = TF_DEFAULT;
  choice->size = TF_GUARDED;
  return 1;
}

static inline tf_status tf__choose(const tf_bundle *bundle, tf__request *request, tf_choice *choice) {
  const tf__operation *operation = request->operation;
  size_t variants = 0;
  for (size_t i = 0; i < operation->problem_count; i++) {
    const tf__tuned *tuned = &operation->problems[i];
    int has_api = 0;
    variants += tuned->variant_count;
    for (size_t j = 0; j < tuned->result_count; j++)
      has_api |= strcmp(bundle->models[tuned->results[j].model].api, request->device->api) == 0;
    if (!request->tuned && has_api && tf__differ_only_in(operation, &request->problem, tuned->problem, 0))
      request->tuned = tuned;
  }
  tf__candidate *list = (tf__candidate *)calloc(variants + 1, sizeof *list);
  request->distances = (int *)calloc(bundle->model_count + 1, sizeof(int));
  tf_status status = TF_OUT_OF_MEMORY;
  if (list && request->distances) {
    for (size_t i = 0; i < bundle->model_count; i++) {
      request->distances[i] = tf__device_distance(&bundle->rules, request->device, &bundle->models[i]);
    }
    status =
        tf__from_variants(request, list, choice) || tf__from_guarded(request, choice) ? TF_OK : TF_NO_PLAN;
  }
  free(request->distances);
  free(list);
  return status;
}

/* The best plan for a problem, such as "m=512,n=512,k=64". What the problem leaves out is at its default. */
static inline tf_status tf_lookup(const tf_bundle *bundle, const tf_device *device, const char *operation,
                                  const char *problem, tf_choice *choice, tf_error *error) {
  tf__request request;
  memset(&request, 0, sizeof request);
  memset(choice, 0, sizeof *choice);
  if (!problem) problem = "";
  request.device = device;
  for (size_t i = 0; i < bundle->operation_count; i++) {
    if (strcmp(bundle->operations[i].name, operation) == 0) request.operation = &bundle->operations[i];
  }
  if (!request.operation)
    return TF__FAIL(error, TF_BAD_REQUEST, "The bundle %s has no \"%s\".", bundle->name, operation);
  tf_status status = tf__parse_problem(request.operation, problem, &request.problem, error);
  if (status != TF_OK) return status;

  choice->operation = request.operation->name;
  memcpy(choice->problem, request.problem.numbers, sizeof choice->problem);
  choice->problem_hash = tf__hash(TF__HASH_START, choice->problem, sizeof choice->problem);
  for (size_t i = 0; i < request.operation->value_count; i++) {
    choice->problem_hash =
        tf__hash(choice->problem_hash, request.problem.texts[i].start, request.problem.texts[i].length);
  }
  status = tf__choose(bundle, &request, choice);
  if (status == TF_OUT_OF_MEMORY) return TF__NO_MEMORY(error);
  if (status == TF_OK) return TF_OK;
  return TF__FAIL(error, TF_NO_PLAN, "The bundle %s has no plan for %s %s on %s: %s.", bundle->name,
                  operation, problem, device->name,
                  request.tuned ? "none is within this device's limits"
                                : "it was not tuned, and no config is valid for it here");
}

#endif
