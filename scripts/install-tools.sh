#!/bin/sh
# Installs whatever is missing of the tools that the tests, the benchmark and `make programs` use.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }
has_picolibc() {
  case $(riscv64-unknown-elf-gcc -print-file-name=picolibc.specs 2>/dev/null) in /*) ;; *) return 1 ;; esac
}

missing=
has riscv64-unknown-elf-gcc || missing="$missing gcc-riscv64-unknown-elf"
has_picolibc || missing="$missing picolibc-riscv64-unknown-elf"
has qemu-riscv64 || missing="$missing qemu-user"
# The native build of each bundled program gives its expected output.
echo '#include <stdio.h>' | gcc -E - >/dev/null 2>&1 || missing="$missing gcc libc6-dev"
# script(1) gives the command a terminal.
has script || missing="$missing bsdutils"
[ -n "$missing" ] || exit 0

if ! has apt-get; then
  echo "These tools are missing, and there is no apt-get. Install your system's equivalents of:$missing" >&2
  exit 1
fi
as_root=
if [ "$(id -u)" != 0 ]; then
  if ! has sudo; then
    echo "Some tools are missing. As root, run: apt-get update && apt-get install$missing" >&2
    exit 1
  fi
  as_root=sudo
fi

echo "Installing with ${as_root:+sudo }apt-get:$missing"
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
