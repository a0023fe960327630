/* The runner is two processes. The one that adb or ssh starts never touches the driver, so it can always kill
 * the other, and say how that ended. Where that word does not arrive, the link was at fault. */
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "frames.h"

/* A process that is stuck inside a kernel driver cannot even be killed. */
enum { MOST_WAITS = 2000, WAIT_US = 1000 };

static int alarm_pipe[2];

static void raise_alarm(int number) {
  if (write(alarm_pipe[1], "", 1) < 0) _exit(1);
}

static const char *signal_name(int number) {
  /* clang-format off */
#define NAME(name) case name: return #name;
  switch (number) {
    NAME(SIGABRT) NAME(SIGBUS) NAME(SIGFPE) NAME(SIGHUP) NAME(SIGILL) NAME(SIGKILL) NAME(SIGPIPE)
    NAME(SIGSEGV) NAME(SIGSYS) NAME(SIGTERM) NAME(SIGTRAP)
    default: return "a signal";
  }
  /* clang-format on */
}

/* Until the worker ends, the input does, or a signal says so. */
__attribute__((noreturn)) static void supervise(pid_t worker) {
  struct pollfd causes[] = {{STDIN_FILENO, POLLRDHUP, 0}, {alarm_pipe[0], POLLIN, 0}};
  char farewell[96];
  int status = SIGKILL;
  while (poll(causes, 2, -1) < 0 && errno == EINTR) continue;
  /* With whatever its driver has started, such as a linker. */
  kill(-worker, SIGKILL);
  for (int waits = 0; waits < MOST_WAITS && waitpid(worker, &status, WNOHANG) == 0; waits++) usleep(WAIT_US);
  if (WIFEXITED(status)) sprintf(farewell, "{\"ended\":\"exited with status %d\"}", WEXITSTATUS(status));
  else sprintf(farewell, "{\"ended\":\"was ended by %s\"}", signal_name(WTERMSIG(status)));
  send_frame(farewell, (bytes){NULL, 0});
  leave();
}

/* Returns only in the worker, which dies with its supervisor, and leaves no core file. */
static void start_worker(void) {
  const struct sigaction alarmed = {.sa_handler = raise_alarm, .sa_flags = SA_NOCLDSTOP};
  const int causes[] = {SIGCHLD, SIGHUP, SIGTERM};
  const pid_t supervisor = getpid();
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  /* Out of the terminal's reach: the agent decides what Ctrl-C means. */
  setpgid(0, 0);
  if (pipe2(alarm_pipe, O_CLOEXEC) != 0) abort();
  for (int i = 0; i < 3; i++) sigaction(causes[i], &alarmed, NULL);
  const pid_t worker = fork();
  if (worker < 0) abort();
  /* In both, so that the group exists whichever runs first. */
  setpgid(worker, 0);
  if (worker > 0) supervise(worker);
  for (int i = 0; i < 3; i++) signal(causes[i], SIG_DFL);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != supervisor) leave();
}

/* The runners of one agent share a lock on one file. The system knows who holds it, and no id goes stale. */
static void join_roll(const char *path) {
  fcntl(open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600), F_SETLK, &(struct flock){.l_type = F_RDLCK});
}

/* For those that a dead link has left behind: their input never ends. */
static int end_roll(const char *path) {
  const int file = open(path, O_RDWR);
  for (int waits = 0; waits < 2 * MOST_WAITS; waits++) {
    struct flock lock = {.l_type = F_WRLCK};
    if (fcntl(file, F_GETLK, &lock) != 0 || lock.l_type == F_UNLCK || lock.l_pid <= 0) return 0;
    kill(lock.l_pid, waits < MOST_WAITS ? SIGTERM : SIGKILL);
    usleep(WAIT_US);
  }
  return 1;
}
