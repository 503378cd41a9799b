/* Preloaded, this makes the folder that IGNORE_CASE_IN names behave as a disk that ignores letter case. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define NEXT(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))

/* Gives the name after `slash` the spelling that its folder has for it. */
static void respell(char *path, char *slash) {
  size_t length = strcspn(slash + 1, "/");
  *slash = 0;
  DIR *folder = NEXT(opendir)(path);
  *slash = '/';
  for (struct dirent *entry; folder && (entry = readdir(folder));) {
    if (strlen(entry->d_name) == length && !strncasecmp(entry->d_name, slash + 1, length))
      memcpy(slash + 1, entry->d_name, length);
  }
  if (folder) closedir(folder);
}

static const char *stored(const char *path) {
  static __thread char copy[PATH_MAX];
  const char *top = getenv("IGNORE_CASE_IN");
  const char *volatile given = path; /* The compiler would take it for granted that this is not null. */
  if (!given || !top || strncmp(path, top, strlen(top)) || strlen(path) >= PATH_MAX) return path;
  strcpy(copy, path);
  for (char *slash = strchr(copy + strlen(top), '/'); slash; slash = strchr(slash + 1, '/')) respell(copy, slash);
  return copy;
}

#define WRAP_OPEN(function)                                        \
  int function(const char *path, int flags, ...) {                 \
    va_list rest;                                                  \
    va_start(rest, flags);                                         \
    return NEXT(function)(stored(path), flags, va_arg(rest, int)); \
  }
WRAP_OPEN(open)
WRAP_OPEN(open64)

int stat(const char *path, struct stat *state) { return NEXT(stat)(stored(path), state); }
int statx(int folder, const char *path, int flags, unsigned wanted, struct statx *state) {
  return NEXT(statx)(folder, stored(path), flags, wanted, state);
}
DIR *opendir(const char *path) { return NEXT(opendir)(stored(path)); }
ssize_t readlink(const char *path, char *target, size_t size) { return NEXT(readlink)(stored(path), target, size); }
int unlink(const char *path) { return NEXT(unlink)(stored(path)); }
