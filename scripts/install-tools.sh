#!/bin/sh
# Installs whatever is missing of the tools that the tests, the benchmark and `make programs` use.
# With the argument `suite`, it installs those of `make suite` instead.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }
has_daemon() { has "$1" || [ -x "/usr/sbin/$1" ]; }
has_glibc() { echo '#include <stdio.h>' | riscv64-linux-gnu-gcc -E - >/dev/null 2>&1; }
has_picolibc() {
  case $(riscv64-unknown-elf-gcc -print-file-name=picolibc.specs 2>/dev/null) in /*) ;; *) return 1 ;; esac
}

missing=
if [ "${1-}" = suite ]; then
  has mmdebstrap || missing="$missing mmdebstrap"
  [ -e /usr/share/keyrings/debian-archive-keyring.gpg ] || missing="$missing debian-archive-keyring"
else
  has riscv64-unknown-elf-gcc || missing="$missing gcc-riscv64-unknown-elf"
  has_picolibc || missing="$missing picolibc-riscv64-unknown-elf"
  has riscv64-linux-gnu-gcc || missing="$missing gcc-riscv64-linux-gnu"
  has riscv64-linux-gnu-g++ || missing="$missing g++-riscv64-linux-gnu"
  has_glibc || missing="$missing libc6-dev-riscv64-cross"
  has qemu-riscv64 || missing="$missing qemu-user"
  # The native build of each bundled program gives its expected output.
  echo '#include <stdio.h>' | gcc -E - >/dev/null 2>&1 || missing="$missing gcc libc6-dev"
  has g++ || missing="$missing g++"
  # The tests start a Slurm of their own, on the loopback address.
  has_daemon slurmctld && has_daemon slurmd && has sbatch || missing="$missing slurmctld slurmd slurm-client"
  has_daemon munged || missing="$missing munge"
  # script(1) gives the command a terminal.
  has script || missing="$missing bsdutils"
  # The report page is tested in a browser, with fonts of Helvetica's widths.
  has chromium || has chromium-browser || has google-chrome || missing="$missing chromium fonts-liberation"
fi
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
