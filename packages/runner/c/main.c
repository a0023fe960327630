/* The runner for devices without Node, on Linux and Android. ../src/protocol.ts defines what it speaks.
 *
 *   tunefarm-runner [--roll FILE]   serves requests on stdin
 *   tunefarm-runner --end FILE      ends the runners that were started with this roll
 *   tunefarm-runner --version
 */
#define _GNU_SOURCE

#include "data.h"
#include "launch.h"
#include "lifetime.h"

/* The agent looks for this, so it changes when the protocol does. */
static const char version[] = "tunefarm-runner 1";

/* Compilers recurse deeply on long expressions. */
enum { STACK_BYTES = 16 << 20 };

static void answer_release(const json *request, bytes payload) { forget(number_at(request, "id")); }

static const struct {
  const char *name;
  void (*answer)(const json *request, bytes payload);
} commands[] = {
    {"libraries", answer_libraries},
    {"list", answer_list},
    {"open", answer_open},
    {"build", answer_build},
    {"describe", answer_describe},
    {"allocateBuffer", answer_allocate_buffer},
    {"allocateImage", answer_allocate_image},
    {"hold", answer_hold},
    {"write", answer_write},
    {"run", answer_run},
    {"compare", answer_compare},
    {"checkGuards", answer_check_guards},
    {"read", answer_read},
    {"release", answer_release},
};

static void dispatch(char *header, bytes payload) {
  const json *request = parse_json(&header, 0);
  const char *name = text_at(request, "command");
  for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
    if (strcmp(commands[i].name, name) != 0) continue;
    commands[i].answer(request, payload);
    return;
  }
  refuse("unknown command \"%s\"", name);
}

static void answer(char *header, bytes payload) {
  start_reply("reply");
  if (setjmp(refusal.way_out) == 0) dispatch(header, payload);
  else {
    abandon_events();
    start_reply("refusal");
    put_text(refusal.code ? "call" : "message", refusal.text);
    if (refusal.code) put_number("code", refusal.code);
  }
  send_reply();
  free_scratch();
}

static void *serve(void *unused) {
  for (bytes header, payload;;) {
    read_frame(&header, &payload);
    answer((char *)header.start, payload);
    free(header.start);
    free(payload.start);
  }
  return NULL;
}

int main(int count, char **words) {
  pthread_attr_t attributes;
  pthread_t server;
  if (count == 2 && strcmp(words[1], "--version") == 0) return puts(version) < 0;
  if (count == 3 && strcmp(words[1], "--end") == 0) return end_roll(words[2]);
  if (count == 3 && strcmp(words[1], "--roll") == 0) join_roll(words[2]);
  else if (count > 1 || isatty(STDIN_FILENO)) {
    fputs("An agent starts this program: tunefarm agent --runner PATH.\n", stderr);
    return 2;
  }
  start_worker();
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  if (pthread_create(&server, &attributes, serve, NULL) != 0) abort();
  watch_events();
}
