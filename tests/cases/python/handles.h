#pragma once
#include <stdlib.h>

typedef struct store store;
typedef struct cursor_impl* store_cursor;
typedef enum { STORE_OK, STORE_FAILED } store_code;
typedef struct { int x, y; } store_point;
typedef struct { char* label; } store_details;

store_details store_describe(void);
int store_count(void);
store_code store_open(const char* name, store** opened);
void store_close(store* closed);
store_cursor store_top(store* from);
int store_value(store_cursor cursor);
void store_set_listener(store* on, void (*listener)(void* data, store_point at), void* data);
void store_move(store* on, store_point to);
