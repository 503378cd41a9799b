cmake_minimum_required(VERSION 3.21)
project(editor CXX)
set(CMAKE_CXX_STANDARD 17)

# `codegen init` writes this file.
include(.codegen/codegen.cmake)

add_library(core core/node.cpp)
target_include_directories(core PUBLIC core)
codegen_generate(core INPUTS core)

add_library(props props/props.cpp)
target_include_directories(props PUBLIC props)
target_link_libraries(props PUBLIC core)
codegen_generate(props INPUTS props)

add_executable(editor app/main.cpp)
target_link_libraries(editor PRIVATE props)
