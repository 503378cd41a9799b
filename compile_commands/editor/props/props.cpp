#include "props.hpp"

int Lamp::dim(int percent) { return watts = watts * percent / 100; }

void Door::close() { angle = 0; }
