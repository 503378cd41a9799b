# codegen_generate(<target> [INPUTS <path>...] [RULES <rule>...] [PARAMS <key=value>...] [OPTIONS <flag>...])
#
# Runs codegen before <target> compiles, and compiles what it generates into <target>.
#
#   INPUTS   headers or folders to search. Default: the current source folder.
#   RULES    run only these rules.
#   PARAMS   params for the rules.
#   OPTIONS  more flags for codegen, such as --format.
#
# Set CODEGEN_EXECUTABLE if codegen is not on PATH.

include_guard(GLOBAL)
if(CMAKE_VERSION VERSION_LESS 3.21)
  message(FATAL_ERROR "codegen.cmake needs CMake 3.21 or later")
endif()
cmake_policy(PUSH)
cmake_policy(VERSION 3.21)

set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

function(codegen_generate target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "INPUTS;RULES;PARAMS;OPTIONS")
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "codegen_generate: unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
  endif()
  if(NOT CMAKE_GENERATOR MATCHES "Ninja|Makefiles")
    message(FATAL_ERROR "codegen_generate needs a compile database, which ${CMAKE_GENERATOR} does not write")
  endif()
  get_target_property(type ${target} TYPE)
  if(type STREQUAL "INTERFACE_LIBRARY")
    message(FATAL_ERROR "codegen_generate: ${target} compiles nothing; use a STATIC or OBJECT library")
  elseif(TARGET ${target}_codegen)
    message(FATAL_ERROR "codegen_generate: call it once for ${target}, with all its inputs")
  endif()
  find_program(CODEGEN_EXECUTABLE codegen REQUIRED DOC "The codegen program")

  # The project root is the folder that holds .codegen.
  cmake_path(GET CMAKE_CURRENT_FUNCTION_LIST_DIR PARENT_PATH root)
  # Under CMakeFiles, where it cannot clash with a program of any name.
  set(work "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.codegen")
  set(out "${CMAKE_CURRENT_BINARY_DIR}/${target}_generated")
  set(aggregate "${work}/${target}.g.cpp")
  set(stamp "${work}/codegen_stamp.g.h")

  set(flags ${arg_OPTIONS})
  set(include_folders "${out}")
  if(NOT arg_INPUTS)
    set(arg_INPUTS "${CMAKE_CURRENT_SOURCE_DIR}")
  endif()
  foreach(input IN LISTS arg_INPUTS)
    cmake_path(ABSOLUTE_PATH input NORMALIZE)
    list(APPEND flags --input "${input}")
    # A generated header is found by the same name as if it lay beside its input.
    if(NOT IS_DIRECTORY "${input}")
      cmake_path(GET input PARENT_PATH input)
    endif()
    cmake_path(RELATIVE_PATH input BASE_DIRECTORY "${root}")
    if(NOT input MATCHES "^\\.\\.")
      list(APPEND include_folders "${out}/${input}")
    endif()
  endforeach()
  foreach(rule IN LISTS arg_RULES)
    list(APPEND flags --attribute "${rule}")
  endforeach()
  foreach(param IN LISTS arg_PARAMS)
    list(APPEND flags --param "${param}")
  endforeach()

  # Patched headers are no byproducts: `clean` would delete them.
  add_custom_target(${target}_codegen
    COMMAND "${CODEGEN_EXECUTABLE}" -p "${CMAKE_BINARY_DIR}/compile_commands.json" ${flags}
      --out-dir "${out}" --cache-dir "${work}/cache" --aggregate "${aggregate}" --stamp "${stamp}"
    BYPRODUCTS "${aggregate}" "${stamp}"
    WORKING_DIRECTORY "${root}"
    COMMENT "Running codegen for ${target}"
    VERBATIM)
  add_dependencies(${target} ${target}_codegen)
  target_sources(${target} PRIVATE "${aggregate}")
  set_source_files_properties("${aggregate}" TARGET_DIRECTORY ${target} PROPERTIES
    GENERATED ON SKIP_UNITY_BUILD_INCLUSION ON SKIP_AUTOGEN ON)
  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS ON CODEGEN_STAMP "${stamp}")
  file(MAKE_DIRECTORY ${include_folders})
  foreach(folder IN LISTS include_folders)
    target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${folder}>")
  endforeach()

  # Public, because whoever includes a marked header sees its attributes.
  if(CMAKE_CXX_COMPILER_ID MATCHES "Clang|IntelLLVM")
    set(silence -Wno-unknown-attributes)
  elseif(MSVC)
    set(silence /wd5030)
  else()
    _codegen_gcc_silence("${root}" silence)
  endif()
  target_compile_options(${target} PUBLIC "$<BUILD_INTERFACE:$<$<COMPILE_LANGUAGE:C,CXX>:${silence}>>")

  get_property(is_deferred GLOBAL PROPERTY CODEGEN_IS_DEFERRED)
  if(CMAKE_GENERATOR MATCHES "Ninja" AND NOT is_deferred)
    set_property(GLOBAL PROPERTY CODEGEN_IS_DEFERRED ON)
    cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _codegen_depend_on_stamps "${CMAKE_SOURCE_DIR}")
  endif()
endfunction()

# From version 12, GCC can pass over just our namespaces, and still warn of a misspelt [[nodiscard]].
function(_codegen_gcc_silence root result)
  set(namespaces codegen::)
  file(GLOB scripts RELATIVE "${root}/.codegen/rules" "${root}/.codegen/rules/*/*/transform.luau")
  list(TRANSFORM scripts REPLACE "/.*" "::")
  list(APPEND namespaces ${scripts})
  list(REMOVE_DUPLICATES namespaces)
  list(JOIN namespaces "$<COMMA>" namespaces)
  if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12)
    set(${result} -Wno-attributes PARENT_SCOPE)
  else()
    set(${result} "-Wno-attributes=${namespaces}" PARENT_SCOPE)
  endif()
endfunction()

# Ninja looks at each header once, before codegen patches it. So every source that may include a
# patched header depends on a stamp, which changes when a block does. Make looks late enough.
function(_codegen_depend_on_stamps directory)
  get_directory_property(targets DIRECTORY "${directory}" BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(NOT type MATCHES "INTERFACE_LIBRARY|UTILITY")
      _codegen_stamps_of(${target} stamps)
      _codegen_add_stamps(${target} "${directory}" "${stamps}")
    endif()
  endforeach()
  get_directory_property(subdirectories DIRECTORY "${directory}" SUBDIRECTORIES)
  foreach(subdirectory IN LISTS subdirectories)
    _codegen_depend_on_stamps("${subdirectory}")
  endforeach()
endfunction()

function(_codegen_add_stamps target directory stamps)
  get_property(sources TARGET ${target} PROPERTY SOURCES)
  get_property(is_unity TARGET ${target} PROPERTY UNITY_BUILD)
  get_property(precompiled TARGET ${target} PROPERTY PRECOMPILE_HEADERS)
  if(NOT stamps)
    return()
  elseif(precompiled)
    # Every object depends on the precompiled header, and GCC ignores one that does not come first.
    target_precompile_headers(${target} PRIVATE ${stamps})
  elseif(is_unity OR sources MATCHES "[$]<")
    # What is compiled is not known yet, so the compiler has to report the dependency.
    foreach(stamp IN LISTS stamps)
      set(flag "$<IF:$<BOOL:${MSVC}>,/FI,-include>${stamp}")
      target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C,CXX>:${flag}>")
    endforeach()
  else()
    foreach(source IN LISTS sources)
      cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY "${directory}" NORMALIZE)
      set_property(SOURCE "${source}" TARGET_DIRECTORY ${target} APPEND PROPERTY OBJECT_DEPENDS ${stamps})
    endforeach()
  endif()
endfunction()

# The stamps of a target and of all that it may link. The target waits for each.
function(_codegen_stamps_of target result)
  set(pending ${target})
  set(seen "")
  set(stamps "")
  while(NOT pending STREQUAL "")
    list(POP_FRONT pending current)
    if(TARGET "${current}" AND NOT current IN_LIST seen)
      list(APPEND seen "${current}")
      get_property(stamp TARGET "${current}" PROPERTY CODEGEN_STAMP)
      get_property(linked TARGET "${current}" PROPERTY LINK_LIBRARIES)
      get_property(passed_on TARGET "${current}" PROPERTY INTERFACE_LINK_LIBRARIES)
      list(APPEND stamps ${stamp})
      if(stamp)
        # A link that is off in this configuration would not make the stamp.
        get_property(generator TARGET "${current}" PROPERTY NAME)
        add_dependencies(${target} ${generator}_codegen)
      endif()
      # Every name in a generator expression is taken, whatever its condition.
      string(REGEX MATCHALL "[A-Za-z0-9_.+-]+(::[A-Za-z0-9_.+-]+)*" names "${linked};${passed_on}")
      list(APPEND pending ${names})
    endif()
  endwhile()
  set(${result} "${stamps}" PARENT_SCOPE)
endfunction()

cmake_policy(POP)
