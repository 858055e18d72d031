# Builds the bundled programs from this project's code alone: no libc and no libgcc.

CROSS ?= riscv64-unknown-elf-
OUT ?= elf

# The last two flags keep the toolchain's name and build identifier out of the files.
FLAGS := -O2 -ffreestanding -nostdlib -static \
         -std=c11 -Wall -Wextra -fno-ident -Wl,--build-id=none
TARGET_FLAGS := -march=rv64im -mabi=lp64

# -std=c11 turns off the fused multiply-adds that GCC makes by default, so they are asked for again.
# Without errno, a square root is one instruction and needs no libm.
FLOATING_POINT := circuit molecule ocean
$(FLOATING_POINT:%=$(OUT)/%.elf): TARGET_FLAGS := -march=rv64gc -mabi=lp64d \
                                                  -ffp-contract=fast -fno-math-errno

PROGRAMS := $(sort $(basename $(wildcard *.c)))
RUNTIME := $(sort $(wildcard runtime/*.c runtime/*.S))
HEADERS := $(wildcard runtime/*.h)

.PHONY: all
.DELETE_ON_ERROR:

all: $(PROGRAMS:%=$(OUT)/%.elf)

$(OUT)/%.elf: %.c $(RUNTIME) $(HEADERS) Makefile
	@mkdir -p $(OUT)
	$(CROSS)gcc $(TARGET_FLAGS) $(FLAGS) -o $@ $< $(RUNTIME)
