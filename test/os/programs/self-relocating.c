/* A static PIE that starts as a C library's does: it finds itself by the auxiliary vector, and relocates. */
#include <elf.h>

static long call(long n, long x, long y, long z) {
  register long a7 __asm__("a7") = n, a0 __asm__("a0") = x, a1 __asm__("a1") = y, a2 __asm__("a2") = z;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a7), "r"(a1), "r"(a2) : "memory");
  return a0;
}

static const char *volatile words[] = {"wrong\n", "moved\n"};
extern const Elf64_Ehdr __ehdr_start __attribute__((visibility("hidden")));

__attribute__((used)) static void start(long *stack) {
  long *environment = stack + stack[0] + 2, aux[32];
  while (*environment++) {}
  for (long *entry = environment; entry[0] != AT_NULL; entry += 2)
    if (entry[0] < 32) aux[entry[0]] = entry[1];

  const long base = (long)&__ehdr_start;
  const Elf64_Phdr *headers = (Elf64_Phdr *)aux[AT_PHDR];
  long table = 0, bytes = 0;
  for (int i = 0; i < aux[AT_PHNUM]; i++) {
    if (headers[i].p_type != PT_DYNAMIC) continue;
    for (Elf64_Dyn *entry = (Elf64_Dyn *)(base + headers[i].p_vaddr); entry->d_tag != DT_NULL; entry++) {
      if (entry->d_tag == DT_RELA) table = base + entry->d_un.d_ptr;
      if (entry->d_tag == DT_RELASZ) bytes = entry->d_un.d_val;
    }
  }
  for (Elf64_Rela *each = (Elf64_Rela *)table; (long)each < table + bytes; each++)
    if (ELF64_R_TYPE(each->r_info) == R_RISCV_RELATIVE) *(long *)(base + each->r_offset) = base + each->r_addend;

  call(64, 1, (long)words[base != 0 && aux[AT_ENTRY] == base + __ehdr_start.e_entry], 6);
  call(93, 3, 0, 0);
}

__asm__(".text\n.globl _start\n_start: mv a0, sp\nj start");
