// CPU emulator with paged memory, running a program that it assembles
//
// The guest is a 32-bit machine with sixteen registers, condition flags and a TLB. Its program
// sorts numbers, sieves primes and takes a CRC; the host works out each answer for itself.
#include "runtime/runtime.h"

enum {
    DEFAULT_ROUNDS = 6,
    PAGE_BITS = 8,
    PAGE_BYTES = 1 << PAGE_BITS,
    VIRTUAL_PAGES = 128,
    PHYSICAL_PAGES = 32,
    TLB_ENTRIES = 8,
    STACK_POINTER = 15,
    MAX_NUMBERS = 64,
    MAX_SIEVE = 256,
    MAX_LABELS = 64,
    MAX_NAME = 12,
    STEP_LIMIT = 1000000,
};

// Reads a count, that many numbers and a sieve limit. Writes the numbers in order, the CRC-32 of
// the four smallest, and how many primes lie below the limit.
static const char guest_source[] =
    "        mov r15, 32000\n"
    "        in r8\n"
    "        shl r8, r8, 2\n"
    "        add r8, r8, 8192   ; r8 is the end of the array\n"
    "        mov r1, 8192\n"
    "read:   in r2\n"
    "        stw r2, r1, 0\n"
    "        add r1, r1, 4\n"
    "        cmp r1, r8\n"
    "        blo read\n"
    "        mov r1, 8192\n"
    "        sub r2, r8, 4\n"
    "        call sort\n"
    "        mov r1, 8192\n"
    "write:  ldw r2, r1, 0\n"
    "        out r2\n"
    "        add r1, r1, 4\n"
    "        cmp r1, r8\n"
    "        blo write\n"
    "        mov r1, 8192\n"
    "        add r2, r1, 16\n"
    "        call crc\n"
    "        out r0\n"
    "        in r1\n"
    "        call sieve\n"
    "        out r0\n"
    "        halt\n"

    "sort:   cmp r1, r2         ; quicksort of the signed words from r1 to r2\n"
    "        bhs return\n"
    "        ldw r3, r2, 0\n"
    "        mov r4, r1\n"
    "        mov r5, r1\n"
    "part:   ldw r6, r5, 0\n"
    "        cmp r6, r3\n"
    "        bge keep\n"
    "        ldw r7, r4, 0\n"
    "        stw r6, r4, 0\n"
    "        stw r7, r5, 0\n"
    "        add r4, r4, 4\n"
    "keep:   add r5, r5, 4\n"
    "        cmp r5, r2\n"
    "        blo part\n"
    "        ldw r7, r4, 0\n"
    "        stw r3, r4, 0\n"
    "        stw r7, r2, 0\n"
    "        push r2\n"
    "        push r4\n"
    "        sub r2, r4, 4\n"
    "        call sort\n"
    "        pop r1\n"
    "        pop r2\n"
    "        add r1, r1, 4\n"
    "        jmp sort\n"
    "return: ret\n"

    "crc:    mov r0, -1         ; of the bytes from r1 up to r2\n"
    "        mov r5, poly\n"
    "        ldw r5, r5, 0\n"
    "byte:   ldb r3, r1, 0\n"
    "        xor r0, r0, r3\n"
    "        mov r4, 8\n"
    "bit:    and r3, r0, 1\n"
    "        shr r0, r0, 1\n"
    "        cmp r3, 0\n"
    "        beq even\n"
    "        xor r0, r0, r5\n"
    "even:   sub r4, r4, 1\n"
    "        bne bit\n"
    "        add r1, r1, 1\n"
    "        cmp r1, r2\n"
    "        blo byte\n"
    "        xor r0, r0, -1\n"
    "        ret\n"
    "poly:   word -306674912    ; edb88320 in hexadecimal\n"

    "sieve:  mov r0, 0          ; counts the primes below r1; new pages hold zeros\n"
    "        mov r2, 2\n"
    "test:   ldb r3, r2, 16500\n"
    "        cmp r3, 0\n"
    "        bne next\n"
    "        add r0, r0, 1\n"
    "        mul r4, r2, r2\n"
    "        jmp more\n"
    "strike: stb r2, r4, 16500\n"
    "        add r4, r4, r2\n"
    "more:   cmp r4, r1\n"
    "        blt strike\n"
    "next:   add r2, r2, 1\n"
    "        cmp r2, r1\n"
    "        blt test\n"
    "        ret\n";

// ---- Instruction set ----

// From the top: opcode (7 bits), immediate flag, registers d and a (4 each), and 16 bits that
// hold either a signed immediate or the number of register b.
typedef enum {
    HALT, MOV, ADD, SUB, MUL, AND, OR, XOR, SHL, SHR, CMP,
    LDW, LDB, STW, STB, PUSH, POP,
    JMP, BEQ, BNE, BLT, BGE, BLO, BHS, CALL, RET,
    IN, OUT, OPCODES,
} Opcode;

enum { OPCODE_SHIFT = 25, IMMEDIATE_FLAG = 1 << 24, D_SHIFT = 20, A_SHIFT = 16 };

static const struct {
    const char *name, *operands;
} syntax[OPCODES] = {
    [HALT] = {"halt", ""},  [MOV] = {"mov", "db"},  [ADD] = {"add", "dab"}, [SUB] = {"sub", "dab"},
    [MUL] = {"mul", "dab"}, [AND] = {"and", "dab"}, [OR] = {"or", "dab"},   [XOR] = {"xor", "dab"},
    [SHL] = {"shl", "dab"}, [SHR] = {"shr", "dab"}, [CMP] = {"cmp", "ab"},  [LDW] = {"ldw", "dab"},
    [LDB] = {"ldb", "dab"}, [STW] = {"stw", "dab"}, [STB] = {"stb", "dab"}, [PUSH] = {"push", "d"},
    [POP] = {"pop", "d"},   [JMP] = {"jmp", "b"},   [BEQ] = {"beq", "b"},   [BNE] = {"bne", "b"},
    [BLT] = {"blt", "b"},   [BGE] = {"bge", "b"},   [BLO] = {"blo", "b"},   [BHS] = {"bhs", "b"},
    [CALL] = {"call", "b"}, [RET] = {"ret", ""},    [IN] = {"in", "d"},     [OUT] = {"out", "d"},
};

// ---- Assembler ----

enum { MAX_IMAGE_WORDS = 256, UNDEFINED = -1 };

typedef struct {
    char name[MAX_NAME];
    int address;
} Label;

typedef struct {
    const char *cursor;
    int line;
    Label labels[MAX_LABELS];
    int label_count;
    uint32_t words[MAX_IMAGE_WORDS];
    const Label *references[MAX_IMAGE_WORDS]; // the address that each word still needs
    int size;
} Assembler;

static char peek(Assembler *assembler) {
    while (*assembler->cursor == ' ')
        assembler->cursor++;
    if (*assembler->cursor == ';') {
        while (*assembler->cursor && *assembler->cursor != '\n')
            assembler->cursor++;
    }
    return *assembler->cursor;
}

static bool take(Assembler *assembler, char c) {
    if (peek(assembler) != c)
        return false;
    assembler->cursor++;
    return true;
}

static void read_name(Assembler *assembler, char *name) {
    int length = 0;
    peek(assembler);
    while (is_lower(*assembler->cursor) && length < MAX_NAME - 1)
        name[length++] = *assembler->cursor++;
    if (length == 0 || is_lower(*assembler->cursor))
        die("guest line %d: expected a name of 1 to %d letters", assembler->line, MAX_NAME - 1);
    name[length] = '\0';
}

static int read_number(Assembler *assembler) {
    bool negative = take(assembler, '-');
    if (!is_digit(peek(assembler)))
        die("guest line %d: expected a number", assembler->line);
    int magnitude = read_decimal(&assembler->cursor);
    return negative ? -magnitude : magnitude;
}

static uint32_t read_register(Assembler *assembler) {
    int number = take(assembler, 'r') ? read_number(assembler) : UNDEFINED;
    if (number < 0 || number > 15)
        die("guest line %d: expected a register, r0 to r15", assembler->line);
    return (uint32_t)number;
}

static Label *find_label(Assembler *assembler, const char *name) {
    Label *label = assembler->labels;
    for (; label < assembler->labels + assembler->label_count; label++) {
        if (strcmp(label->name, name) == 0)
            return label;
    }
    if (assembler->label_count++ == MAX_LABELS)
        die("guest line %d: too many labels; raise MAX_LABELS", assembler->line);
    memcpy(label->name, name, strlen(name) + 1);
    label->address = UNDEFINED;
    return label;
}

static uint32_t read_last_operand(Assembler *assembler) {
    char first = peek(assembler), name[MAX_NAME];
    if (first == 'r' && is_digit(assembler->cursor[1]))
        return read_register(assembler);
    if (is_lower(first)) {
        read_name(assembler, name);
        assembler->references[assembler->size] = find_label(assembler, name);
        return IMMEDIATE_FLAG;
    }
    int value = read_number(assembler);
    if (value < INT16_MIN || value > INT16_MAX)
        die("guest line %d: %d needs over 16 bits; load it from a word", assembler->line, value);
    return IMMEDIATE_FLAG | (uint16_t)value;
}

static uint32_t read_instruction(Assembler *assembler, const char *mnemonic) {
    if (strcmp(mnemonic, "word") == 0)
        return (uint32_t)read_number(assembler);
    uint32_t opcode = 0;
    while (strcmp(syntax[opcode].name, mnemonic) != 0) {
        if (++opcode == OPCODES)
            die("guest line %d: no instruction is called %s", assembler->line, mnemonic);
    }
    uint32_t word = opcode << OPCODE_SHIFT;
    for (const char *operand = syntax[opcode].operands; *operand; operand++) {
        if (*operand == 'b')
            word |= read_last_operand(assembler);
        else
            word |= read_register(assembler) << (*operand == 'd' ? D_SHIFT : A_SHIFT);
        if (operand[1] && !take(assembler, ','))
            die("guest line %d: expected a comma", assembler->line);
    }
    return word;
}

static void assemble(Assembler *assembler, const char *source) {
    assembler->cursor = source;
    for (assembler->line = 1; peek(assembler); assembler->line++) {
        char name[MAX_NAME];
        if (assembler->size == MAX_IMAGE_WORDS)
            die("the guest program is too long; raise MAX_IMAGE_WORDS");
        read_name(assembler, name);
        if (take(assembler, ':')) {
            find_label(assembler, name)->address = 4 * assembler->size;
            read_name(assembler, name);
        }
        uint32_t word = read_instruction(assembler, name);
        assembler->words[assembler->size++] = word;
        if (!take(assembler, '\n'))
            die("guest line %d: expected the end of the line", assembler->line);
    }
    for (int i = 0; i < assembler->size; i++) {
        const Label *label = assembler->references[i];
        if (label && label->address == UNDEFINED)
            die("the guest label %s is never defined", label->name);
        assembler->words[i] |= label ? (uint32_t)label->address : 0;
    }
}

// ---- Memory ----

typedef struct {
    uint32_t words[PAGE_BYTES / 4];
} Frame;

typedef struct {
    uint32_t page;
    Frame *frame; // null when the entry is empty
} TlbEntry;

typedef struct {
    uint32_t values[MAX_NUMBERS + 2];
    int count, position;
} Port;

typedef struct {
    uint32_t registers[16], pc;
    bool zero, negative, borrow, overflow;
    bool halted;
    TlbEntry tlb[TLB_ENTRIES];
    Frame *page_table[VIRTUAL_PAGES];
    int frames_used;
    Port input, output;
} Processor;

typedef struct {
    Processor cpu;
    Frame frames[PHYSICAL_PAGES];
    long long executed[OPCODES], taken_branches, tlb_misses, page_faults;
} Machine;

// A page gets a zeroed frame when it is first touched.
static void refill_tlb(Machine *machine, TlbEntry *entry, uint32_t page) {
    Processor *cpu = &machine->cpu;
    if (page >= VIRTUAL_PAGES)
        die("the guest touched page %u, outside its memory, near %u", page, cpu->pc);
    if (!cpu->page_table[page]) {
        if (cpu->frames_used == PHYSICAL_PAGES)
            die("the guest is out of memory; raise PHYSICAL_PAGES");
        cpu->page_table[page] = memset(&machine->frames[cpu->frames_used++], 0, sizeof(Frame));
        machine->page_faults++;
    }
    *entry = (TlbEntry){page, cpu->page_table[page]};
    machine->tlb_misses++;
}

static uint32_t *word_at(Machine *machine, uint32_t address) {
    uint32_t page = address >> PAGE_BITS;
    TlbEntry *entry = &machine->cpu.tlb[(page ^ page >> 4) % TLB_ENTRIES];
    if (entry->page != page || !entry->frame)
        refill_tlb(machine, entry, page);
    if (address % 4)
        die("the guest made a misaligned access to %u, near %u", address, machine->cpu.pc);
    return &entry->frame->words[address % PAGE_BYTES / 4];
}

// The guest is little-endian whatever the host is.
static uint32_t load_byte(Machine *machine, uint32_t address) {
    return *word_at(machine, address & ~3u) >> address % 4 * 8 & 0xff;
}

static void store_byte(Machine *machine, uint32_t address, uint32_t value) {
    uint32_t *word = word_at(machine, address & ~3u), shift = address % 4 * 8;
    *word = (*word & ~(0xffu << shift)) | (value & 0xff) << shift;
}

static void push(Machine *machine, uint32_t value) {
    machine->cpu.registers[STACK_POINTER] -= 4;
    *word_at(machine, machine->cpu.registers[STACK_POINTER]) = value;
}

static uint32_t pop(Machine *machine) {
    machine->cpu.registers[STACK_POINTER] += 4;
    return *word_at(machine, machine->cpu.registers[STACK_POINTER] - 4);
}

static uint32_t read_port(Port *port) {
    if (port->position == port->count)
        die("a read from an empty port");
    return port->values[port->position++];
}

static void write_port(Port *port, uint32_t value) {
    if (port->count == COUNT_OF(port->values))
        die("a write to a full port");
    port->values[port->count++] = value;
}

// ---- Execution ----

// Only subtraction and comparison set the flags.
static uint32_t subtract(Processor *cpu, uint32_t a, uint32_t b) {
    uint32_t result = a - b;
    cpu->zero = result == 0;
    cpu->negative = result >> 31;
    cpu->borrow = a < b;
    cpu->overflow = ((a ^ b) & (a ^ result)) >> 31;
    return result;
}

static void branch(Machine *machine, bool taken, uint32_t target) {
    if (taken) {
        machine->cpu.pc = target;
        machine->taken_branches++;
    }
}

static void execute(Machine *machine, uint32_t word) {
    Processor *cpu = &machine->cpu;
    uint32_t opcode = word >> OPCODE_SHIFT;
    uint32_t *d = &cpu->registers[word >> D_SHIFT & 15], a = cpu->registers[word >> A_SHIFT & 15];
    uint32_t b = word & IMMEDIATE_FLAG ? ((word & 0xffff) ^ 0x8000) - 0x8000
                                       : cpu->registers[word & 15];
    switch (opcode) {
    case HALT: cpu->halted = true; break;
    case MOV: *d = b; break;
    case ADD: *d = a + b; break;
    case SUB: *d = subtract(cpu, a, b); break;
    case MUL: *d = a * b; break;
    case AND: *d = a & b; break;
    case OR: *d = a | b; break;
    case XOR: *d = a ^ b; break;
    case SHL: *d = a << (b & 31); break;
    case SHR: *d = a >> (b & 31); break;
    case CMP: subtract(cpu, a, b); break;
    case LDW: *d = *word_at(machine, a + b); break;
    case LDB: *d = load_byte(machine, a + b); break;
    case STW: *word_at(machine, a + b) = *d; break;
    case STB: store_byte(machine, a + b, *d); break;
    case PUSH: push(machine, *d); break;
    case POP: *d = pop(machine); break;
    case JMP: branch(machine, true, b); break;
    case BEQ: branch(machine, cpu->zero, b); break;
    case BNE: branch(machine, !cpu->zero, b); break;
    case BLT: branch(machine, cpu->negative != cpu->overflow, b); break;
    case BGE: branch(machine, cpu->negative == cpu->overflow, b); break;
    case BLO: branch(machine, cpu->borrow, b); break;
    case BHS: branch(machine, !cpu->borrow, b); break;
    case CALL:
        push(machine, cpu->pc);
        branch(machine, true, b);
        break;
    case RET: branch(machine, true, pop(machine)); break;
    case IN: *d = read_port(&cpu->input); break;
    case OUT: write_port(&cpu->output, *d); break;
    default: die("the guest ran the illegal instruction %08x at %u", word, cpu->pc - 4);
    }
    machine->executed[opcode]++;
}

static void boot(Machine *machine, const Assembler *image) {
    memset(&machine->cpu, 0, sizeof machine->cpu);
    for (int i = 0; i < image->size; i++)
        *word_at(machine, 4 * i) = image->words[i];
}

static void run(Machine *machine) {
    for (int steps = 0; !machine->cpu.halted; steps++) {
        if (steps == STEP_LIMIT)
            die("the guest has not halted after %d instructions", STEP_LIMIT);
        uint32_t word = *word_at(machine, machine->cpu.pc);
        machine->cpu.pc += 4;
        execute(machine, word);
    }
}

// ---- The host's answers ----

static void sort_signed(uint32_t *numbers, int count) {
    const uint32_t sign = 0x80000000u;
    for (int i = 1; i < count; i++) {
        uint32_t number = numbers[i];
        int slot = i;
        for (; slot > 0 && (numbers[slot - 1] ^ sign) > (number ^ sign); slot--)
            numbers[slot] = numbers[slot - 1];
        numbers[slot] = number;
    }
}

static uint32_t crc_of_words(const uint32_t *words, int count) {
    uint32_t crc = UINT32_MAX;
    for (int i = 0; i < count; i++) {
        crc ^= words[i];
        for (int bit = 0; bit < 32; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xedb88320u : 0);
    }
    return ~crc;
}

static uint32_t primes_below(int limit) {
    uint32_t count = 0;
    for (int n = 2; n < limit; n++) {
        int divisor = 2;
        while (divisor * divisor <= n && n % divisor)
            divisor++;
        count += divisor * divisor > n;
    }
    return count;
}

static uint32_t run_round(Machine *machine, Random *generator, uint32_t checksum) {
    Port *input = &machine->cpu.input, *output = &machine->cpu.output;
    uint32_t expected[MAX_NUMBERS + 2];
    int count = MAX_NUMBERS - random_below(generator, MAX_NUMBERS / 2);
    int limit = MAX_SIEVE - random_below(generator, MAX_SIEVE / 2);
    write_port(input, count);
    for (int i = 0; i < count; i++) {
        expected[i] = random_bits(generator);
        write_port(input, expected[i]);
    }
    write_port(input, limit);
    run(machine);

    sort_signed(expected, count);
    expected[count] = crc_of_words(expected, 4);
    expected[count + 1] = primes_below(limit);
    for (int i = 0; i < count + 2; i++) {
        uint32_t actual = read_port(output);
        if (actual != expected[i])
            die("the guest's output %d is %u, not %u", i, actual, expected[i]);
        checksum = checksum_add(checksum, actual);
    }
    return checksum;
}

int main(int argc, char **argv) {
    static Assembler assembler;
    static Machine machine;
    int rounds = size_argument(argc, argv, "cpu", "runs of the guest", DEFAULT_ROUNDS);
    Random generator = {9};
    uint32_t checksum = 0;

    assemble(&assembler, guest_source);
    for (int round = 0; round < rounds; round++) {
        boot(&machine, &assembler);
        checksum = run_round(&machine, &generator, checksum);
    }

    long long total = 0;
    int commonest = 0;
    for (int opcode = 0; opcode < OPCODES; opcode++) {
        total += machine.executed[opcode];
        if (machine.executed[opcode] > machine.executed[commonest])
            commonest = opcode;
    }
    printf("assembled %d words, runs %d, guest instructions %lld (most often %s)\n", assembler.size,
           rounds, total, syntax[commonest].name);
    printf("taken branches %lld, TLB misses %lld, page faults %lld\n", machine.taken_branches,
           machine.tlb_misses, machine.page_faults);
    printf("checksum %08x\n", checksum);
    return 0;
}
