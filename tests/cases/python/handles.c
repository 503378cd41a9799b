#include "handles.h"

struct cursor_impl { int value; };
struct store { struct cursor_impl top; void (*listener)(void*, store_point); void* data; };
static int count;

store_details store_describe(void) { return (store_details){"shop"}; }
int store_count(void) { return count; }
store_code store_open(const char* name, store** opened) {
  *opened = calloc(1, sizeof(store));
  (*opened)->top.value = ++count;
  return name ? STORE_OK : STORE_FAILED;
}
void store_close(store* closed) { --count; free(closed); }
store_cursor store_top(store* from) { return &from->top; }
int store_value(store_cursor cursor) { return cursor->value; }
void store_set_listener(store* on, void (*listener)(void*, store_point), void* data) { on->listener = listener; on->data = data; }
void store_move(store* on, store_point to) { if (on->listener) on->listener(on->data, to); }
