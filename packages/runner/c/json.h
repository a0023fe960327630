/* Reads a request's header. */
#pragma once

#include "request.h"

enum { MOST_DEPTH = 32 };

/* A boolean is the number 0 or 1. An object's members are items with keys. */
typedef struct json {
  enum { JSON_NULL, JSON_NUMBER, JSON_TEXT, JSON_LIST } kind;
  double number;
  const char *key, *text;
  struct json *first, *next;
  size_t count;
} json;

#define EACH(item, list) for (const json *item = (list)->first; item; item = item->next)

__attribute__((noreturn)) static void refuse_header(void) { refuse("the request is not JSON"); }

static int accept_word(char **at, const char *word) {
  *at += strspn(*at, " \t\r\n");
  if (strncmp(*at, word, strlen(word)) != 0) return 0;
  *at += strlen(word);
  return 1;
}

/* The agent writes \u only for control characters and broken surrogates. */
static char unescape(char **at) {
  static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
  const char letter = *(*at)++, *known = letter ? strchr(letters, letter) : NULL;
  char digits[5] = {0};
  if (known) return meanings[known - letters];
  if (letter != 'u' || strspn(*at, "0123456789abcdefABCDEF") < 4) refuse_header();
  memcpy(digits, *at, 4);
  *at += 4;
  const long code = strtol(digits, NULL, 16);
  return code < 0x80 ? (char)code : '?';
}

/* From after the opening quote. It unescapes in place. */
static const char *parse_text(char **at) {
  char *const start = *at, *end = start;
  for (char next; (next = *(*at)++) != '"';) {
    if (!next) refuse_header();
    *end++ = next == '\\' ? unescape(at) : next;
  }
  *end = 0;
  return start;
}

static json *parse_json(char **at, int depth);

static void parse_items(char **at, json *list, int has_keys, int depth) {
  const char *const closing = has_keys ? "}" : "]";
  list->kind = JSON_LIST;
  for (json **last = &list->first; !accept_word(at, closing); last = &(*last)->next) {
    const char *key = NULL;
    if (list->count++ > 0 && !accept_word(at, ",")) refuse_header();
    if (has_keys) {
      if (!accept_word(at, "\"")) refuse_header();
      key = parse_text(at);
      if (!accept_word(at, ":")) refuse_header();
    }
    *last = parse_json(at, depth + 1);
    (*last)->key = key;
  }
}

static json *parse_json(char **at, int depth) {
  json *value = scratch(sizeof *value);
  if (depth > MOST_DEPTH) refuse_header();
  value->kind = JSON_NUMBER;
  if (accept_word(at, "{")) parse_items(at, value, 1, depth);
  else if (accept_word(at, "[")) parse_items(at, value, 0, depth);
  else if (accept_word(at, "\"")) {
    value->kind = JSON_TEXT;
    value->text = parse_text(at);
  } else if (accept_word(at, "null")) value->kind = JSON_NULL;
  else if (accept_word(at, "true")) value->number = 1;
  else if (!accept_word(at, "false")) {
    const char *start = *at;
    value->number = strtod(start, at);
    if (*at == start) refuse_header();
  }
  return value;
}

/* NULL where the member is absent or null. */
static const json *optional(const json *object, const char *key) {
  EACH(member, object) {
    if (member->key && strcmp(member->key, key) == 0) return member->kind == JSON_NULL ? NULL : member;
  }
  return NULL;
}

static const json *required(const json *object, const char *key) {
  const json *member = optional(object, key);
  if (!member) refuse("the request has no \"%s\"", key);
  return member;
}

static double number_at(const json *object, const char *key) { return required(object, key)->number; }

static int flag_at(const json *object, const char *key) {
  return optional(object, key) && number_at(object, key) != 0;
}

static size_t size_of(double number) {
  if (!(number >= 0 && number < (double)SIZE_MAX)) refuse("%.0f is too large for this device", number);
  return (size_t)number;
}

static size_t size_at(const json *object, const char *key) { return size_of(number_at(object, key)); }

static const char *text_at(const json *object, const char *key) {
  const char *text = required(object, key)->text;
  if (!text) refuse("\"%s\" is no text", key);
  return text;
}

/* Which of the names, ended by NULL, a member is. */
static int choice_at(const json *object, const char *key, const char *const *names) {
  const char *text = text_at(object, key);
  for (int index = 0; names[index]; index++) {
    if (strcmp(names[index], text) == 0) return index;
  }
  refuse("unknown %s \"%s\"", key, text);
}

static tf_element type_of(const json *object) {
  static const char *const names[] = {"char", "uchar", "short", "ushort", "int",    "uint",
                                      "long", "ulong", "half",  "float",  "double", NULL};
  return (tf_element)choice_at(object, "type", names);
}
