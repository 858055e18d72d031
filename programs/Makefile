# Builds the bundled programs from this project's code alone: no libc and no libgcc.

CROSS ?= riscv64-unknown-elf-
OUT ?= elf

# The last two flags keep the toolchain's name and build identifier out of the files.
FLAGS := -O2 -march=rv64im -mabi=lp64 -ffreestanding -nostdlib -static \
         -std=c11 -Wall -Wextra -fno-ident -Wl,--build-id=none

PROGRAMS := $(sort $(basename $(wildcard *.c)))
RUNTIME := $(sort $(wildcard runtime/*.c runtime/*.S))
HEADERS := $(wildcard runtime/*.h)

.PHONY: all
.DELETE_ON_ERROR:

all: $(PROGRAMS:%=$(OUT)/%.elf)

$(OUT)/%.elf: %.c $(RUNTIME) $(HEADERS) Makefile
	@mkdir -p $(OUT)
	$(CROSS)gcc $(FLAGS) -o $@ $< $(RUNTIME)
