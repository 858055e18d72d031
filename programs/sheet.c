// Spreadsheet with formula parsing and incremental recalculation
//
// A user fills in a ledger, and goes back to change figures and formulas. Each edit recomputes only
// the cells whose inputs changed, and an edit that would close a loop is refused. At the end of a
// sheet, every value must equal that from a recalculation that ignores the dependency graph.
#include "runtime/runtime.h"

enum {
    DEFAULT_BATCHES = 20,
    EDITS_PER_BATCH = 10,
    EDITS_PER_SHEET = 400,
    ROWS = 99,
    COLUMNS = 8,
    CELLS = ROWS * COLUMNS,
    MAX_FORMULA = 96,
    MAX_ARGUMENTS = 3,
};

// Values are counts of hundredths. One beyond the limit is an error, and spreads to what uses it.
typedef int64_t Value;
#define ONE ((Value)100)
#define VALUE_LIMIT ((Value)INT32_MAX)
#define ERROR_VALUE INT64_MIN

typedef enum {
    LESS, GREATER, ADD, SUBTRACT, MULTIPLY, DIVIDE,
    SUM, AVERAGE, MINIMUM, MAXIMUM, LOOKUP, IF, ROUND,
    NUMBER, REFERENCE, RANGE,
} Kind;

typedef struct Cell Cell;

typedef struct Formula {
    Kind kind;
    Value number;
    Cell *corner; // of a range, the top left; a reference is a range of one cell
    int rows, columns;
    struct Formula *arguments[MAX_ARGUMENTS];
} Formula;

// One cell's use of another. It is on a list of each, and can leave the source's in one step.
typedef struct Link {
    Cell *user;
    struct Link *next_user, **previous_user;
    struct Link *next_source;
} Link;

struct Cell {
    Formula *formula;
    Value value;
    Link *users, *sources;
    int visit; // the last walk that reached this cell
    bool stale;
};

typedef struct {
    Cell cells[CELLS];
    int visit;
    Cell *order[CELLS]; // the edited cell and all that depend on it, users before their sources
    int order_count;
    long long edits, refusals, recomputed, spared;
} Sheet;

// ---- Parsing ----

typedef struct {
    Sheet *sheet;
    const char *text, *cursor;
} Parser;

// In the order of Kind. Each letter of a signature is an argument: a range or a value.
static const struct {
    const char *name, *signature;
} functions[] = {
    {"SUM", "r"},     {"AVG", "r"},  {"MIN", "r"},   {"MAX", "r"},
    {"LOOKUP", "vr"}, {"IF", "vvv"}, {"ROUND", "v"},
};

static _Noreturn void reject(const Parser *parser, const char *wanted) {
    die("the formula %s needs %s at \"%s\"", parser->text, wanted, parser->cursor);
}

static bool take(Parser *parser, char c) {
    if (*parser->cursor != c)
        return false;
    parser->cursor++;
    return true;
}

static Formula *new_formula(Kind kind) {
    Formula *formula = allocate(sizeof *formula);
    *formula = (Formula){.kind = kind};
    return formula;
}

static void free_formula(Formula *formula) {
    for (int i = 0; i < MAX_ARGUMENTS && formula->arguments[i]; i++)
        free_formula(formula->arguments[i]);
    free(formula);
}

static int parse_address(Parser *parser) {
    int column = *parser->cursor - 'A';
    if (column < 0 || column >= COLUMNS)
        reject(parser, "a column of the sheet");
    parser->cursor++;
    int row = read_decimal(&parser->cursor) - 1;
    if (row < 0 || row >= ROWS)
        reject(parser, "a row of the sheet");
    return row * COLUMNS + column;
}

static Formula *parse_cells(Parser *parser, Kind kind) {
    int first = parse_address(parser);
    int last = kind == RANGE && take(parser, ':') ? parse_address(parser) : first;
    Formula *formula = new_formula(kind);
    formula->corner = &parser->sheet->cells[first];
    formula->rows = last / COLUMNS - first / COLUMNS + 1;
    formula->columns = last % COLUMNS - first % COLUMNS + 1;
    if (formula->rows < 1 || formula->columns < 1)
        reject(parser, "a range from top left to bottom right");
    return formula;
}

static Formula *parse_number(Parser *parser) {
    Formula *formula = new_formula(NUMBER);
    formula->number = read_decimal(&parser->cursor) * ONE;
    if (take(parser, '.')) {
        for (Value place = ONE / 10; is_digit(*parser->cursor); place /= 10)
            formula->number += (*parser->cursor++ - '0') * place;
    }
    if (formula->number > VALUE_LIMIT)
        reject(parser, "a smaller number");
    return formula;
}

static Formula *parse_expression(Parser *parser, int level);

static Formula *parse_call(Parser *parser) {
    char name[8];
    int length = 0, which = 0;
    while (is_upper(*parser->cursor) && length < COUNT_OF(name) - 1)
        name[length++] = *parser->cursor++;
    name[length] = '\0';
    while (strcmp(functions[which].name, name) != 0) {
        if (++which == COUNT_OF(functions))
            reject(parser, "a known function");
    }
    Formula *call = new_formula((Kind)(SUM + which));
    const char *signature = functions[which].signature;
    for (int i = 0; signature[i]; i++) {
        if (!take(parser, i ? ',' : '('))
            reject(parser, "another argument");
        call->arguments[i] =
            signature[i] == 'r' ? parse_cells(parser, RANGE) : parse_expression(parser, 0);
    }
    return call;
}

static Formula *parse_operand(Parser *parser) {
    if (is_digit(*parser->cursor))
        return parse_number(parser);
    if (is_upper(parser->cursor[0]) && is_digit(parser->cursor[1]))
        return parse_cells(parser, REFERENCE);
    Formula *formula = take(parser, '(') ? parse_expression(parser, 0) : parse_call(parser);
    if (!take(parser, ')'))
        reject(parser, "a closing parenthesis");
    return formula;
}

// Two operators share each level of precedence, in the order of Kind.
static Formula *parse_expression(Parser *parser, int level) {
    static const char signs[][2] = {{'<', '>'}, {'+', '-'}, {'*', '/'}};
    if (level == COUNT_OF(signs))
        return parse_operand(parser);
    Formula *left = parse_expression(parser, level + 1);
    while (*parser->cursor == signs[level][0] || *parser->cursor == signs[level][1]) {
        bool is_second = *parser->cursor++ == signs[level][1];
        Formula *operation = new_formula((Kind)(2 * level + is_second));
        operation->arguments[0] = left;
        operation->arguments[1] = parse_expression(parser, level + 1);
        left = operation;
    }
    return left;
}

// ---- Evaluation ----

static Cell *cell_of(const Formula *range, int row, int column) {
    return range->corner + row * COLUMNS + column;
}

static Value checked(Value value) {
    return value < -VALUE_LIMIT || value > VALUE_LIMIT ? ERROR_VALUE : value;
}

// Empty cells do not count.
static Value aggregate(Kind kind, const Formula *range) {
    Value result = 0;
    int count = 0;
    for (int row = 0; row < range->rows; row++) {
        for (int column = 0; column < range->columns; column++) {
            const Cell *cell = cell_of(range, row, column);
            if (!cell->formula)
                continue;
            if (cell->value == ERROR_VALUE)
                return ERROR_VALUE;
            if (kind == SUM || kind == AVERAGE)
                result += cell->value;
            else if (count == 0 || (kind == MINIMUM) == (cell->value < result))
                result = cell->value;
            count++;
        }
    }
    if (kind == AVERAGE)
        return count ? result / count : ERROR_VALUE;
    return checked(result);
}

// The last column of the last row whose first column does not exceed the key.
static Value look_up(Value key, const Formula *table) {
    Value result = ERROR_VALUE;
    for (int row = 0; row < table->rows && cell_of(table, row, 0)->value <= key; row++)
        result = cell_of(table, row, table->columns - 1)->value;
    return result;
}

static Value arithmetic(Kind kind, Value a, Value b) {
    if (b == ERROR_VALUE)
        return ERROR_VALUE;
    switch (kind) {
    case LESS: return a < b ? ONE : 0;
    case GREATER: return a > b ? ONE : 0;
    case ADD: return checked(a + b);
    case SUBTRACT: return checked(a - b);
    case MULTIPLY: return checked(a * b / ONE);
    default: return b ? checked(a * ONE / b) : ERROR_VALUE;
    }
}

static Value evaluate(const Formula *formula) {
    Formula *const *arguments = formula->arguments;
    if (formula->kind == NUMBER)
        return formula->number;
    if (formula->kind == REFERENCE)
        return formula->corner->value;
    if (arguments[0]->kind == RANGE)
        return aggregate(formula->kind, arguments[0]);
    Value first = evaluate(arguments[0]);
    if (first == ERROR_VALUE)
        return ERROR_VALUE;
    switch (formula->kind) {
    case LOOKUP: return look_up(first, arguments[1]);
    case IF: return evaluate(arguments[first ? 1 : 2]);
    case ROUND: return checked((first + (first < 0 ? -ONE : ONE) / 2) / ONE * ONE);
    default: return arithmetic(formula->kind, first, evaluate(arguments[1]));
    }
}

// ---- Dependencies ----

typedef bool SourceVisitor(Sheet *sheet, Cell *user, Cell *source);

// Visits each cell that the formula names. Stops, and returns false, if the visitor does.
static bool each_source(Sheet *sheet, Cell *user, const Formula *formula, SourceVisitor *visitor) {
    for (int row = 0; row < formula->rows; row++) {
        for (int column = 0; column < formula->columns; column++) {
            if (!visitor(sheet, user, cell_of(formula, row, column)))
                return false;
        }
    }
    for (int i = 0; i < MAX_ARGUMENTS && formula->arguments[i]; i++) {
        if (!each_source(sheet, user, formula->arguments[i], visitor))
            return false;
    }
    return true;
}

static bool add_link(Sheet *sheet, Cell *user, Cell *source) {
    (void)sheet;
    Link *link = allocate(sizeof *link);
    *link = (Link){user, source->users, &source->users, user->sources};
    if (source->users)
        source->users->previous_user = &link->next_user;
    source->users = user->sources = link;
    return true;
}

static void clear_cell(Cell *cell) {
    while (cell->sources) {
        Link *link = cell->sources;
        cell->sources = link->next_source;
        *link->previous_user = link->next_user;
        if (link->next_user)
            link->next_user->previous_user = link->previous_user;
        free(link);
    }
    if (cell->formula)
        free_formula(cell->formula);
    cell->formula = NULL;
}

static void order_users(Sheet *sheet, Cell *cell) {
    cell->visit = sheet->visit;
    for (const Link *link = cell->users; link; link = link->next_user) {
        if (link->user->visit != sheet->visit)
            order_users(sheet, link->user);
    }
    sheet->order[sheet->order_count++] = cell;
}

static bool is_independent(Sheet *sheet, Cell *user, Cell *source) {
    (void)user;
    return source->visit != sheet->visit;
}

// A change stops spreading at a cell whose value comes out the same.
static void recalculate(Sheet *sheet, Cell *edited) {
    edited->stale = true;
    for (int i = sheet->order_count - 1; i >= 0; i--) {
        Cell *cell = sheet->order[i];
        if (!cell->stale) {
            sheet->spared++;
            continue;
        }
        Value value = evaluate(cell->formula);
        // The edited cell may have been empty, which an average tells from zero.
        if (value != cell->value || cell == edited) {
            for (const Link *link = cell->users; link; link = link->next_user)
                link->user->stale = true;
        }
        cell->value = value;
        cell->stale = false;
        sheet->recomputed++;
    }
}

static void enter(Sheet *sheet, int row, int column, const char *text) {
    Cell *cell = &sheet->cells[(row - 1) * COLUMNS + column];
    Parser parser = {sheet, text, text};
    Formula *formula = parse_expression(&parser, 0);
    if (*parser.cursor)
        reject(&parser, "an operator");

    sheet->edits++;
    sheet->visit++;
    sheet->order_count = 0;
    order_users(sheet, cell);
    if (!each_source(sheet, cell, formula, is_independent)) {
        free_formula(formula);
        sheet->refusals++;
        return;
    }
    clear_cell(cell);
    cell->formula = formula;
    each_source(sheet, cell, formula, add_link);
    recalculate(sheet, cell);
}

// ---- Checking ----

// Recomputes on demand, from the formulas alone.
static bool check_cell(Sheet *sheet, Cell *user, Cell *cell) {
    (void)user;
    if (cell->visit == sheet->visit || !cell->formula)
        return true;
    cell->visit = sheet->visit;
    each_source(sheet, cell, cell->formula, check_cell);
    int at = (int)(cell - sheet->cells);
    if (evaluate(cell->formula) != cell->value)
        die("cell %c%d is out of date", 'A' + at % COLUMNS, at / COLUMNS + 1);
    return true;
}

typedef struct {
    long long filled, errors;
    uint32_t checksum;
} Summary;

static void close_sheet(Sheet *sheet, Summary *summary) {
    sheet->visit++;
    for (Cell *cell = sheet->cells; cell < sheet->cells + CELLS; cell++)
        check_cell(sheet, NULL, cell);
    for (Cell *cell = sheet->cells; cell < sheet->cells + CELLS; cell++) {
        if (!cell->formula)
            continue;
        summary->filled++;
        summary->errors += cell->value == ERROR_VALUE;
        summary->checksum = checksum_add(summary->checksum, (uint32_t)cell->value);
        clear_cell(cell);
        cell->value = 0;
    }
}

// ---- The user ----

// Rows 1 to 4 hold a table of discounts in A and B, and totals in C. The ledger is below them.
enum { HEADER_ROWS = 4, FIRST_ENTRY = HEADER_ROWS + 1, QUANTITY = 0, PRICE = 1, TOTALS = 2 };

// Ways to fill each column: # is this row, ^ the one above, ~ an earlier one and ? a digit.
static const char *const templates[COLUMNS][3] = {
    {"?", "1?", "??"},
    {"?.?5", "1?.99", "?.?"},
    {"A#*B#", "ROUND(A#*B#)", "A#*B#+?.5"},
    {"C#*LOOKUP(A#,A1:B4)", "IF(C#>?00,C#*0.1?,0)", "C#*LOOKUP(A#+?,A1:B4)"},
    {"(C#-D#)*1.2", "C#-D#", "IF(A#<?,C#+4.95,C#-D#)"},
    {"F^+E#", "ROUND(F^*0.9?+E#)", "IF(F^>?000,E#,F^+E#)"},
    {"AVG(E~:E#)", "MAX(C~:E#)-MIN(C~:E#)", "SUM(A~:A#)"},
    {"IF(E#>G#,H^+1,0)", "E#/(G#-A~)", "IF(G#>G~,F#/A#,B~)"},
};

static void type_formula(Sheet *sheet, Random *generator, int row, int column, const char *shape) {
    char text[MAX_FORMULA], *out = text;
    int earlier = max_int(FIRST_ENTRY, row - 1 - random_below(generator, 8));
    for (; *shape; shape++) {
        int number = *shape == '#' ? row : *shape == '^' ? row - 1 : *shape == '~' ? earlier : 0;
        if (*shape == '?')
            number = 1 + random_below(generator, 9);
        if (number >= 10)
            *out++ = (char)('0' + number / 10);
        *out++ = number ? (char)('0' + number % 10) : *shape;
    }
    *out = '\0';
    enter(sheet, row, column, text);
}

static void fill_cell(Sheet *sheet, Random *generator, int row, int column) {
    int choice = random_below(generator, COUNT_OF(templates[column]));
    type_formula(sheet, generator, row, column, templates[column][choice]);
}

static void type_header(Sheet *sheet) {
    static const char *const header[HEADER_ROWS][3] = {
        {"0", "0", "SUM(E5:E99)"},
        {"10", "0.05", "MAX(F5:F99)"},
        {"25", "0.08", "C1/SUM(A5:A99)"},
        {"60", "0.15", "IF(C2>C1,C2-C1,C3)"},
    };
    for (int row = 0; row < HEADER_ROWS; row++) {
        for (int column = 0; column <= TOTALS; column++)
            enter(sheet, row + 1, column, header[row][column]);
    }
}

// Returns the last row of the ledger after the edit.
static int make_edit(Sheet *sheet, Random *generator, int last_row) {
    int dice = random_below(generator, 100);
    if (last_row < FIRST_ENTRY || (dice < 35 && last_row < ROWS)) {
        for (int column = 0; column < COLUMNS; column++)
            fill_cell(sheet, generator, last_row + 1, column);
        return last_row + 1;
    }
    int row = last_row - random_skewed(generator, last_row - HEADER_ROWS);
    if (dice < 75)
        fill_cell(sheet, generator, row, dice % 2 ? QUANTITY : PRICE);
    else if (dice < 93)
        fill_cell(sheet, generator, row, random_below(generator, COLUMNS));
    else if (dice < 96)
        type_formula(sheet, generator, 2 + dice % 3, PRICE, "0.0?");
    else
        type_formula(sheet, generator, row, PRICE, dice % 2 ? "C3*1.?" : "B~+0.?");
    return last_row;
}

int main(int argc, char **argv) {
    static Sheet sheet;
    int batches = size_argument(argc, argv, "sheet", "tens of edits", DEFAULT_BATCHES);
    Random generator = {10};
    Summary summary = {0};
    int sheets = 0;

    for (int left = batches * EDITS_PER_BATCH; left > 0; left -= EDITS_PER_SHEET, sheets++) {
        type_header(&sheet);
        for (int i = 0, last_row = HEADER_ROWS; i < min_int(left, EDITS_PER_SHEET); i++)
            last_row = make_edit(&sheet, &generator, last_row);
        close_sheet(&sheet, &summary);
    }

    printf("sheets %d, cells filled %lld, showing errors %lld\n", sheets, summary.filled,
           summary.errors);
    printf("formulas entered %lld, refused as circular %lld, recomputed %lld, spared %lld\n",
           sheet.edits, sheet.refusals, sheet.recomputed, sheet.spared);
    printf("checksum %08x\n", summary.checksum);
    return 0;
}
