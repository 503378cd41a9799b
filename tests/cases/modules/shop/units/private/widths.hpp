#pragma once
#define SMALL_TYPE unsigned char
