/* Files in the app's cache directory. A cache only saves time, so no failure here is an error. */
#ifndef TUNEFARM_CACHE_H
#define TUNEFARM_CACHE_H

#include "tunefarm_plan.h"

#define TF__PATH 1024

/* What is cached holds for one device with one driver. */
static inline uint64_t tf__device_hash(const tf_device *device) {
  const char *const texts[] = {device->vendor, device->name, device->version, device->c_version,
                               device->driver_version};
  uint64_t hash = tf__hash(TF__HASH_START, &device->compute_units, sizeof device->compute_units);
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) hash = tf__hash_text(hash, texts[i]);
  return hash;
}

/* The path is empty where there is no directory, or its name is too long. */
static inline void tf__cache_path(char path[TF__PATH], const char *directory, uint64_t key,
                                  const char *extension) {
  const int length = directory && *directory ? snprintf(path, TF__PATH, "%s/tunefarm-%016llx.%s", directory,
                                                        (unsigned long long)key, extension)
                                             : -1;
  if (length < 0 || length >= TF__PATH) path[0] = 0;
}

/* A file starts with the hash of the rest, because a driver may crash on a damaged binary. The caller frees
 * it. */
static inline unsigned char *tf__read_cached(const char *path, size_t *size) {
  uint64_t hash;
  FILE *file = *path ? fopen(path, "rb") : NULL;
  if (!file) return NULL;
  const long total = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  *size = total > (long)sizeof hash && total < 1L << 30 ? (size_t)total - sizeof hash : 0;
  unsigned char *content = *size > 0 ? (unsigned char *)calloc(*size + 1, 1) : NULL;
  rewind(file);
  const int is_whole = content && fread(&hash, sizeof hash, 1, file) == 1 &&
                       fread(content, *size, 1, file) == 1 &&
                       hash == tf__hash(TF__HASH_START, content, *size);
  fclose(file);
  if (is_whole) return content;
  free(content);
  return NULL;
}

/* A reader sees the old file or the new one, never a part, even when the app is killed. */
static inline void tf__write_cached(const char *path, const void *content, size_t size) {
  char draft[TF__PATH + 32];
  const uint64_t hash = tf__hash(TF__HASH_START, content, size);
  /* Standard C has no process id. Addresses and clocks tell writers apart nearly as well. */
  const unsigned long long writer = (unsigned long long)(uintptr_t)draft ^
                                    (unsigned long long)time(NULL) << 32 ^ (unsigned long long)clock();
  if (!*path) return;
  snprintf(draft, sizeof draft, "%s.%llx", path, writer);
  FILE *file = fopen(draft, "wb");
  if (!file) return;
  const int written = fwrite(&hash, sizeof hash, 1, file) == 1 && fwrite(content, size, 1, file) == 1;
  const int is_whole = fclose(file) == 0 && written;
#ifdef _WIN32
  if (is_whole) remove(path); /* There, rename does not replace a file. */
#endif
  if (!is_whole || rename(draft, path) != 0) remove(draft);
}

#endif
