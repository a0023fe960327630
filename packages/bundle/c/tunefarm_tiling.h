/* Dynamic tiling, after Afonso, Acosta and Almeida: a search for the best tile on calls that the app makes
 * anyway. */
#ifndef TUNEFARM_TILING_H
#define TUNEFARM_TILING_H

#include "tunefarm_cache.h"
#include "tunefarm_formula.h"

#define TF__LARGEST_TILE 256
#define TF__MAX_TILES 128
/* One time can be spoilt by the app's other work, so a tile this near the best is timed twice. */
#define TF__NEAR_BEST 2

/* How many points of the domain one work-item covers, across and down. */
typedef struct tf_tile {
  uint64_t x, y;
} tf_tile;

/* One tile on one problem. The saved state is an array of these. */
typedef struct tf__tile_row {
  uint64_t problem, width, height;
  tf_tile tile;
  uint64_t samples, least_ns;
} tf__tile_row;

/* All of it is internal. */
typedef struct tf_tiling {
  char path[TF__PATH];
  tf__tile_row start, rows[TF__MAX_TILES];
  size_t row_count;
  tf_tile group;
  tf_tile awaited; /* 0 by 0 while no time is out. */
  int is_warm;
} tf_tiling;

static inline int tf__same_tile(tf_tile a, tf_tile b) { return a.x == b.x && a.y == b.y; }

static inline const tf__tile_row *tf__fastest(const tf__tile_row *rows, size_t count, uint64_t problem) {
  const tf__tile_row *best = NULL;
  for (size_t i = 0; i < count; i++) {
    if (rows[i].problem == problem && (!best || rows[i].least_ns < best->least_ns)) best = &rows[i];
  }
  return best;
}

/* The row count where the tile has not been timed. */
static inline size_t tf__row_of(const tf_tiling *tiling, tf_tile tile) {
  size_t index = 0;
  while (index < tiling->row_count && !tf__same_tile(tiling->rows[index].tile, tile)) index++;
  return index;
}

static inline tf__tile_row *tf__read_rows(const char *path, size_t *count) {
  size_t size = 0;
  void *rows = tf__read_cached(path, &size);
  *count = rows ? size / sizeof(tf__tile_row) : 0;
  return (tf__tile_row *)rows;
}

static inline void tf__start_from_saved(tf_tiling *tiling, int is_tuned) {
  size_t count;
  tf__tile_row *saved = tf__read_rows(tiling->path, &count), *start = &tiling->start;
  const tf__tile_row *nearest = NULL;
  double least = 0;
  for (size_t i = 0; i < count; i++) {
    const double away = tf__size_ratio((double)start->width, (double)saved[i].width) *
                        tf__size_ratio((double)start->height, (double)saved[i].height);
    if (!nearest || away < least) nearest = &saved[i], least = away;
    if (saved[i].problem == start->problem && tiling->row_count < TF__MAX_TILES)
      tiling->rows[tiling->row_count++] = saved[i];
  }
  if (nearest && !is_tuned) start->tile = tf__fastest(saved, count, nearest->problem)->tile;
  free(saved);
}

/* For an app that launches the plan itself; tf_adapt does all this for tf_run. The directory may be NULL. */
static inline tf_status tf_tiling_start(tf_tiling *tiling, const tf_choice *choice, const tf_device *device,
                                        const char *cache_directory, tf_error *error) {
  const tf_plan *plan = choice->plan;
  const tf_launch *tiled = NULL;
  for (size_t i = plan->setup_count; i < plan->launch_count && !tiled; i++) {
    if (plan->launches[i].domain) tiled = &plan->launches[i];
  }
  if (!tiled)
    return TF__FAIL(error, TF_BAD_REQUEST, "%s cannot adapt: its spec lacks \"tiling: coalesced\".",
                    choice->operation);
  memset(tiling, 0, sizeof *tiling);
  tf__tile_row *start = &tiling->start;
  start->problem = choice->problem_hash;
  start->width = tf__count(choice, &tiled->domain[0]);
  start->height = tiled->dimensions > 1 ? tf__count(choice, &tiled->domain[1]) : 1;
  tiling->group.x = tiled->local ? tf__count(choice, &tiled->local[0]) : 1;
  tiling->group.y = tiled->local && tiled->dimensions > 1 ? tf__count(choice, &tiled->local[1]) : 1;
  start->tile.x = start->tile.y = 1;
  for (size_t i = 0; i < choice->config_count; i++) {
    if (strcmp(choice->config[i].name, "TILE_X") == 0) start->tile.x = (uint64_t)choice->config[i].number;
    if (strcmp(choice->config[i].name, "TILE_Y") == 0) start->tile.y = (uint64_t)choice->config[i].number;
  }
  uint64_t key = tf__hash_text(tf__device_hash(device), choice->operation);
  for (size_t i = 0; i < plan->program_count; i++) {
    for (size_t j = 0; j < plan->programs[i].piece_count; j++)
      key = tf__hash_text(key, plan->programs[i].source[j]);
  }
  tf__cache_path(tiling->path, cache_directory, key, "tiles");
  tf__start_from_saved(tiling, choice->size == TF_TUNED);
  return TF_OK;
}

static inline tf_tile tf_tiling_best(const tf_tiling *tiling) {
  const tf__tile_row *best = tf__fastest(tiling->rows, tiling->row_count, tiling->start.problem);
  return best ? best->tile : tiling->start.tile;
}

/* 0 where it may not grow. Once one group covers a side, a larger tile gives the same launch. */
static inline uint64_t tf__doubled(uint64_t side, uint64_t extent, uint64_t group) {
  return 2 * side <= TF__LARGEST_TILE && side * group < extent ? 2 * side : 0;
}

/* The start, no tiling, and then the best tile's neighbours, until none of them is better: then 0 by 0. */
static inline tf_tile tf__next_trial(const tf_tiling *tiling) {
  const tf_tile none = {0, 0}, best = tf_tiling_best(tiling);
  const uint64_t x = best.x, wider = tf__doubled(x, tiling->start.width, tiling->group.x);
  const uint64_t y = best.y, taller = tf__doubled(y, tiling->start.height, tiling->group.y);
  /* Both sides at once first: that halves a long climb, and stands out of the noise.
   * Then another shape of the same area, as fast tiles often lie along such a ridge. */
  const tf_tile tiles[] = {best,       {1, 1},      {wider, taller}, {wider, y / 2}, {x / 2, taller},
                           {wider, y}, {x, taller}, {x / 2, y},      {x, y / 2}};
  tf_tile in_doubt = none;
  for (size_t i = 0; i < sizeof tiles / sizeof *tiles && tiling->row_count < TF__MAX_TILES; i++) {
    if (!tiles[i].x || !tiles[i].y) continue;
    const size_t index = tf__row_of(tiling, tiles[i]);
    if (index == tiling->row_count) return tiles[i];
    const double near_best = TF__NEAR_BEST * (double)tiling->rows[tf__row_of(tiling, best)].least_ns;
    if (!in_doubt.x && tiling->rows[index].samples < 2 && (double)tiling->rows[index].least_ns <= near_best)
      in_doubt = tiles[i];
  }
  return in_doubt;
}

static inline int tf_tiling_settled(const tf_tiling *tiling) { return tf__next_trial(tiling).x == 0; }

/* The tile for the next call. While a trial's time is still out, it is the best so far. */
static inline tf_tile tf_tiling_next(tf_tiling *tiling) {
  if (tiling->awaited.x) return tf_tiling_best(tiling);
  tiling->awaited = tf__next_trial(tiling);
  return tiling->awaited.x ? tiling->awaited : tf_tiling_best(tiling);
}

/* It reads the file again, since the same kernel may be adapting at other sizes. */
static inline void tf__save_rows(const tf_tiling *tiling) {
  size_t count, kept = 0;
  tf__tile_row *saved = tf__read_rows(tiling->path, &count);
  tf__tile_row *rows = (tf__tile_row *)calloc(count + tiling->row_count, sizeof *rows);
  if (rows) {
    for (size_t i = 0; i < count; i++) {
      if (saved[i].problem != tiling->start.problem) rows[kept++] = saved[i];
    }
    memcpy(rows + kept, tiling->rows, tiling->row_count * sizeof *rows);
    tf__write_cached(tiling->path, rows, (kept + tiling->row_count) * sizeof *rows);
  }
  free(rows);
  free(saved);
}

/* Tells the time of a call, whenever it becomes known. */
static inline void tf_tiling_record(tf_tiling *tiling, tf_tile tile, double time_ms) {
  if (!tile.x || !tf__same_tile(tile, tiling->awaited)) return;
  tiling->awaited.x = tiling->awaited.y = 0;
  /* A first call pays for cold caches, and says little about its tile. */
  const int counts = tiling->is_warm && time_ms > 0 && time_ms < 1e9;
  tiling->is_warm = 1;
  if (!counts) return;
  const uint64_t ns = (uint64_t)ceil(time_ms * 1e6);
  const size_t index = tf__row_of(tiling, tile);
  if (index == tiling->row_count) tiling->rows[tiling->row_count++] = tiling->start;
  tf__tile_row *row = &tiling->rows[index];
  row->tile = tile;
  if (row->samples++ == 0 || ns < row->least_ns) row->least_ns = ns;
  tf__save_rows(tiling);
}

#endif
