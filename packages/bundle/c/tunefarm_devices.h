/* Tells how alike two devices are, from their drivers' strings. */
#ifndef TUNEFARM_DEVICES_H
#define TUNEFARM_DEVICES_H

#include "tunefarm_plan.h"

#define TF__WORDS 260
#define TF__DISTANCES 7

/* Patterns are parted by "|". One matches from the start of a word; "#" is a digit, and a last space ends the
 * word. */
typedef struct tf__rule {
  const char *vendor, *architecture, *patterns;
} tf__rule;

/* Each list ends with a row of NULLs. */
typedef struct tf__rules {
  const tf__rule *vendors, *architectures;
  const char *filler_words, *driver_words, *vague_names;
} tf__rules;

/* Each is empty where the driver's strings do not tell. */
typedef struct tf__identity {
  char vendor[TF__WORDS], gpu[TF__WORDS];
  const char *architecture;
} tf__identity;

static inline int tf__is_digit(char letter) { return letter >= '0' && letter <= '9'; }

static inline const char *tf__next_word(const char *words) {
  words += strcspn(words, " ");
  return *words ? words + 1 : words;
}

static inline int tf__starts_with(const char *words, const char *patterns) {
  for (;; patterns++) {
    const size_t length = strcspn(patterns, "|");
    size_t same = 0;
    while (same < length &&
           (patterns[same] == '#' ? tf__is_digit(words[same]) : patterns[same] == words[same]))
      same++;
    if (same == length || (same + 1 == length && patterns[same] == ' ' && !words[same])) return 1;
    patterns += length;
    if (!*patterns) return 0;
  }
}

static inline int tf__mentions(const char *words, const char *patterns) {
  for (; *words; words = tf__next_word(words)) {
    if (tf__starts_with(words, patterns)) return 1;
  }
  return 0;
}

/* Lower-case letters and digits, with one space between words. Not ctype.h, which follows the locale. */
static inline void tf__words_of(const char *text, char words[TF__WORDS]) {
  size_t used = 0;
  for (; *text && used + 1 < TF__WORDS; text++) {
    const char letter = *text >= 'A' && *text <= 'Z' ? (char)(*text - 'A' + 'a') : *text;
    if (tf__is_digit(letter) || (letter >= 'a' && letter <= 'z')) words[used++] = letter;
    else if (used > 0 && words[used - 1] != ' ') words[used++] = ' ';
  }
  if (used > 0 && words[used - 1] == ' ') used--;
  words[used] = 0;
}

static inline void tf__plain_name(const tf__rules *rules, const char *text, char plain[TF__WORDS]) {
  char words[TF__WORDS];
  size_t used = 0;
  tf__words_of(text, words);
  for (const char *word = words; *word && !tf__starts_with(word, rules->driver_words);
       word = tf__next_word(word)) {
    if (tf__starts_with(word, rules->filler_words)) continue;
    if (used > 0) plain[used++] = ' ';
    for (const char *letter = word; *letter && *letter != ' '; letter++) plain[used++] = *letter;
  }
  plain[used] = 0;
}

static inline void tf__name_chip(char gpu[TF__WORDS], const char *brand, const char *word) {
  snprintf(gpu, TF__WORDS, "%.8s %.*s", brand, (int)(strcspn(word, " ") % 250), word);
}

static inline void tf__gpu_name(const tf__rules *rules, const tf_device *device, char gpu[TF__WORDS]) {
  const char *const texts[] = {device->name, device->c_version, device->version};
  char plain[TF__WORDS];
  /* Mesa calls an Adreno 630 "FD630". Qualcomm's own driver may give the number only after a version. */
  for (size_t i = 0; i < 3; i++) {
    tf__plain_name(rules, texts[i], plain);
    for (const char *word = plain; *word; word = tf__next_word(word)) {
      if (!tf__starts_with(word, "adreno ###|fd###")) continue;
      tf__name_chip(gpu, "adreno", *word == 'a' ? tf__next_word(word) : word + 2);
      return;
    }
  }
  tf__plain_name(rules, device->name, plain);
  const char *model = tf__next_word(plain);
  /* Cores and revision follow. Early drivers for the G610 give its code name. */
  if (tf__starts_with(plain, "mali ") && *model)
    tf__name_chip(gpu, "mali", tf__starts_with(model, "lodx ") ? "g610" : model);
  else strcpy(gpu, plain);
}

static inline const char *tf__vendor_in(const tf__rules *rules, const char *text) {
  char words[TF__WORDS];
  tf__words_of(text, words);
  const tf__rule *rule = rules->vendors;
  while (rule->vendor && !tf__mentions(words, rule->patterns)) rule++;
  return rule->vendor;
}

static inline int tf__is_listed(const char *name, const char *list) {
  for (;; list++) {
    const size_t length = strcspn(list, "|");
    if (length == strlen(name) && strncmp(name, list, length) == 0) return 1;
    list += length;
    if (!*list) return 0;
  }
}

static inline void tf__identify(const tf__rules *rules, const tf_device *device, tf__identity *identity) {
  const char *vendor = tf__vendor_in(rules, device->vendor);
  if (!vendor) vendor = tf__vendor_in(rules, device->name);
  tf__words_of(vendor ? vendor : device->vendor, identity->vendor);
  tf__gpu_name(rules, device, identity->gpu);
  const tf__rule *rule = rules->architectures;
  while (rule->vendor &&
         !(strcmp(rule->vendor, identity->vendor) == 0 && tf__mentions(identity->gpu, rule->patterns)))
    rule++;
  identity->architecture = rule->vendor && device->type == TF_GPU ? rule->architecture : "";
  if (tf__is_listed(identity->gpu, rules->vague_names)) identity->gpu[0] = 0;
}

/* Drivers pad their strings with spaces. */
static inline int tf__same_text(const char *a, const char *b) {
  static const char spaces[] = " \t\r\n";
  a += strspn(a, spaces);
  b += strspn(b, spaces);
  while (*a && *a == *b) a++, b++;
  return !a[strspn(a, spaces)] && !b[strspn(b, spaces)];
}

static inline int tf__share(const char *a, const char *b) { return *a && strcmp(a, b) == 0; }

/* A tf_match; one past TF_DEFAULT for another type of device; TF__DISTANCES for one that cannot run the
 * plans. */
static inline int tf__device_distance(const tf__rules *rules, const tf_device *a, const tf_device *b) {
  tf__identity first, second;
  const int same_units = a->compute_units == b->compute_units;
  if (strcmp(a->api, b->api) != 0) return TF__DISTANCES;
  if (same_units && tf__same_text(a->vendor, b->vendor) && tf__same_text(a->name, b->name) &&
      tf__same_text(a->version, b->version) && tf__same_text(a->c_version, b->c_version) &&
      tf__same_text(a->driver_version, b->driver_version)) {
    return TF_EXACT;
  }
  if (a->type != b->type) return TF_DEFAULT + 1;
  tf__identify(rules, a, &first);
  tf__identify(rules, b, &second);
  if (!tf__share(first.vendor, second.vendor)) return TF_DEFAULT;
  if (tf__share(first.gpu, second.gpu)) return same_units ? TF_OTHER_DRIVER : TF_SAME_GPU;
  return tf__share(first.architecture, second.architecture) ? TF_SAME_ARCHITECTURE : TF_SAME_VENDOR;
}

#endif
