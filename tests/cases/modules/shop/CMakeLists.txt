# Three modules in two libraries and a program. `geo` has a partition.
cmake_minimum_required(VERSION 3.28)
project(shop CXX)
set(CMAKE_CXX_STANDARD 20)
include(.codegen/codegen.cmake)
find_package(GTest REQUIRED)

add_library(units)
target_sources(units PUBLIC FILE_SET CXX_MODULES FILES units/units.cppm)
target_include_directories(units PRIVATE units/private)
target_compile_definitions(units PRIVATE UNITS_SCALE=100)
codegen_generate(units INPUTS units)

add_library(geo)
target_sources(geo PUBLIC FILE_SET CXX_MODULES FILES geo/geo.cppm geo/shapes.cppm)
target_link_libraries(geo PUBLIC units)
codegen_generate(geo INPUTS geo)

add_executable(app main.cpp)
target_sources(app PRIVATE FILE_SET CXX_MODULES FILES shop/shop.cpp)
target_link_libraries(app PRIVATE geo GTest::gmock)
codegen_generate(app INPUTS shop)
