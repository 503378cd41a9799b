#include <stdarg.h>
#include <stdnoreturn.h>

struct point { int x, y; };
typedef void (*handler)(int);

_Bool copy(char* restrict to, const char from[restrict], int sizes[3]);
struct point moved(struct point start, int (*step)(int));
void (*install(handler next))(int);
int say(const char* format, ...);
int say_list(const char* format, va_list list);
int next_byte(void);
#define next_byte() (0 ? 0 : (next_byte)())
noreturn void die(int code);
void panic(void) __attribute__((__noreturn__));
int many(int, int, int, int, int, int, int, int, int, int, int, int, int, int, int, int);
static inline int defined_here(void) { return 1; }
