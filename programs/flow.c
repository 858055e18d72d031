// Minimum-cost flow on a large pointer-linked network
//
// Shipments are added one by one along shortest augmenting paths, found by Dijkstra's method with
// node potentials and a pairing heap. A later shipment may reroute earlier ones. The network takes
// about 400 KB, and the result is checked against the optimality conditions of the linear program.
#include "runtime/runtime.h"

enum {
    DEFAULT_SHIPMENTS = 8,
    SHIPMENTS_PER_NETWORK = 64,
    MAX_LOAD = 4,
    NODE_COUNT = 1536,
    ARCS_PER_NODE = 3,
    ARC_COUNT = NODE_COUNT * ARCS_PER_NODE,
    NEIGHBOURHOOD = 48,
    TRUNK_CAPACITY = SHIPMENTS_PER_NETWORK * MAX_LOAD,
};

typedef struct Node Node;
typedef struct Arc Arc;

struct Arc {
    Node *tail, *head;
    Arc *next_out, *next_in;
    int64_t cost;
    int capacity, flow;
};

struct Node {
    Arc *first_out, *first_in;
    int64_t potential;
    int supply; // negative for a demand

    // The rest is valid only while `search` is the network's current one.
    int search;
    bool settled;
    int64_t distance;
    Arc *reached_by;
    Node *next_settled;
    Node *child, *sibling;
    Node *before; // in the heap: the previous sibling, or the parent of a first child
};

typedef struct {
    Node *nodes;
    Arc *arcs;
    int arc_count;
    int search;
    Node *heap, *settled;
    int64_t cost; // summed along the augmenting paths
} Network;

typedef struct {
    long long units, cost, paths, settled_nodes, rerouted_arcs;
    uint32_t checksum;
} Totals;

// ---- Building a network ----

static void add_arc(Network *network, Node *tail, Node *head, int cost, int capacity) {
    Arc *arc = &network->arcs[network->arc_count++];
    *arc = (Arc){tail, head, tail->first_out, head->first_in, cost, capacity, 0};
    tail->first_out = arc;
    head->first_in = arc;
}

// A dear trunk ring has room for every shipment, so that all are feasible. The cheap local roads
// and the long links are narrow, so that shipments compete for them.
static void build_network(Network *network, Random *generator) {
    Node *nodes = network->nodes;
    for (Node *node = nodes; node < nodes + NODE_COUNT; node++) {
        node->first_out = node->first_in = NULL;
        node->potential = node->supply = node->search = 0;
    }
    network->arc_count = network->search = 0;
    network->cost = 0;

    for (int i = 0; i < NODE_COUNT; i++) {
        int nearby = (i + NODE_COUNT - 1 - random_below(generator, NEIGHBOURHOOD)) % NODE_COUNT;
        int distant = (i + 1 + random_below(generator, NODE_COUNT - 1)) % NODE_COUNT;
        uint32_t bits = random_bits(generator);
        int trunk_cost = 60 + (bits & 63), road_cost = 5 + (bits >> 6 & 31);
        int link_cost = 20 + (bits >> 11 & 127);
        int road_capacity = 1 + (bits >> 18 & 7), link_capacity = 2 + (bits >> 21 & 7);
        add_arc(network, &nodes[i], &nodes[(i + 1) % NODE_COUNT], trunk_cost, TRUNK_CAPACITY);
        add_arc(network, &nodes[i], &nodes[nearby], road_cost, road_capacity);
        add_arc(network, &nodes[i], &nodes[distant], link_cost, link_capacity);
    }
}

// ---- Pairing heap, ordered by distance ----

static Node *meld(Node *a, Node *b) {
    if (!a)
        return b;
    Node *parent = b->distance < a->distance ? b : a;
    Node *child = parent == a ? b : a;
    child->before = parent;
    child->sibling = parent->child;
    if (parent->child)
        parent->child->before = child;
    parent->child = child;
    return parent;
}

static void move_up(Network *network, Node *node) {
    if (node == network->heap)
        return;
    if (node->before->child == node)
        node->before->child = node->sibling;
    else
        node->before->sibling = node->sibling;
    if (node->sibling)
        node->sibling->before = node->before;
    network->heap = meld(network->heap, node);
}

// Melding the orphans in pairs, and then the pairs in reverse, keeps the heap shallow.
static Node *take_nearest(Network *network) {
    Node *nearest = network->heap, *pairs = NULL;
    for (Node *next = nearest->child; next;) {
        Node *tree = next, *partner = tree->sibling;
        next = partner ? partner->sibling : NULL;
        tree = meld(partner, tree);
        tree->sibling = pairs;
        pairs = tree;
    }
    network->heap = NULL;
    while (pairs) {
        Node *tree = pairs;
        pairs = tree->sibling;
        network->heap = meld(network->heap, tree);
    }
    return nearest;
}

// ---- Shortest augmenting paths ----

// Never negative on an arc with room left, and never positive on one that carries flow.
static int64_t reduced_cost(const Arc *arc) {
    return arc->cost + arc->tail->potential - arc->head->potential;
}

static void reach(Network *network, Node *node, Arc *arc, int64_t distance) {
    if (node->search != network->search) {
        node->search = network->search;
        node->settled = false;
        node->distance = distance;
        node->reached_by = arc;
        node->child = NULL;
        network->heap = meld(network->heap, node);
    } else if (!node->settled && distance < node->distance) {
        node->distance = distance;
        node->reached_by = arc;
        move_up(network, node);
    }
}

static void scan(Network *network, const Node *node) {
    for (Arc *arc = node->first_out; arc; arc = arc->next_out) {
        if (arc->flow < arc->capacity)
            reach(network, arc->head, arc, node->distance + reduced_cost(arc));
    }
    // Going against an arc cancels flow, and earns its cost back.
    for (Arc *arc = node->first_in; arc; arc = arc->next_in) {
        if (arc->flow > 0)
            reach(network, arc->tail, arc, node->distance - reduced_cost(arc));
    }
}

static void find_path(Network *network, Node *source, const Node *sink) {
    network->search++;
    network->heap = network->settled = NULL;
    reach(network, source, NULL, 0);
    while (network->heap) {
        Node *node = take_nearest(network);
        if (node == sink)
            return;
        node->settled = true;
        node->next_settled = network->settled;
        network->settled = node;
        scan(network, node);
    }
    die("a shipment has no route, though the trunk ring has room for all");
}

// Brings the reduced cost along the path to zero. Nodes beyond the sink need no change.
static void reprice(Network *network, const Node *sink, Totals *totals) {
    for (Node *node = network->settled; node; node = node->next_settled) {
        node->potential += node->distance - sink->distance;
        totals->settled_nodes++;
    }
}

static const Node *previous_on_path(const Node *node) {
    return node->reached_by->head == node ? node->reached_by->tail : node->reached_by->head;
}

// Sends as much of `load` as the path has room for, and returns that amount.
static int augment(Network *network, const Node *sink, int load, Totals *totals) {
    for (const Node *node = sink; node->reached_by; node = previous_on_path(node)) {
        const Arc *arc = node->reached_by;
        load = min_int(load, arc->head == node ? arc->capacity - arc->flow : arc->flow);
    }
    for (const Node *node = sink; node->reached_by; node = previous_on_path(node)) {
        Arc *arc = node->reached_by;
        int change = arc->head == node ? load : -load;
        arc->flow += change;
        network->cost += change * arc->cost;
        totals->rerouted_arcs += change < 0;
    }
    totals->paths++;
    return load;
}

static void ship(Network *network, Node *source, Node *sink, int load, Totals *totals) {
    source->supply += load;
    sink->supply -= load;
    totals->units += load;
    while (load > 0) {
        find_path(network, source, sink);
        reprice(network, sink, totals);
        load -= augment(network, sink, load, totals);
    }
}

// ---- Proof of optimality ----

// Returns the arc's term in the objective of the dual problem.
static int64_t check_arc(const Arc *arc) {
    int64_t reduced = reduced_cost(arc);
    if (arc->flow < 0 || arc->flow > arc->capacity)
        die("an arc of capacity %d carries %d", arc->capacity, arc->flow);
    if ((reduced < 0 && arc->flow < arc->capacity) || (reduced > 0 && arc->flow > 0))
        die("an arc breaks complementary slackness, so a cheaper flow may exist");
    return reduced < 0 ? reduced * arc->capacity : 0;
}

// A feasible flow whose cost equals the dual objective is optimal.
static void check_solution(const Network *network, Totals *totals) {
    int64_t dual = 0;
    for (int i = 0; i < NODE_COUNT; i++) {
        const Node *node = &network->nodes[i];
        int outflow = 0;
        for (const Arc *arc = node->first_out; arc; arc = arc->next_out) {
            dual += check_arc(arc);
            outflow += arc->flow;
        }
        if (outflow)
            totals->checksum = checksum_add(checksum_add(totals->checksum, i), outflow);
        for (const Arc *arc = node->first_in; arc; arc = arc->next_in)
            outflow -= arc->flow;
        if (outflow != node->supply)
            die("node %d sends out %d but supplies %d", i, outflow, node->supply);
        dual -= node->potential * node->supply;
    }
    if (dual != network->cost)
        die("the flow costs %lld but the dual bound is %lld", (long long)network->cost,
            (long long)dual);
    totals->cost += network->cost;
}

int main(int argc, char **argv) {
    int shipments = size_argument(argc, argv, "flow", "shipments", DEFAULT_SHIPMENTS);
    Random generator = {4};
    Totals totals = {0};
    Network network = {0};
    int networks = 0;

    network.nodes = allocate(NODE_COUNT * sizeof(Node));
    network.arcs = allocate(ARC_COUNT * sizeof(Arc));
    for (int left = shipments; left > 0; left -= SHIPMENTS_PER_NETWORK, networks++) {
        build_network(&network, &generator);
        for (int i = 0; i < min_int(left, SHIPMENTS_PER_NETWORK); i++) {
            int source = random_below(&generator, NODE_COUNT);
            int sink = (source + 1 + random_below(&generator, NODE_COUNT - 1)) % NODE_COUNT;
            int load = 1 + random_below(&generator, MAX_LOAD);
            ship(&network, &network.nodes[source], &network.nodes[sink], load, &totals);
        }
        check_solution(&network, &totals);
    }

    printf("networks %d, each of %d nodes and %d arcs\n", networks, NODE_COUNT, ARC_COUNT);
    printf("shipments %d, units %lld, least cost %lld\n", shipments, totals.units, totals.cost);
    printf("paths %lld, nodes settled %lld, arcs rerouted %lld\n", totals.paths,
           totals.settled_nodes, totals.rerouted_arcs);
    printf("checksum %08x\n", totals.checksum);
    free(network.arcs);
    free(network.nodes);
    return 0;
}
