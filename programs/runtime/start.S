// Process entry. Linux leaves argc at the stack pointer, with argv just above it.

    // Without a name here the symbol table gets that of a temporary file, new on every build.
    .file "start.S"

    .text
    .globl _start
    .type _start, @function
_start:
    // Relaxation would turn this into an address relative to gp itself.
    .option push
    .option norelax
    la gp, __global_pointer$
    .option pop

    ld a0, 0(sp)
    addi a1, sp, 8
    call main
    tail exit
    .size _start, . - _start
