// Lisp reader and interpreter with a mark-and-sweep collector
//
// Scope is lexical and calls in tail position take no stack. The Lisp program below sorts, builds
// search trees, differentiates polynomials and places queens, and asserts what it knows of each.
#include "runtime/runtime.h"

enum {
    DEFAULT_TASKS = 11,
    SEGMENT_CELLS = 1024,
    STACK_SLOTS = 4096,
    SYMBOL_BUCKETS = 64,
    MAX_NAME = 24,
};

static const char lisp_source[] =
    "(define (map f xs) (if xs (cons (f (car xs)) (map f (cdr xs))) nil))"
    "(define (fold f acc xs) (if xs (fold f (f acc (car xs)) (cdr xs)) acc))"
    "(define (randoms n limit) (if (= n 0) nil (cons (random limit) (randoms (- n 1) limit))))"
    "(define (digest xs) (fold (lambda (h x) (mod (+ (* h 31) x) 1000003)) 0 xs))"
    "(define (sorted? xs)"
    "  (cond ((not (cdr xs)) t) ((< (car (cdr xs)) (car xs)) nil) (t (sorted? (cdr xs)))))"

    "(define (merge a b)"
    "  (cond ((not a) b) ((not b) a)"
    "        ((< (car b) (car a)) (cons (car b) (merge a (cdr b))))"
    "        (t (cons (car a) (merge (cdr a) b)))))"
    "(define (split xs a b)"
    "  (if xs (split (cdr xs) (cons (car xs) b) a) (merge (sort a) (sort b))))"
    "(define (sort xs) (if (cdr xs) (split xs nil nil) xs))"

    "(define (insert tree x)"
    "  (if tree"
    "      (let ((key (car tree)) (left (car (cdr tree))) (right (cdr (cdr tree))))"
    "        (if (< x key)"
    "            (cons key (cons (insert left x) right))"
    "            (cons key (cons left (insert right x)))))"
    "      (list x nil)))"
    "(define (flatten tree rest)"
    "  (if tree (flatten (car (cdr tree)) (cons (car tree) (flatten (cdr (cdr tree)) rest))) rest))"
    "(define (check-sort sorter xs)"
    "  (let ((ys (sorter xs)))"
    "    (assert (sorted? ys)) (assert (= (fold + 0 xs) (fold + 0 ys))) (digest ys)))"

    "(define (sum a b) (cond ((= a 0) b) ((= b 0) a) (t (list '+ a b))))"
    "(define (product a b)"
    "  (cond ((= a 0) 0) ((= b 0) 0) ((= a 1) b) ((= b 1) a) (t (list '* a b))))"
    "(define (derive e)"
    "  (if (pair? e)"
    "      (let ((a (car (cdr e))) (b (car (cdr (cdr e)))))"
    "        (if (= (car e) '+)"
    "            (sum (derive a) (derive b))"
    "            (sum (product (derive a) b) (product a (derive b)))))"
    "      (if (= e 'x) 1 0)))"
    "(define (value e x)"
    "  (cond ((pair? e)"
    "         (fold (if (= (car e) '+) + *) (value (car (cdr e)) x)"
    "               (map (lambda (term) (value term x)) (cdr (cdr e)))))"
    "        ((= e 'x) x)"
    "        (t e)))"
    "(define (horner cs) (if cs (sum (car cs) (product 'x (horner (cdr cs)))) 0))"
    "(define (slope cs n x) (if cs (+ (* n (car cs)) (* x (slope (cdr cs) (+ n 1) x))) 0))"
    "(define (check-derive cs x)"
    "  (let ((y (value (derive (horner cs)) x))) (assert (= y (slope (cdr cs) 1 x))) y))"

    "(define (safe? row gap rows)"
    "  (cond ((not rows) t) ((= (car rows) row) nil)"
    "        ((= (car rows) (+ row gap)) nil) ((= (car rows) (- row gap)) nil)"
    "        (t (safe? row (+ gap 1) (cdr rows)))))"
    "(define (queens n left row rows)"
    "  (cond ((= left 0) 1) ((= row n) 0)"
    "        (t (+ (if (safe? row 1 rows) (queens n (- left 1) 0 (cons row rows)) 0)"
    "              (queens n left (+ row 1) rows)))))"

    "(define (task number)"
    "  (let ((kind (mod number 4)))"
    "    (cond ((= kind 0) (check-sort sort (randoms (+ 9 (random 9)) 1000)))"
    "          ((= kind 1) (check-sort (lambda (xs) (flatten (fold insert nil xs) nil))"
    "                                  (randoms (+ 9 (random 9)) 1000)))"
    "          ((= kind 2) (check-derive (randoms (+ 6 (random 4)) 9) (+ 1 (random 4))))"
    "          (t (let ((ways (queens 4 4 0 nil))) (assert (= ways 2)) ways)))))";

typedef enum { FREE, NUMBER, PAIR, SYMBOL, CLOSURE, PRIMITIVE } Type;
typedef enum { NOT_SPECIAL, QUOTE, IF, COND, LET, LAMBDA, DEFINE } SpecialForm;

// The empty list is the null pointer.
typedef struct Cell Cell;
typedef Cell *Primitive(Cell **arguments, int count);

struct Cell {
    uint8_t type;
    uint8_t special_form;
    bool marked;
    union {
        int64_t number;
        struct {
            Cell *car, *cdr; // a closure keeps (parameters . body) and its environment here
        };
        struct {
            Primitive *function;
            int arity; // negative for any number of arguments
        };
    };
};

// Symbols live outside the collected heap, and hold their global value in cell.car.
typedef struct Symbol {
    Cell cell;
    struct Symbol *next;
    bool defined;
    char name[MAX_NAME];
} Symbol;

typedef struct Segment {
    struct Segment *next;
    Cell cells[SEGMENT_CELLS];
} Segment;

static Symbol *symbols[SYMBOL_BUCKETS];
static Segment *segments;
static Cell *free_cells, *truth;
static Cell *stack[STACK_SLOTS]; // arguments, and whatever else must outlive a collection
static int stack_top, heap_cells;
static long long evaluations, allocations, collections;
static Random generator = {2};

// ---- Memory ----

static Cell **push(Cell *cell) {
    if (stack_top == STACK_SLOTS)
        die("the Lisp stack is full; recurse less deeply or raise STACK_SLOTS");
    stack[stack_top] = cell;
    return &stack[stack_top++];
}

static void mark(Cell *cell) {
    for (; cell && !cell->marked && cell->type != SYMBOL; cell = cell->cdr) {
        cell->marked = true;
        if (cell->type != PAIR && cell->type != CLOSURE)
            return;
        mark(cell->car);
    }
}

static int sweep(Segment *segment) {
    int freed = 0;
    for (Cell *cell = segment->cells; cell < segment->cells + SEGMENT_CELLS; cell++) {
        if (cell->marked) {
            cell->marked = false;
        } else {
            cell->type = FREE;
            cell->cdr = free_cells;
            free_cells = cell;
            freed++;
        }
    }
    return freed;
}

static void collect(void) {
    collections++;
    for (int i = 0; i < stack_top; i++)
        mark(stack[i]);
    for (int i = 0; i < SYMBOL_BUCKETS; i++) {
        for (Symbol *symbol = symbols[i]; symbol; symbol = symbol->next)
            mark(symbol->cell.car);
    }
    int freed = 0;
    for (Segment *segment = segments; segment; segment = segment->next)
        freed += sweep(segment);
    // A heap that stays more than half full would spend its time collecting.
    while (freed <= heap_cells / 2) {
        Segment *segment = allocate_zeroed(sizeof *segment);
        segment->next = segments;
        segments = segment;
        heap_cells += SEGMENT_CELLS;
        freed += sweep(segment);
    }
}

static Cell *new_cell(Type type, Cell *car, Cell *cdr) {
    if (!free_cells) {
        push(car);
        push(cdr);
        collect();
        stack_top -= 2;
    }
    Cell *cell = free_cells;
    free_cells = cell->cdr;
    cell->type = (uint8_t)type;
    cell->car = car;
    cell->cdr = cdr;
    allocations++;
    return cell;
}

static Cell *cons(Cell *car, Cell *cdr) { return new_cell(PAIR, car, cdr); }

static Cell *new_number(int64_t number) {
    Cell *cell = new_cell(NUMBER, NULL, NULL);
    cell->number = number;
    return cell;
}

static bool has_type(const Cell *cell, Type type) { return cell && cell->type == type; }

static Cell *expect(Cell *cell, Type type) {
    static const char *const names[] = {[NUMBER] = "number", [PAIR] = "pair", [SYMBOL] = "symbol"};
    if (!has_type(cell, type))
        die("the Lisp program gave something else where a %s belongs", names[type]);
    return cell;
}

static Cell *first(Cell *list) { return expect(list, PAIR)->car; }
static Cell *rest(Cell *list) { return expect(list, PAIR)->cdr; }
static int64_t number_of(Cell *cell) { return expect(cell, NUMBER)->number; }

// ---- Reader ----

static Cell *intern(const char *name) {
    size_t length = strlen(name);
    Symbol **bucket = &symbols[checksum_bytes(0, name, length) % SYMBOL_BUCKETS];
    for (Symbol *symbol = *bucket; symbol; symbol = symbol->next) {
        if (strcmp(symbol->name, name) == 0)
            return &symbol->cell;
    }
    Symbol *symbol = allocate_zeroed(sizeof *symbol);
    symbol->cell.type = SYMBOL;
    memcpy(symbol->name, name, length);
    symbol->next = *bucket;
    *bucket = symbol;
    return &symbol->cell;
}

static char peek(const char **cursor) {
    while (**cursor == ' ')
        ++*cursor;
    return **cursor;
}

static Cell *read_form(const char **cursor) {
    char c = peek(cursor);
    if (is_digit(c))
        return new_number(read_decimal(cursor));
    if (c == '\'') {
        ++*cursor;
        Cell *quoted = cons(read_form(cursor), NULL);
        return cons(intern("quote"), quoted);
    }
    if (c == '(') {
        Cell **tail = push(NULL);
        for (++*cursor; peek(cursor) != ')'; tail = &(*tail)->cdr)
            *tail = cons(read_form(cursor), NULL);
        ++*cursor;
        return stack[--stack_top];
    }
    char name[MAX_NAME];
    int length = 0;
    for (; c && c != ' ' && c != '(' && c != ')'; c = *++*cursor) {
        if (length == MAX_NAME - 1)
            die("a Lisp name is longer than %d characters", length);
        name[length++] = c;
    }
    if (length == 0)
        die("the Lisp source has unbalanced parentheses");
    name[length] = '\0';
    return intern(name);
}

// ---- Evaluator ----

static Cell *eval(Cell *form, Cell *environment);

static void define(Cell *symbol, Cell *value) {
    expect(symbol, SYMBOL)->car = value;
    ((Symbol *)symbol)->defined = true;
}

// An environment is a list of (symbol . value), innermost first.
static Cell *look_up(Cell *symbol, Cell *environment) {
    for (; environment; environment = environment->cdr) {
        if (environment->car->car == symbol)
            return environment->car->cdr;
    }
    if (!((Symbol *)symbol)->defined)
        die("the Lisp symbol %s has no value", ((Symbol *)symbol)->name);
    return symbol->car;
}

static void extend(Cell **environment, Cell *symbol, Cell *value) {
    Cell *binding = cons(symbol, value);
    *environment = cons(binding, *environment);
}

// Runs all of a body but its last form, which the caller evaluates in tail position.
static Cell *run_to_last(Cell *body, Cell *environment) {
    for (; rest(body); body = body->cdr)
        eval(body->car, environment);
    return body->car;
}

// Leaves the function and its arguments on the stack, and returns how many arguments there are.
static int push_call(Cell *form, Cell *environment) {
    int count = -1;
    for (; form; form = form->cdr, count++)
        push(eval(form->car, environment));
    return count;
}

static void bind_parameters(Cell **environment, Cell *closure, Cell **arguments, int count) {
    Cell *parameters = closure->car->car;
    *environment = closure->cdr;
    for (; parameters && count; parameters = parameters->cdr, count--)
        extend(environment, first(parameters), *arguments++);
    if (parameters || count)
        die("a Lisp function got too %s arguments", count ? "many" : "few");
}

// frame[0] roots the environment, and frame[1] the closure whose body is running.
static Cell *eval_in_frame(Cell *form, Cell **frame) {
    while (has_type(form, PAIR)) {
        Cell *operands = form->cdr, *environment = frame[0];
        evaluations++;
        switch (has_type(form->car, SYMBOL) ? form->car->special_form : NOT_SPECIAL) {
        case QUOTE:
            return first(operands);
        case IF:
            if (!eval(first(operands), environment))
                operands = rest(operands);
            form = first(rest(operands));
            break;
        case COND:
            while (operands && !eval(first(operands->car), environment))
                operands = operands->cdr;
            form = operands ? run_to_last(operands->car->cdr, environment) : NULL;
            break;
        case LET:
            for (Cell *bindings = first(operands); bindings; bindings = bindings->cdr) {
                Cell *value = eval(first(rest(first(bindings))), environment);
                extend(frame, bindings->car->car, value);
            }
            form = run_to_last(operands->cdr, frame[0]);
            break;
        case LAMBDA:
            return new_cell(CLOSURE, expect(operands, PAIR), environment);
        case DEFINE: {
            Cell *code = cons(rest(first(operands)), operands->cdr);
            define(operands->car->car, new_cell(CLOSURE, code, environment));
            return operands->car->car;
        }
        default: {
            int count = push_call(form, environment);
            Cell **arguments = &stack[stack_top - count], *callee = arguments[-1];
            if (has_type(callee, PRIMITIVE) && (callee->arity < 0 || callee->arity == count))
                return callee->function(arguments, count);
            if (!has_type(callee, CLOSURE))
                die("the Lisp program called what is not a function of %d arguments", count);
            bind_parameters(frame, callee, arguments, count);
            frame[1] = callee;
            stack_top -= count + 1;
            form = run_to_last(callee->car->cdr, frame[0]);
        }
        }
    }
    return eval(form, frame[0]);
}

static Cell *eval(Cell *form, Cell *environment) {
    if (has_type(form, SYMBOL))
        return look_up(form, environment);
    if (!has_type(form, PAIR))
        return form;
    int base = stack_top;
    Cell **frame = push(environment);
    push(NULL);
    Cell *result = eval_in_frame(form, frame);
    stack_top = base;
    return result;
}

// ---- Primitives ----

#define DEFINE_PRIMITIVE(name, result)                                                             \
    static Cell *name(Cell **arguments, int count) {                                               \
        (void)count;                                                                               \
        return result;                                                                             \
    }

static Cell *boolean(bool value) { return value ? truth : NULL; }

static bool same(Cell *a, Cell *b) {
    return a == b || (has_type(a, NUMBER) && has_type(b, NUMBER) && a->number == b->number);
}

DEFINE_PRIMITIVE(lisp_car, first(arguments[0]))
DEFINE_PRIMITIVE(lisp_cdr, rest(arguments[0]))
DEFINE_PRIMITIVE(lisp_cons, cons(arguments[0], arguments[1]))
DEFINE_PRIMITIVE(lisp_not, boolean(!arguments[0]))
DEFINE_PRIMITIVE(lisp_is_pair, boolean(has_type(arguments[0], PAIR)))
DEFINE_PRIMITIVE(lisp_equal, boolean(same(arguments[0], arguments[1])))
DEFINE_PRIMITIVE(lisp_less, boolean(number_of(arguments[0]) < number_of(arguments[1])))
DEFINE_PRIMITIVE(lisp_add, new_number(number_of(arguments[0]) + number_of(arguments[1])))
DEFINE_PRIMITIVE(lisp_subtract, new_number(number_of(arguments[0]) - number_of(arguments[1])))
DEFINE_PRIMITIVE(lisp_multiply, new_number(number_of(arguments[0]) * number_of(arguments[1])))
DEFINE_PRIMITIVE(lisp_mod, new_number(number_of(arguments[0]) % number_of(arguments[1])))
DEFINE_PRIMITIVE(lisp_random, new_number(random_below(&generator, (int)number_of(arguments[0]))))

static Cell *lisp_list(Cell **arguments, int count) {
    Cell *list = NULL;
    while (count)
        list = cons(arguments[--count], list);
    return list;
}

static Cell *lisp_assert(Cell **arguments, int count) {
    for (int i = 0; i < count; i++) {
        if (!arguments[i])
            die("an assertion in the Lisp program failed");
    }
    return truth;
}

static void define_builtins(void) {
    static const char *const special_forms[] = {
        [QUOTE] = "quote", [IF] = "if",         [COND] = "cond",
        [LET] = "let",     [LAMBDA] = "lambda", [DEFINE] = "define"};
    static const struct {
        const char *name;
        Primitive *function;
        int arity;
    } primitives[] = {
        {"car", lisp_car, 1},    {"cdr", lisp_cdr, 1},        {"cons", lisp_cons, 2},
        {"not", lisp_not, 1},    {"pair?", lisp_is_pair, 1},  {"=", lisp_equal, 2},
        {"<", lisp_less, 2},     {"+", lisp_add, 2},          {"-", lisp_subtract, 2},
        {"*", lisp_multiply, 2}, {"mod", lisp_mod, 2},        {"random", lisp_random, 1},
        {"list", lisp_list, -1}, {"assert", lisp_assert, -1},
    };
    for (int form = QUOTE; form < COUNT_OF(special_forms); form++)
        intern(special_forms[form])->special_form = (uint8_t)form;
    for (int i = 0; i < COUNT_OF(primitives); i++) {
        Cell *cell = new_cell(PRIMITIVE, NULL, NULL);
        cell->function = primitives[i].function;
        cell->arity = primitives[i].arity;
        define(intern(primitives[i].name), cell);
    }
    truth = intern("t");
    define(truth, truth);
    define(intern("nil"), NULL);
}

static Cell *run_source(const char *source) {
    Cell *result = NULL;
    while (peek(&source)) {
        result = eval(*push(read_form(&source)), NULL);
        stack_top--;
    }
    return result;
}

int main(int argc, char **argv) {
    int tasks = size_argument(argc, argv, "lisp", "Lisp tasks", DEFAULT_TASKS);
    uint32_t checksum = 0;
    define_builtins();
    run_source(lisp_source);
    for (int task = 0; task < tasks; task++) {
        char call[32];
        snprintf(call, sizeof call, "(task %d)", task);
        checksum = checksum_add(checksum, (uint32_t)number_of(run_source(call)));
    }
    printf("tasks %d, forms evaluated %lld\n", tasks, evaluations);
    printf("cells allocated %lld, collections %lld, heap cells %d\n", allocations, collections,
           heap_cells);
    printf("checksum %08x\n", checksum);
    return 0;
}
