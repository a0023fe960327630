/* What the runner holds under the agent's ids. */
#pragma once

#include "json.h"

typedef enum held_kind { HELD_PROGRAM, HELD_MEMORY, HELD_DATA } held_kind;

typedef struct held {
  double id;
  held_kind kind;
  void *content;
  void (*release)(void *content);
  struct held *next;
} held;

static held *everything_held;

static void keep(const json *request, held_kind kind, void *content, void (*release)(void *)) {
  held *item = lasting(1, sizeof *item);
  *item = (held){number_at(request, "id"), kind, content, release, everything_held};
  everything_held = item;
}

static void *find(const json *object, const char *key, held_kind kind) {
  const double id = number_at(object, key);
  for (const held *item = everything_held; item; item = item->next) {
    if (item->id == id && item->kind == kind) return item->content;
  }
  refuse("the runner holds nothing with the id %.0f", id);
}

static void forget(double id) {
  held **link = &everything_held;
  while (*link && (*link)->id != id) link = &(*link)->next;
  if (!*link) return;
  const held item = **link;
  free(*link);
  *link = item.next;
  item.release(item.content);
}
