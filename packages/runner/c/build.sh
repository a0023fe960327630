#!/bin/sh
# Builds the C runner with CMake, and prints its path.
#
#   build.sh [TARGET] [DIRECTORY]
#
# TARGET is "native" (the default), a Linux toolchain such as "aarch64-linux-gnu", or an Android ABI:
# "arm64-v8a", "armeabi-v7a", "x86_64" or "x86". Those need the NDK at ANDROID_NDK_HOME.
set -eu

fail() {
  echo "Error: $1" >&2
  exit 2
}

source=$(cd "$(dirname "$0")" && pwd)
target=${1:-native}
directory=${2:-$PWD/tunefarm-runner-$target}
command -v cmake >/dev/null || fail "CMake is not installed."

case $target in
  native) set -- ;;
  arm64-v8a | armeabi-v7a | x86_64 | x86)
    toolchain=${ANDROID_NDK_HOME:-${ANDROID_NDK_ROOT:-}}/build/cmake/android.toolchain.cmake
    [ -f "$toolchain" ] || fail "Set ANDROID_NDK_HOME to the folder of an Android NDK."
    # Android 7 is the first whose adb shell carries binary data both ways.
    set -- "-DCMAKE_TOOLCHAIN_FILE=$toolchain" "-DANDROID_ABI=$target" -DANDROID_PLATFORM=android-24
    ;;
  *-linux-*)
    command -v "$target-gcc" >/dev/null || fail "There is no $target-gcc. On Debian: apt-get install gcc-$target"
    set -- -DCMAKE_SYSTEM_NAME=Linux "-DCMAKE_C_COMPILER=$target-gcc"
    ;;
  *) fail "Unknown target \"$target\". Try native, aarch64-linux-gnu or arm64-v8a." ;;
esac

cmake -S "$source" -B "$directory" -DCMAKE_BUILD_TYPE=Release "$@" >&2
cmake --build "$directory" >&2
echo "$directory/tunefarm-runner"
