cmake_minimum_required(VERSION 3.20)
project(demo CXX)
set(CMAKE_CXX_STANDARD 17)

add_executable(demo src/main.cpp)
target_include_directories(demo PRIVATE include)

# `codegen init` writes this file.
include(.codegen/codegen.cmake)
codegen_generate(demo INPUTS include)
