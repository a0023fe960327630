/* Frames on stdin and stdout, and the JSON of a reply. */
#pragma once

#include <errno.h>
#include <unistd.h>

#include "request.h"

static const unsigned char magic[8] = {0xff, 0x00, 0x54, 0x46, 0x52, 0x4d, 0x01, 0xfe};

typedef struct bytes {
  unsigned char *start;
  size_t length;
} bytes;

/* Without the driver's teardown, which may crash or hang. */
__attribute__((noreturn)) static void leave(void) { _exit(0); }

/* Both are followed by a zero byte. The caller frees them. */
static void read_frame(bytes *header, bytes *payload) {
  bytes *const parts[] = {header, payload};
  uint32_t lengths[2];
  for (size_t matched = 0; matched < sizeof magic;) {
    const int next = getchar();
    if (next == EOF) leave();
    matched = next == magic[matched] ? matched + 1 : (size_t)(next == magic[0]);
  }
  if (fread(lengths, sizeof lengths, 1, stdin) != 1) leave();
  for (int i = 0; i < 2; i++) {
    *parts[i] = (bytes){lengths[i] < UINT32_MAX ? calloc((size_t)lengths[i] + 1, 1) : NULL, lengths[i]};
    if (!parts[i]->start) abort();
    if (fread(parts[i]->start, 1, lengths[i], stdin) != lengths[i]) leave();
  }
}

/* Not through stdio, whose buffer a driver's printf shares. */
static void write_all(const void *start, size_t length) {
  for (size_t sent = 0; sent < length;) {
    const ssize_t count = write(STDOUT_FILENO, (const char *)start + sent, length - sent);
    if (count < 0 && errno != EINTR && errno != EAGAIN) leave();
    if (count > 0) sent += (size_t)count;
  }
}

static void send_frame(const char *header, bytes payload) {
  const uint32_t lengths[2] = {(uint32_t)strlen(header), (uint32_t)payload.length};
  const size_t prefix = sizeof magic + sizeof lengths;
  /* In one write, so that a network sends one packet. */
  unsigned char *start = malloc(prefix + lengths[0]);
  if (!start) abort();
  memcpy(start, magic, sizeof magic);
  memcpy(start + sizeof magic, lengths, sizeof lengths);
  memcpy(start + prefix, header, lengths[0]);
  write_all(start, prefix + lengths[0]);
  write_all(payload.start, payload.length);
  free(start);
}

static struct {
  char *header;
  size_t length, room;
  bytes payload;
} reply;

__attribute__((format(printf, 1, 2))) static void put(const char *format, ...) {
  va_list values;
  va_start(values, format);
  const size_t needed = reply.length + (size_t)vsnprintf(NULL, 0, format, values) + 1;
  va_end(values);
  if (needed > reply.room) reply.header = realloc(reply.header, reply.room = 2 * needed);
  if (!reply.header) abort();
  va_start(values, format);
  reply.length += (size_t)vsnprintf(reply.header + reply.length, reply.room - reply.length, format, values);
  va_end(values);
}

/* Starts the next item of the list or object that is open. A list's items have no key. */
static void put_key(const char *key) {
  if (!strchr("{[", reply.header[reply.length - 1])) put(",");
  if (key) put("\"%s\":", key);
}

static void put_json(const char *key, const char *value) {
  put_key(key);
  put("%s", value);
}

static void put_flag(const char *key, double value) { put_json(key, value != 0 ? "true" : "false"); }

static void put_number(const char *key, double value) {
  put_key(key);
  put("%.17g", value);
}

/* Without the spaces at its ends, which drivers like to add. */
static void put_text(const char *key, const char *text) {
  static const char spaces[] = " \t\r\n";
  size_t end = strlen(text);
  while (end > 0 && strchr(spaces, text[end - 1])) end--;
  put_json(key, "\"");
  for (size_t i = strspn(text, spaces); i < end; i++) {
    const unsigned char next = (unsigned char)text[i];
    if (next < ' ' || next == '"' || next == '\\') put("\\u%04x", next);
    else put("%c", next);
  }
  put("\"");
}

static void start_reply(const char *kind) {
  reply.length = 0;
  reply.payload = (bytes){NULL, 0};
  put("{\"%s\":{", kind);
}

static void send_reply(void) {
  put("}}");
  send_frame(reply.header, reply.payload);
}
