#pragma once
#include <pybind11/pybind11.h>

inline void bindMore(pybind11::module_& module) { module.attr("by_hand") = 7; }
