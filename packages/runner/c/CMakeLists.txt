cmake_minimum_required(VERSION 3.13)
project(tunefarm-runner C)

find_package(Threads REQUIRED)
add_executable(tunefarm-runner main.c)
set_target_properties(tunefarm-runner PROPERTIES C_STANDARD 11)
target_compile_options(tunefarm-runner PRIVATE -Wall -Wextra -Wno-unused-parameter)
# Phones from Android 15 on may have pages of 16 KB.
target_link_options(tunefarm-runner PRIVATE -Wl,-z,max-page-size=16384)
target_link_libraries(tunefarm-runner PRIVATE Threads::Threads ${CMAKE_DL_LIBS} m)
