// Compiler with a graph-colouring register allocator
//
// Each generated function is scanned, parsed, folded, lowered to basic blocks, cleared of dead
// code and fitted into eight registers. The machine code must return what the syntax tree does.
#include "runtime/runtime.h"

enum {
    DEFAULT_FUNCTIONS = 16,
    PARAMETERS = 3,
    MAX_VARIABLES = 64, // a set of variables is one word
    MAX_VALUES = 2048,  // variables first, then temporaries
    MAX_CODE = 8192,
    MAX_SOURCE = 64 * 1024,
    ARENA_BYTES = 1024 * 1024,
    COLOURS = 6,
    REGISTERS = COLOURS + 2, // two more carry spilled operands
    NONE = -1,
};

// One set of operations serves the syntax tree, the intermediate form and the machine.
typedef enum {
    OR, XOR, AND, EQUAL, LESS, ADD, SUBTRACT, MULTIPLY, DIVIDE,
    CONSTANT, VARIABLE, PARAMETER, ASSIGN, IF, WHILE, RETURN,
    MOVE, JUMP, JUMP_IF_ZERO, LOAD, STORE,
} Operation;

static const char operator_signs[] = "|^&?<+-*/"; // in the order above; ? tests for equality
static const int precedences[] = {1, 2, 3, 4, 4, 5, 5, 6, 6};

static uint32_t apply(Operation operation, uint32_t a, uint32_t b) {
    switch (operation) {
    case OR: return a | b;
    case XOR: return a ^ b;
    case AND: return a & b;
    case EQUAL: return a == b;
    case LESS: return a < b;
    case ADD: return a + b;
    case SUBTRACT: return a - b;
    case MULTIPLY: return a * b;
    default: return b ? a / b : 0;
    }
}

static struct {
    long long tokens, folded, dead, spilled, instructions;
} totals;

// All that one function needs is freed at once.
static char *arena;
static size_t arena_used;

static void *from_arena(size_t size) {
    size = (size + 7) / 8 * 8;
    if (arena_used + size > ARENA_BYTES)
        die("the function is too large; split it or raise ARENA_BYTES");
    arena_used += size;
    return arena + arena_used - size;
}

// ---- Source generator ----

// Each variable in scope takes its name from its place; loop counters are never assigned to.
static const char *const names[] = {
    "count", "width", "seed", "total", "mask", "low",  "high", "step",
    "carry", "delta", "left", "right", "sum",  "base", "span", "key",
};
static const char *const counters[] = {"i", "j"};
static Random generator = {6};
static char *source_end;

static void say(const char *text) {
    char *end = source_end;
    while ((*end = *text++))
        end++;
    source_end = end;
}

static void write_expression(int in_scope, int depth) {
    int dice = random_below(&generator, 1024);
    if (depth > 0 && dice % 8 != 0) {
        say(dice & 8 ? "(" : "");
        write_expression(in_scope, depth - 1);
        say((char[]){' ', "+-*+^-+|^&/<?+-*"[dice / 64], ' ', '\0'});
        write_expression(in_scope, depth - 1 - (dice >> 4 & 1));
        say(dice & 8 ? ")" : "");
    } else if (dice < 256) {
        char second_digit = (char)(dice < 128 ? '0' + dice / 13 : '\0');
        say((char[]){(char)('1' + dice % 9), second_digit, '\0'});
    } else {
        say(names[random_below(&generator, in_scope)]);
    }
}

static void write_statements(int count, int in_scope, int depth) {
    while (count--) {
        int dice = random_below(&generator, 12);
        if (dice < 2 && depth < 2) {
            say("if ");
            write_expression(in_scope, 1);
            for (int arm = 0; arm <= dice; arm++) {
                say(arm ? "else {\n" : " & 1 {\n");
                write_statements(2, in_scope, depth + 1);
                say("}\n");
            }
        } else if (dice == 2 && depth < 2) {
            const char *i = counters[depth];
            source_end +=
                snprintf(source_end, 64, "var %s = 3; while %s { %s = %s - 1;\n", i, i, i, i);
            write_statements(2, in_scope, depth + 1);
            say("}\n");
        } else {
            bool declare = dice > 7 && depth == 0 && in_scope < COUNT_OF(names);
            say(declare ? "var " : "");
            say(names[declare ? in_scope : random_below(&generator, in_scope)]);
            say(" = ");
            write_expression(in_scope, 2 + dice % 2);
            say(";\n");
            in_scope += declare;
        }
    }
    for (int i = 0; depth == 0 && i < in_scope; i++) {
        say(i ? " + " : "return ");
        say(names[i]);
    }
}

static void write_function(char *source) {
    source_end = source;
    say("(count, width, seed) {\n");
    write_statements(10 + random_below(&generator, 8), PARAMETERS, 0);
    say(";\n}\n");
}

// ---- Scanner ----

// A sign is its own token.
enum {
    END_TOKEN, NUMBER_TOKEN, NAME_TOKEN,
    VAR_TOKEN, IF_TOKEN, ELSE_TOKEN, WHILE_TOKEN, RETURN_TOKEN,
};
enum { NAME_BUCKETS = 64, MAX_NAME = 16 };

typedef struct Name {
    struct Name *next;
    int token, variable;
    char text[MAX_NAME];
} Name;

typedef struct {
    const char *cursor;
    int token, number, line;
    Name *name;
    int variable_count;
    Name *declared[MAX_VARIABLES];
    int shadowed[MAX_VARIABLES]; // what each declaration's name meant before it
} Parser;

static Name *name_table[NAME_BUCKETS];

static Name *intern(const char *text, size_t length) {
    if (length >= MAX_NAME)
        die("a name is longer than %d letters", MAX_NAME - 1);
    Name **link = &name_table[checksum_bytes(0, text, length) % NAME_BUCKETS];
    while (*link && ((*link)->text[length] || memcmp((*link)->text, text, length)))
        link = &(*link)->next;
    if (!*link) {
        *link = allocate(sizeof(Name));
        **link = (Name){.token = NAME_TOKEN, .variable = NONE};
        memcpy((*link)->text, text, length);
    }
    return *link;
}

static void advance(Parser *parser) {
    for (; *parser->cursor == ' ' || *parser->cursor == '\n'; parser->cursor++)
        parser->line += *parser->cursor == '\n';
    const char *start = parser->cursor;
    if (is_digit(*start)) {
        parser->token = NUMBER_TOKEN;
        parser->number = read_decimal(&parser->cursor);
    } else if (is_lower(*start)) {
        while (is_lower(*parser->cursor))
            parser->cursor++;
        parser->name = intern(start, (size_t)(parser->cursor - start));
        parser->token = parser->name->token;
    } else {
        parser->token = *start ? *parser->cursor++ : END_TOKEN;
    }
    totals.tokens++;
}

static bool accept_token(Parser *parser, int token) {
    if (parser->token != token)
        return false;
    advance(parser);
    return true;
}

static void expect(Parser *parser, int token) {
    if (!accept_token(parser, token))
        die("line %d: expected %c", parser->line, token);
}

// ---- Parser ----

typedef struct Node {
    Operation operation;
    uint32_t value;                        // a constant, or the number of a variable
    struct Node *left, *right, *otherwise; // a statement has its expression left, its body right
    struct Node *next;
} Node;

static Node *new_node(Operation operation, uint32_t value, Node *left, Node *right) {
    Node *node = from_arena(sizeof *node);
    *node = (Node){operation, value, left, right, NULL, NULL};
    return node;
}

static Node *fold(Operation operation, Node *left, Node *right) {
    bool by_one = (operation == MULTIPLY || operation == DIVIDE) && right->value == 1;
    if (right->operation != CONSTANT || (left->operation != CONSTANT && !by_one))
        return new_node(operation, 0, left, right);
    totals.folded++;
    if (left->operation == CONSTANT)
        left->value = apply(operation, left->value, right->value);
    return left;
}

static Name *parse_name(Parser *parser, bool must_be_declared) {
    Name *name = parser->name;
    if (parser->token != NAME_TOKEN || (must_be_declared && name->variable == NONE))
        die("line %d: expected the name of a variable", parser->line);
    advance(parser);
    return name;
}

static int declare(Parser *parser, Name *name) {
    if (parser->variable_count == MAX_VARIABLES)
        die("line %d: more than %d variables; split the function", parser->line, MAX_VARIABLES);
    parser->declared[parser->variable_count] = name;
    parser->shadowed[parser->variable_count] = name->variable;
    return name->variable = parser->variable_count++;
}

static void close_scope(Parser *parser, int first_variable) {
    for (int i = parser->variable_count - 1; i >= first_variable; i--) {
        if (parser->declared[i]->variable == i)
            parser->declared[i]->variable = parser->shadowed[i];
    }
}

static Node *parse_expression(Parser *parser, int weakest) {
    Node *left;
    if (accept_token(parser, '(')) {
        left = parse_expression(parser, 0);
        expect(parser, ')');
    } else if (parser->token == NUMBER_TOKEN) {
        left = new_node(CONSTANT, parser->number, NULL, NULL);
        advance(parser);
    } else {
        left = new_node(VARIABLE, parse_name(parser, true)->variable, NULL, NULL);
    }
    for (;;) {
        const char *sign = parser->token > ' ' ? strchr(operator_signs, parser->token) : NULL;
        if (!sign || precedences[sign - operator_signs] < weakest)
            return left;
        Operation operation = (Operation)(sign - operator_signs);
        advance(parser);
        left = fold(operation, left, parse_expression(parser, precedences[operation] + 1));
    }
}

static Node *parse_block(Parser *parser);

static Node *parse_statement(Parser *parser) {
    Node *node;
    if (parser->token == IF_TOKEN || parser->token == WHILE_TOKEN) {
        Operation operation = parser->token == IF_TOKEN ? IF : WHILE;
        advance(parser);
        node = new_node(operation, 0, parse_expression(parser, 0), NULL);
        node->right = parse_block(parser);
        if (operation == IF && accept_token(parser, ELSE_TOKEN))
            node->otherwise = parse_block(parser);
        return node;
    }
    if (accept_token(parser, RETURN_TOKEN)) {
        node = new_node(RETURN, 0, parse_expression(parser, 0), NULL);
    } else {
        bool is_declaration = accept_token(parser, VAR_TOKEN);
        Name *name = parse_name(parser, !is_declaration);
        expect(parser, '=');
        node = new_node(ASSIGN, 0, parse_expression(parser, 0), NULL);
        node->value = is_declaration ? declare(parser, name) : name->variable;
    }
    expect(parser, ';');
    return node;
}

static Node *parse_block(Parser *parser) {
    Node *statements = NULL;
    int first_variable = parser->variable_count;
    expect(parser, '{');
    for (Node **tail = &statements; !accept_token(parser, '}'); tail = &(*tail)->next)
        *tail = parse_statement(parser);
    close_scope(parser, first_variable);
    return statements;
}

static Node *parse_function(const char *source) {
    Parser parser = {.cursor = source, .line = 1};
    advance(&parser);
    for (int i = 0; i < PARAMETERS; i++) {
        expect(&parser, i ? ',' : '(');
        declare(&parser, parse_name(&parser, false));
    }
    expect(&parser, ')');
    Node *body = parse_block(&parser);
    close_scope(&parser, 0);
    return body;
}

// ---- Lowering to basic blocks ----

typedef struct Instruction {
    Operation operation;
    int target, operands[2]; // values at first, and registers in machine code
    uint32_t constant;
    struct Block *destination;
    struct Instruction *previous, *next;
} Instruction;

// A block ends at a jump, and runs on into the next unless that jump is certain.
typedef struct Block {
    Instruction *first, *last;
    struct Block *previous, *next;
    uint64_t reads, writes, live_in, live_out; // temporaries never outlive their block
    int weight, address;
} Block;

typedef struct Edge {
    struct Value *neighbour;
    struct Edge *next;
} Edge;

typedef struct Value {
    Edge *edges;
    uint64_t adjacent_variables;
    int degree, cost, colour;
} Value;

typedef struct {
    Block *entry, *last;
    Value values[MAX_VALUES];
    int value_count, weight;
    Instruction code[MAX_CODE];
    int code_size;
} Function;

static uint64_t variable_bit(int value) {
    return value != NONE && value < MAX_VARIABLES ? (uint64_t)1 << value : 0;
}

static Block *new_block(void) { return memset(from_arena(sizeof(Block)), 0, sizeof(Block)); }

static Block *start_block(Function *function, Block *block) {
    block->previous = function->last;
    block->weight = function->weight;
    *(function->last ? &function->last->next : &function->entry) = block;
    return function->last = block;
}

static Instruction *append(Function *function, Operation operation, int target, int a, int b) {
    Block *block = function->last;
    Instruction *instruction = from_arena(sizeof *instruction);
    *instruction = (Instruction){operation, target, {a, b}, 0, NULL, block->last, NULL};
    *(block->last ? &block->last->next : &block->first) = instruction;
    block->reads |= (variable_bit(a) | variable_bit(b)) & ~block->writes;
    block->writes |= variable_bit(target);
    return block->last = instruction;
}

// Returns the value that holds the result: `target`, unless that is NONE.
static int lower_expression(Function *function, const Node *node, int target) {
    if (node->operation == VARIABLE && target == NONE)
        return node->value;
    int a = node->left ? lower_expression(function, node->left, NONE) : NONE;
    int b = node->right ? lower_expression(function, node->right, NONE) : NONE;
    if (target == NONE && (target = function->value_count++) == MAX_VALUES)
        die("the function has too many temporaries; split it or raise MAX_VALUES");
    if (node->operation == VARIABLE)
        append(function, MOVE, target, node->value, NONE);
    else
        append(function, node->operation, target, a, b)->constant = node->value;
    return target;
}

static void lower_statements(Function *function, const Node *node) {
    enum { LOOP_WEIGHT = 4 }; // a guess at how often a loop repeats, for the cost of spills
    for (; node; node = node->next) {
        if (node->operation == ASSIGN) {
            lower_expression(function, node->left, node->value);
            continue;
        }
        if (node->operation == RETURN) {
            append(function, RETURN, NONE, lower_expression(function, node->left, NONE), NONE);
            start_block(function, new_block());
            continue;
        }
        int outer_weight = function->weight;
        function->weight *= node->operation == WHILE ? LOOP_WEIGHT : 1;
        Block *test = start_block(function, new_block()), *skip = new_block();
        Block *join = node->otherwise ? new_block() : NULL;
        int condition = lower_expression(function, node->left, NONE);
        append(function, JUMP_IF_ZERO, NONE, condition, NONE)->destination = skip;
        start_block(function, new_block());
        lower_statements(function, node->right);
        if (join || node->operation == WHILE)
            append(function, JUMP, NONE, NONE, NONE)->destination = join ? join : test;
        function->weight = outer_weight;
        start_block(function, skip);
        if (join) {
            lower_statements(function, node->otherwise);
            start_block(function, join);
        }
    }
}

static void lower_function(Function *function, const Node *body) {
    function->last = NULL;
    function->value_count = MAX_VARIABLES;
    function->weight = 1;
    start_block(function, new_block());
    for (int i = 0; i < PARAMETERS; i++)
        append(function, PARAMETER, i, NONE, NONE)->constant = i;
    lower_statements(function, body);
    memset(function->values, 0, function->value_count * sizeof(Value));
}

// ---- Register allocation ----

static void find_live_variables(Function *function) {
    for (bool changed = true; changed;) {
        changed = false;
        for (Block *block = function->last; block; block = block->previous) {
            Operation ending = block->last ? block->last->operation : MOVE;
            if (block->next && ending != JUMP && ending != RETURN)
                block->live_out |= block->next->live_in;
            if (ending == JUMP || ending == JUMP_IF_ZERO)
                block->live_out |= block->last->destination->live_in;
            uint64_t live_in = block->reads | (block->live_out & ~block->writes);
            changed |= live_in != block->live_in;
            block->live_in = live_in;
        }
    }
}

static void add_edge(Function *function, int from, int to) {
    Value *value = &function->values[from];
    if (value->adjacent_variables & variable_bit(to))
        return;
    Edge *edge = from_arena(sizeof *edge);
    *edge = (Edge){&function->values[to], value->edges};
    value->edges = edge;
    value->adjacent_variables |= variable_bit(to);
    value->degree++;
}

static int position_of(int value, const int *values, int count) {
    while (--count >= 0 && values[count] != value)
        continue;
    return count;
}

// Walks backwards. A result interferes with all that is live after it, and is dead if it is not.
static void find_interference(Function *function, Block *block) {
    int live[MAX_VALUES], live_count = 0;
    for (int i = 0; i < MAX_VARIABLES && block->live_out >> i; i++) {
        if (block->live_out >> i & 1)
            live[live_count++] = i;
    }
    for (Instruction *at = block->last; at; at = at->previous) {
        if (at->target != NONE) {
            int position = position_of(at->target, live, live_count);
            if (position == NONE) {
                *(at->previous ? &at->previous->next : &block->first) = at->next;
                totals.dead++;
                continue;
            }
            live[position] = live[--live_count];
            function->values[at->target].cost += block->weight;
            for (int i = 0; i < live_count; i++) {
                add_edge(function, at->target, live[i]);
                add_edge(function, live[i], at->target);
            }
        }
        for (int i = 0; i < 2 && at->operands[i] != NONE; i++) {
            function->values[at->operands[i]].cost += block->weight;
            if (position_of(at->operands[i], live, live_count) == NONE)
                live[live_count++] = at->operands[i];
        }
    }
}

// A value with few neighbours is sure of a colour. Failing that, risk the cheapest to spill.
static int next_to_remove(Value **candidates, int count) {
    int best = count - 1;
    for (int i = count - 1; i >= 0; i--) {
        const Value *value = candidates[i];
        if (value->degree < COLOURS)
            return i;
        if (value->cost * candidates[best]->degree < candidates[best]->cost * value->degree)
            best = i;
    }
    return best;
}

static void colour_graph(Function *function) {
    Value *order[MAX_VALUES];
    int count = 0;
    for (int i = 0; i < function->value_count; i++) {
        if (function->values[i].cost)
            order[count++] = &function->values[i];
    }
    for (int left = count; left > 0; left--) {
        int chosen = next_to_remove(order, left);
        Value *value = order[chosen];
        order[chosen] = order[left - 1];
        order[left - 1] = value;
        value->colour = NONE;
        for (Edge *edge = value->edges; edge; edge = edge->next)
            edge->neighbour->degree--;
    }
    for (int i = 0; i < count; i++) {
        unsigned taken = 0;
        for (Edge *edge = order[i]->edges; edge; edge = edge->next)
            taken |= edge->neighbour->colour == NONE ? 0 : 1u << edge->neighbour->colour;
        int colour = 0;
        while (taken >> colour & 1)
            colour++;
        order[i]->colour = colour < COLOURS ? colour : NONE;
        totals.spilled += colour >= COLOURS;
    }
}

// ---- Machine code ----

static Instruction *emit(Function *function, Operation operation, int target, int a, int b) {
    if (function->code_size == MAX_CODE)
        die("the function is too long; split it or raise MAX_CODE");
    Instruction *instruction = &function->code[function->code_size++];
    *instruction = (Instruction){.operation = operation, .target = target, .operands = {a, b}};
    return instruction;
}

// A spilled value lives in the frame slot of its own number.
static int in_register(Function *function, int value, int scratch) {
    if (value == NONE)
        return 0;
    if (function->values[value].colour != NONE)
        return function->values[value].colour;
    emit(function, LOAD, scratch, 0, 0)->constant = value;
    return scratch;
}

static void emit_block(Function *function, Block *block) {
    block->address = function->code_size;
    for (const Instruction *at = block->first; at; at = at->next) {
        int a = in_register(function, at->operands[0], COLOURS);
        int b = in_register(function, at->operands[1], COLOURS + 1);
        int colour = at->target == NONE ? 0 : function->values[at->target].colour;
        if (at->operation == MOVE && colour == a)
            continue;
        Instruction *copy = emit(function, at->operation, colour == NONE ? COLOURS : colour, a, b);
        copy->constant = at->constant;
        copy->destination = at->destination;
        if (colour == NONE)
            emit(function, STORE, 0, COLOURS, 0)->constant = at->target;
    }
}

static void compile(Function *function, const Node *body) {
    lower_function(function, body);
    find_live_variables(function);
    for (Block *block = function->entry; block; block = block->next)
        find_interference(function, block);
    colour_graph(function);
    function->code_size = 0;
    for (Block *block = function->entry; block; block = block->next)
        emit_block(function, block);
    totals.instructions += function->code_size;
}

// ---- Running both forms ----

static uint32_t run_code(const Function *function, const uint32_t *arguments) {
    uint32_t registers[REGISTERS] = {0}, frame[MAX_VALUES];
    for (int address = 0; address < function->code_size;) {
        const Instruction *at = &function->code[address++];
        uint32_t a = registers[at->operands[0]], *target = &registers[at->target];
        switch (at->operation) {
        case CONSTANT: *target = at->constant; break;
        case PARAMETER: *target = arguments[at->constant]; break;
        case MOVE: *target = a; break;
        case LOAD: *target = frame[at->constant]; break;
        case STORE: frame[at->constant] = a; break;
        case JUMP: address = at->destination->address; break;
        case JUMP_IF_ZERO: address = a ? address : at->destination->address; break;
        case RETURN: return a;
        default: *target = apply(at->operation, a, registers[at->operands[1]]);
        }
    }
    die("the machine code ran past its end");
}

static uint32_t evaluate(const Node *node, const uint32_t *variables) {
    if (!node->left)
        return node->operation == CONSTANT ? node->value : variables[node->value];
    uint32_t left = evaluate(node->left, variables);
    return apply(node->operation, left, evaluate(node->right, variables));
}

// True once a return statement has set *result.
static bool run_tree(const Node *node, uint32_t *variables, uint32_t *result) {
    while (node) {
        uint32_t value = *result = evaluate(node->left, variables);
        if (node->operation == ASSIGN)
            variables[node->value] = value;
        else if (node->operation == RETURN ||
                 run_tree(value ? node->right : node->otherwise, variables, result))
            return true;
        if (node->operation != WHILE || !value)
            node = node->next;
    }
    return false;
}

int main(int argc, char **argv) {
    static const char *const keywords[] = {"var", "if", "else", "while", "return"};
    static char source[MAX_SOURCE];
    static Function function;
    int functions = size_argument(argc, argv, "compiler", "functions", DEFAULT_FUNCTIONS);
    uint32_t checksum = 0;

    arena = allocate(ARENA_BYTES);
    for (int i = 0; i < COUNT_OF(keywords); i++)
        intern(keywords[i], strlen(keywords[i]))->token = VAR_TOKEN + i;
    for (int i = 0; i < functions; i++) {
        arena_used = 0;
        write_function(source);
        Node *body = parse_function(source);
        compile(&function, body);

        uint32_t variables[MAX_VARIABLES], expected = 0;
        for (int k = 0; k < PARAMETERS; k++)
            variables[k] = random_bits(&generator);
        uint32_t actual = run_code(&function, variables);
        if (!run_tree(body, variables, &expected) || actual != expected)
            die("this function should return %u, not %u:\n%s", expected, actual, source);
        checksum = checksum_add(checksum, actual);
    }

    printf("functions %d, tokens %lld, machine instructions %lld\n", functions, totals.tokens,
           totals.instructions);
    printf("folded %lld, dead %lld, spilled %lld\n", totals.folded, totals.dead, totals.spilled);
    printf("checksum %08x\n", checksum);
    return 0;
}
