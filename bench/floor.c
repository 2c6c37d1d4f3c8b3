/* The least that any runner must do: start each script named on the command line, and wait for it. */
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>

extern char **environ;

int main(int argc, char **argv) {
  for (int i = 1; i < argc; i++) {
    char *arguments[] = {argv[i], NULL};
    pid_t pid;
    int status;
    int error = posix_spawn(&pid, argv[i], NULL, NULL, arguments, environ);
    if (error != 0) {
      fprintf(stderr, "%s: %s\n", argv[i], strerror(error));
      return 1;
    }
    if (waitpid(pid, &status, 0) < 0 || status != 0) {
      fprintf(stderr, "%s failed\n", argv[i]);
      return 1;
    }
  }
  return 0;
}
