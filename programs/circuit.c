// Transistor-level simulation of a CMOS adder, by sparse LU factorisation
//
// Each backward Euler step solves Kirchhoff's current law by Newton's method. Devices add their
// slopes to a linked sparse matrix through pointers, and the matrix is factored in an order chosen
// once by Markowitz's rule. When the adder has settled it gets new operands. The currents must
// balance at every node in every step, and the settled outputs must spell the sum.
#include "runtime/real.h"

enum {
    DEFAULT_STEPS = 40,
    BITS = 4,
    MAX_ITERATIONS = 40, // in one step
    MAX_STEPS_TO_SETTLE = 20 * BITS,
    GATES = 9 * BITS,
    MAX_NODES = 2 * GATES + 2 * BITS + 3,
    MAX_UPDATES = 64 * GATES,
};

// In volts, milliamperes, picofarads and nanoseconds.
static const double SUPPLY = 3.3, TIME_STEP = 0.4;
static const double SETTLED_CHANGE = 0.1; // of any node in one step
static const double LARGEST_MOVE = 1;     // of a node in one iteration
static const double CURRENT_TOLERANCE = 1e-5;

typedef struct Node Node;
typedef struct Entry Entry;

struct Entry {
    double value;
    Node *row, *column;
    Entry *next_in_row, *next_in_column;
    Entry *next_in_factor; // in the `lower` or the `upper` list of one pivot
};

struct Node {
    double voltage, last_voltage;
    double outflow; // into the devices; the solver turns it into a correction to the voltage
    bool is_driven; // by a source; only the other nodes have a row and a column
    bool is_ordered;
    int row_count, column_count; // entries not yet in a factor
    Entry *row, *column, *diagonal;
    Entry *lower, *upper; // below and to the right of the diagonal, in the order of elimination
};

// The current from one node to another, and where its slope by a third node's voltage is added.
typedef struct {
    double *from, *to;
} Stamp;

typedef struct {
    double polarity; // 1 for an n-channel, -1 for a p-channel
    double threshold, body_effect, surface_potential, modulation;
} Model;

typedef struct Transistor {
    const Model *model;
    double gain;
    Node *gate, *body, *ends[2]; // which end is the source depends on the voltages
    Stamp by_gate, by_end[2];
    struct Transistor *next;
} Transistor;

typedef struct Capacitor {
    double conductance; // the capacitance over the time step
    Node *ends[2];
    Stamp by_end[2];
    struct Capacitor *next;
} Capacitor;

typedef struct {
    Node nodes[MAX_NODES], *pivots[MAX_NODES];
    int node_count, unknown_count, entry_count;
    double *updates[MAX_UPDATES]; // the entries that elimination changes, in its order
    int update_count;
    double unused_slope; // takes the stamps of driven nodes
    Transistor *transistors;
    Capacitor *capacitors;
    Node *ground, *supply, *carry_in, *left[BITS], *right[BITS], *sum[BITS + 1];
} Circuit;

static const Model N_CHANNEL = {1, 0.6, 0.45, 0.7, 0.05}, P_CHANNEL = {-1, 0.7, 0.4, 0.7, 0.08};

// ---- The sparse matrix ----

static Entry *entry_at(Circuit *circuit, Node *row, Node *column) {
    for (Entry *entry = row->row; entry; entry = entry->next_in_row) {
        if (entry->column == column)
            return entry;
    }
    Entry *entry = allocate(sizeof(Entry));
    *entry = (Entry){0, row, column, row->row, column->column, NULL};
    row->row = column->column = entry;
    row->row_count++;
    column->column_count++;
    circuit->entry_count++;
    return entry;
}

// Markowitz's rule: the pivot that changes the fewest entries. Every node has capacitance, which
// keeps the diagonal large enough to pivot on.
static Node *cheapest_pivot(Circuit *circuit) {
    Node *best = NULL;
    int least = INT32_MAX;
    for (Node *node = circuit->nodes; node < circuit->nodes + circuit->node_count; node++) {
        int cost = (node->row_count - 1) * (node->column_count - 1);
        if (!node->is_driven && !node->is_ordered && cost < least) {
            best = node;
            least = cost;
        }
    }
    return best;
}

// Eliminates a pivot without numbers, making the entries that it will fill in.
static void plan_pivot(Circuit *circuit, Node *pivot) {
    pivot->is_ordered = true;
    pivot->diagonal = entry_at(circuit, pivot, pivot);
    for (Entry *entry = pivot->row; entry; entry = entry->next_in_row) {
        if (entry->column->is_ordered)
            continue;
        entry->next_in_factor = pivot->upper;
        pivot->upper = entry;
        entry->column->column_count--;
    }
    for (Entry *entry = pivot->column; entry; entry = entry->next_in_column) {
        if (entry->row->is_ordered)
            continue;
        entry->next_in_factor = pivot->lower;
        pivot->lower = entry;
        entry->row->row_count--;
    }
    for (const Entry *lower = pivot->lower; lower; lower = lower->next_in_factor) {
        for (const Entry *upper = pivot->upper; upper; upper = upper->next_in_factor) {
            if (circuit->update_count == MAX_UPDATES)
                die("factoring the matrix takes more than %d updates", MAX_UPDATES);
            Entry *target = entry_at(circuit, lower->row, upper->column);
            circuit->updates[circuit->update_count++] = &target->value;
        }
    }
}

static void plan_elimination(Circuit *circuit) {
    for (Node *pivot; (pivot = cheapest_pivot(circuit));) {
        circuit->pivots[circuit->unknown_count++] = pivot;
        plan_pivot(circuit, pivot);
    }
}

// Leaves L and U in place of the matrix, with the reciprocals of the pivots on the diagonal.
static void factor(Circuit *circuit) {
    double **update = circuit->updates;
    for (int i = 0; i < circuit->unknown_count; i++) {
        const Node *pivot = circuit->pivots[i];
        pivot->diagonal->value = 1 / pivot->diagonal->value;
        for (Entry *lower = pivot->lower; lower; lower = lower->next_in_factor) {
            double multiplier = lower->value *= pivot->diagonal->value;
            for (const Entry *upper = pivot->upper; upper; upper = upper->next_in_factor)
                **update++ -= multiplier * upper->value;
        }
    }
}

static void substitute(Circuit *circuit) {
    for (int i = 0; i < circuit->unknown_count; i++) {
        const Node *pivot = circuit->pivots[i];
        for (const Entry *lower = pivot->lower; lower; lower = lower->next_in_factor)
            lower->row->outflow -= lower->value * pivot->outflow;
    }
    for (int i = circuit->unknown_count - 1; i >= 0; i--) {
        Node *pivot = circuit->pivots[i];
        double rest = pivot->outflow;
        for (const Entry *upper = pivot->upper; upper; upper = upper->next_in_factor)
            rest -= upper->value * upper->column->outflow;
        pivot->outflow = rest * pivot->diagonal->value;
    }
}

// ---- Building the adder ----

static double *slope_at(Circuit *circuit, Node *row, Node *column) {
    if (row->is_driven || column->is_driven)
        return &circuit->unused_slope;
    return &entry_at(circuit, row, column)->value;
}

static Stamp make_stamp(Circuit *circuit, Node *const ends[2], Node *control) {
    double *from = slope_at(circuit, ends[0], control);
    return (Stamp){from, slope_at(circuit, ends[1], control)};
}

static void add_capacitor(Circuit *circuit, Node *a, Node *b, double capacitance) {
    Capacitor *added = allocate(sizeof(Capacitor));
    *added = (Capacitor){capacitance / TIME_STEP, {a, b}, .next = circuit->capacitors};
    for (int end = 0; end < 2; end++)
        added->by_end[end] = make_stamp(circuit, added->ends, added->ends[end]);
    circuit->capacitors = added;
}

static void add_transistor(Circuit *circuit, const Model *model, double gain, Node *gate, Node *a,
                           Node *b) {
    Node *body = model->polarity > 0 ? circuit->ground : circuit->supply;
    Transistor *added = allocate(sizeof(Transistor));
    *added = (Transistor){model, gain, gate, body, {a, b}, .next = circuit->transistors};
    added->by_gate = make_stamp(circuit, added->ends, gate);
    for (int end = 0; end < 2; end++)
        added->by_end[end] = make_stamp(circuit, added->ends, added->ends[end]);
    circuit->transistors = added;
}

static Node *add_source(Circuit *circuit, double voltage) {
    Node *node = &circuit->nodes[circuit->node_count++];
    *node = (Node){voltage, voltage, .is_driven = true};
    return node;
}

static Node *add_node(Circuit *circuit, double capacitance) {
    Node *node = &circuit->nodes[circuit->node_count++];
    add_capacitor(circuit, node, circuit->ground, capacitance);
    return node;
}

// No two gates are quite alike, in their wiring or in their strength.
static Node *add_nand(Circuit *circuit, Node *a, Node *b, Random *generator) {
    Node *output = add_node(circuit, random_between(generator, 0.04, 0.07));
    Node *between = add_node(circuit, 0.01);
    double gain = random_between(generator, 0.09, 0.11);
    add_transistor(circuit, &P_CHANNEL, gain, a, output, circuit->supply);
    add_transistor(circuit, &P_CHANNEL, gain, b, output, circuit->supply);
    add_transistor(circuit, &N_CHANNEL, 2 * gain, a, output, between);
    add_transistor(circuit, &N_CHANNEL, 2 * gain, b, between, circuit->ground);
    add_capacitor(circuit, a, output, 0.003);
    return output;
}

// Returns the exclusive or. `not_both` is a NAND of the same inputs, which the carry needs too.
static Node *add_xor(Circuit *circuit, Node *a, Node *b, Node *not_both, Random *generator) {
    Node *not_only_a = add_nand(circuit, a, not_both, generator);
    Node *not_only_b = add_nand(circuit, b, not_both, generator);
    return add_nand(circuit, not_only_a, not_only_b, generator);
}

static void build_adder(Circuit *circuit, Random *generator) {
    circuit->ground = add_source(circuit, 0);
    circuit->supply = add_source(circuit, SUPPLY);
    Node *carry = circuit->carry_in = add_source(circuit, 0);
    for (int bit = 0; bit < BITS; bit++) {
        Node *a = circuit->left[bit] = add_source(circuit, 0);
        Node *b = circuit->right[bit] = add_source(circuit, 0);
        Node *not_generated = add_nand(circuit, a, b, generator);
        Node *half_sum = add_xor(circuit, a, b, not_generated, generator);
        Node *not_passed_on = add_nand(circuit, half_sum, carry, generator);
        circuit->sum[bit] = add_xor(circuit, half_sum, carry, not_passed_on, generator);
        carry = add_nand(circuit, not_generated, not_passed_on, generator);
    }
    circuit->sum[BITS] = carry;
}

// ---- Devices ----

static inline void add_slope(Stamp stamp, double slope) {
    *stamp.from += slope;
    *stamp.to -= slope;
}

static inline void add_current(Node *const ends[2], double current) {
    ends[0]->outflow += current;
    ends[1]->outflow -= current;
}

static void load_capacitor(const Capacitor *capacitor) {
    const Node *a = capacitor->ends[0], *b = capacitor->ends[1];
    double change = (a->voltage - a->last_voltage) - (b->voltage - b->last_voltage);
    add_slope(capacitor->by_end[0], capacitor->conductance);
    add_slope(capacitor->by_end[1], -capacitor->conductance);
    add_current(capacitor->ends, capacitor->conductance * change);
}

// The square law of Shichman and Hodges (1968), with the body effect and channel-length modulation.
static void load_transistor(const Transistor *transistor) {
    const Model *model = transistor->model;
    double sign = model->polarity;
    double across = sign * (transistor->ends[0]->voltage - transistor->ends[1]->voltage);
    int source = across >= 0, drain = !source;
    double source_voltage = transistor->ends[source]->voltage;
    double drive = sign * (transistor->gate->voltage - source_voltage) - model->threshold;
    if (drive <= 0)
        return;

    double bias = sign * (source_voltage - transistor->body->voltage), threshold_slope = 0;
    if (bias > 0) {
        double root = square_root(model->surface_potential + bias);
        drive -= model->body_effect * (root - square_root(model->surface_potential));
        threshold_slope = model->body_effect / (2 * root);
        if (drive <= 0)
            return;
    }

    across = absolute(across);
    double channel = across < drive ? across : drive; // the rest falls over the pinched-off part
    double gain = source ? transistor->gain : -transistor->gain;
    double shortening = 1 + model->modulation * across;
    double plain_current = gain * channel * (drive - channel / 2);
    double by_gate = gain * channel * shortening;
    double by_drain = gain * (drive - channel) * shortening + plain_current * model->modulation;
    add_slope(transistor->by_gate, by_gate);
    add_slope(transistor->by_end[drain], by_drain);
    add_slope(transistor->by_end[source], -by_drain - by_gate * (1 + threshold_slope));
    add_current(transistor->ends, sign * plain_current * shortening);
}

// Finds the current out of each node at the present voltages, and the matrix of its slopes.
static void load_devices(Circuit *circuit) {
    for (Node *node = circuit->nodes; node < circuit->nodes + circuit->node_count; node++) {
        node->outflow = 0;
        for (Entry *entry = node->row; entry; entry = entry->next_in_row)
            entry->value = 0;
    }
    circuit->unused_slope = 0;
    for (const Transistor *each = circuit->transistors; each; each = each->next)
        load_transistor(each);
    for (const Capacitor *each = circuit->capacitors; each; each = each->next)
        load_capacitor(each);
}

// ---- Time steps ----

static bool obeys_current_law(const Circuit *circuit) {
    for (int i = 0; i < circuit->unknown_count; i++) {
        if (!is_within(circuit->pivots[i]->outflow, CURRENT_TOLERANCE))
            return false;
    }
    return true;
}

// Returns the iterations taken. Moves are limited, as a gate's slopes hold over a short range only.
static int solve_step(Circuit *circuit) {
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        load_devices(circuit);
        if (obeys_current_law(circuit))
            return iteration;
        factor(circuit);
        substitute(circuit);
        for (int i = 0; i < circuit->unknown_count; i++) {
            Node *node = circuit->pivots[i];
            double size = absolute(node->outflow);
            node->voltage -= node->outflow * (size > LARGEST_MOVE ? LARGEST_MOVE / size : 1);
        }
    }
    die("the currents do not balance after %d iterations", MAX_ITERATIONS);
}

static double source_power(const Circuit *circuit) {
    double power = 0;
    for (const Node *node = circuit->nodes; node < circuit->nodes + circuit->node_count; node++) {
        if (node->is_driven)
            power += node->voltage * node->outflow;
    }
    return power;
}

// Returns whether the circuit has settled.
static bool finish_step(Circuit *circuit) {
    bool is_settled = true;
    for (Node *node = circuit->nodes; node < circuit->nodes + circuit->node_count; node++) {
        is_settled &= is_within(node->voltage - node->last_voltage, SETTLED_CHANGE);
        node->last_voltage = node->voltage;
    }
    return is_settled;
}

// Returns the sum that the adder should reach.
static int apply_operands(Circuit *circuit, Random *generator) {
    int left = random_below(generator, 1 << BITS);
    int right = random_below(generator, 1 << BITS);
    int carry = random_below(generator, 2);
    circuit->carry_in->voltage = SUPPLY * carry;
    for (int bit = 0; bit < BITS; bit++) {
        circuit->left[bit]->voltage = SUPPLY * (left >> bit & 1);
        circuit->right[bit]->voltage = SUPPLY * (right >> bit & 1);
    }
    return left + right + carry;
}

static void check_sum(const Circuit *circuit, int sum) {
    for (int bit = 0; bit <= BITS; bit++) {
        if (!is_within(circuit->sum[bit]->voltage - SUPPLY * (sum >> bit & 1), SUPPLY / 10))
            die("the adder has settled, but output %d is not that bit of %d", bit, sum);
    }
}

int main(int argc, char **argv) {
    static Circuit circuit;
    int steps = size_argument(argc, argv, "circuit", "time steps", DEFAULT_STEPS);
    Random generator = {13};
    long long iterations = 0;
    double power = 0;
    int additions = 0, began = 0;

    build_adder(&circuit, &generator);
    int stamped_entries = circuit.entry_count;
    plan_elimination(&circuit);
    int sum = apply_operands(&circuit, &generator);
    for (int step = 1; step <= steps; step++) {
        iterations += solve_step(&circuit);
        power += source_power(&circuit);
        if (finish_step(&circuit)) {
            check_sum(&circuit, sum);
            sum = apply_operands(&circuit, &generator);
            additions++;
            began = step;
        } else if (step - began == MAX_STEPS_TO_SETTLE) {
            die("the adder has not settled in %d steps", MAX_STEPS_TO_SETTLE);
        }
    }

    printf("unknowns %d, matrix entries %d, of which filled in %d\n", circuit.unknown_count,
           circuit.entry_count, circuit.entry_count - stamped_entries);
    printf("steps %d, Newton iterations %lld, additions %d\n", steps, iterations, additions);
    printf("mean power %s mW\n", decimal(power / steps, 6).text);
    return 0;
}
