// Molecular dynamics of a liquid of short chains, in single precision
//
// Atoms are joined by springs that resist stretching and bending, and all others nearby feel a
// Lennard-Jones force. Pairs come from neighbour lists, rebuilt from a grid of cells when an atom
// has moved too far, and each adds to the forces on both its atoms. Velocity Verlet steps move the
// atoms in a periodic box. The liquid must keep its energy and its momentum.
#include "runtime/real.h"

enum {
    DEFAULT_STEPS = 15,
    STEPS_PER_SAMPLE = 50, // then a new sample: the motion is chaotic, and rounding errors grow
    CHAIN_LENGTH = 4,
    CHAINS_PER_ROW = 2,
    ROWS_PER_SIDE = 6,
    CHAIN_COUNT = CHAINS_PER_ROW * ROWS_PER_SIDE * ROWS_PER_SIDE,
    ATOM_COUNT = CHAIN_COUNT * CHAIN_LENGTH,
    CELLS_PER_SIDE = 4,
    MAX_PAIRS = ATOM_COUNT * 24,
    ATOMS_PER_CHECK = 17,
};

// The units are an atom's diameter and mass, and the depth of the Lennard-Jones well.
// A cell must be at least CUTOFF + SKIN wide.
static const float BOX = 7.8f, CUTOFF = 1.7f, SKIN = 0.24f;
static const float BOND_LENGTH = 0.95f, BOND_STIFFNESS = 200;
static const float BEND_COSINE = 0.8f, BEND_STIFFNESS = 20; // between successive bonds
static const float TIME_STEP = 0.004f, START_TEMPERATURE = 2;

typedef struct {
    float x, y, z;
} Vector;

typedef struct Atom Atom;

struct Atom {
    Vector position, velocity, force;
    Vector listed_at; // the position when the neighbour lists were made
    int chain;
    int first_pair, end_pair;
    Atom *next_in_cell;
};

typedef struct {
    Atom atoms[ATOM_COUNT]; // chain by chain
    Atom *cells[CELLS_PER_SIDE][CELLS_PER_SIDE][CELLS_PER_SIDE];
    uint16_t partners[MAX_PAIRS]; // each pair is listed under one of its atoms
    int pair_count;
    float pair_energy, bond_energy, bend_energy;
} Liquid;

// Sums over the steps, per atom.
typedef struct {
    double kinetic_energy, pair_energy, chain_energy;
} Totals;

static inline Vector plus(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
static inline Vector minus(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
static inline Vector times(float k, Vector a) { return (Vector){k * a.x, k * a.y, k * a.z}; }
static inline float dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

// Positions are never wrapped, so that chains stay whole. No atom strays far within a sample.
static inline float nearest_image(float offset) {
    if (__builtin_fabsf(offset) <= BOX / 2)
        return offset;
    return offset > 0 ? offset - BOX : offset + BOX;
}

static inline Vector separation(Vector a, Vector b) {
    return (Vector){nearest_image(a.x - b.x), nearest_image(a.y - b.y), nearest_image(a.z - b.z)};
}

// Equal and opposite: `force` acts on the first atom.
static inline void push_apart(Atom *first, Atom *second, Vector force) {
    first->force = plus(first->force, force);
    second->force = minus(second->force, force);
}

// ---- A new sample ----

static Vector random_vector(Random *generator, float limit) {
    Vector vector;
    vector.x = (float)random_between(generator, -limit, limit);
    vector.y = (float)random_between(generator, -limit, limit);
    vector.z = (float)random_between(generator, -limit, limit);
    return vector;
}

// Zigzag chains lie in rows. They are shuffled, as in a liquid that has had time to mix, so that
// neighbours in space are not neighbours in memory.
static void place_chains(Liquid *liquid, Random *generator) {
    int sites[CHAIN_COUNT] = {0};
    for (int i = 1; i < CHAIN_COUNT; i++) {
        int other = random_below(generator, i + 1);
        sites[i] = sites[other];
        sites[other] = i;
    }
    for (int i = 0; i < ATOM_COUNT; i++) {
        int chain = i / CHAIN_LENGTH, link = i % CHAIN_LENGTH;
        int row = sites[chain] / CHAINS_PER_ROW, slot = sites[chain] % CHAINS_PER_ROW;
        Vector site = {slot * (BOX / CHAINS_PER_ROW) + link * 0.9f,
                       row % ROWS_PER_SIDE * (BOX / ROWS_PER_SIDE) + link % 2 * 0.3f,
                       row / ROWS_PER_SIDE * (BOX / ROWS_PER_SIDE)};
        liquid->atoms[i].chain = chain;
        liquid->atoms[i].position = plus(site, random_vector(generator, 0.06f));
    }
}

static Vector momentum(const Liquid *liquid) {
    Vector sum = {0, 0, 0};
    for (const Atom *atom = liquid->atoms; atom < liquid->atoms + ATOM_COUNT; atom++)
        sum = plus(sum, atom->velocity);
    return sum;
}

static float kinetic_energy(const Liquid *liquid) {
    float sum = 0;
    for (const Atom *atom = liquid->atoms; atom < liquid->atoms + ATOM_COUNT; atom++)
        sum += dot(atom->velocity, atom->velocity);
    return sum / 2;
}

// Random velocities at the starting temperature, with the whole at rest.
static void heat(Liquid *liquid, Random *generator) {
    Atom *atoms = liquid->atoms;
    for (int i = 0; i < ATOM_COUNT; i++)
        atoms[i].velocity = random_vector(generator, 1);
    Vector drift = times(1.0f / ATOM_COUNT, momentum(liquid));
    for (int i = 0; i < ATOM_COUNT; i++)
        atoms[i].velocity = minus(atoms[i].velocity, drift);
    float scale = square_root_float(1.5f * ATOM_COUNT * START_TEMPERATURE / kinetic_energy(liquid));
    for (int i = 0; i < ATOM_COUNT; i++)
        atoms[i].velocity = times(scale, atoms[i].velocity);
}

// ---- Neighbour lists ----

static unsigned cell_along(float coordinate) {
    return (unsigned)((coordinate + BOX) * (CELLS_PER_SIDE / BOX));
}

static Atom **cell_at(Liquid *liquid, unsigned x, unsigned y, unsigned z) {
    return &liquid->cells[x % CELLS_PER_SIDE][y % CELLS_PER_SIDE][z % CELLS_PER_SIDE];
}

// Atoms that share a bond or a bend feel only those.
static bool are_joined(const Atom *a, const Atom *b) {
    return a->chain == b->chain && a - b <= 2 && b - a <= 2;
}

static inline void list_partners(Liquid *liquid, const Atom *atom, const Atom *cell) {
    for (const Atom *other = cell; other; other = other->next_in_cell) {
        Vector apart = separation(atom->position, other->position);
        if (dot(apart, apart) > (CUTOFF + SKIN) * (CUTOFF + SKIN) || are_joined(atom, other))
            continue;
        if (liquid->pair_count == MAX_PAIRS)
            die("the liquid has collapsed: more than %d pairs are neighbours", MAX_PAIRS);
        liquid->partners[liquid->pair_count++] = (uint16_t)(other - liquid->atoms);
    }
}

// An atom meets only those filed before it, so that each pair is listed once.
static void list_neighbours(Liquid *liquid) {
    memset(liquid->cells, 0, sizeof liquid->cells);
    liquid->pair_count = 0;
    for (Atom *atom = liquid->atoms; atom < liquid->atoms + ATOM_COUNT; atom++) {
        unsigned x = cell_along(atom->position.x), y = cell_along(atom->position.y);
        unsigned z = cell_along(atom->position.z);
        atom->first_pair = liquid->pair_count;
        for (int dx = -1; dx <= 1; dx++) {
            for (int dy = -1; dy <= 1; dy++) {
                for (int dz = -1; dz <= 1; dz++)
                    list_partners(liquid, atom, *cell_at(liquid, x + dx, y + dy, z + dz));
            }
        }
        atom->end_pair = liquid->pair_count;
        atom->listed_at = atom->position;
        atom->next_in_cell = *cell_at(liquid, x, y, z);
        *cell_at(liquid, x, y, z) = atom;
    }
}

// Two atoms that have each crossed half the skin may have come within range unlisted.
static bool are_lists_stale(const Liquid *liquid) {
    for (const Atom *atom = liquid->atoms; atom < liquid->atoms + ATOM_COUNT; atom++) {
        Vector moved = minus(atom->position, atom->listed_at);
        if (dot(moved, moved) > SKIN * SKIN / 4)
            return true;
    }
    return false;
}

// A pair that is never listed costs no energy, so some atoms' lists are checked against all atoms.
static void check_lists(const Liquid *liquid) {
    for (int i = ATOM_COUNT - 1; i > 0; i -= ATOMS_PER_CHECK) {
        const Atom *atom = &liquid->atoms[i];
        for (int j = 0; j < i; j++) {
            Vector apart = separation(atom->position, liquid->atoms[j].position);
            if (dot(apart, apart) >= CUTOFF * CUTOFF || are_joined(atom, &liquid->atoms[j]))
                continue;
            int listings = 0;
            for (int pair = atom->first_pair; pair < atom->end_pair; pair++)
                listings += liquid->partners[pair] == j;
            if (listings != 1)
                die("atoms %d and %d are within range but listed %d times", i, j, listings);
        }
    }
}

// ---- Forces ----

typedef struct {
    float energy, repulsion;
} Interaction;

static inline Interaction lennard_jones(float inverse_distance) {
    float second = inverse_distance * inverse_distance, sixth = second * second * second;
    return (Interaction){4 * sixth * (sixth - 1), 24 * sixth * (2 * sixth - 1) * inverse_distance};
}

// The potential is shifted and tilted, so that both energy and force fall to zero at the cutoff.
static void add_pair_forces(Liquid *liquid) {
    const Interaction edge = lennard_jones(1 / CUTOFF);
    float energy = 0;
    for (Atom *atom = liquid->atoms; atom < liquid->atoms + ATOM_COUNT; atom++) {
        for (int pair = atom->first_pair; pair < atom->end_pair; pair++) {
            Atom *other = &liquid->atoms[liquid->partners[pair]];
            Vector apart = separation(atom->position, other->position);
            float squared = dot(apart, apart);
            if (squared >= CUTOFF * CUTOFF)
                continue;
            float distance = square_root_float(squared), inverse = 1 / distance;
            Interaction here = lennard_jones(inverse);
            energy += here.energy - edge.energy + (distance - CUTOFF) * edge.repulsion;
            push_apart(atom, other, times((here.repulsion - edge.repulsion) * inverse, apart));
        }
    }
    liquid->pair_energy = energy;
}

typedef struct {
    Vector direction;
    float inverse_length;
} Bond;

// The bond from `atom` to the next in its chain.
static Bond stretch(Liquid *liquid, Atom *atom) {
    Vector along = minus(atom[1].position, atom[0].position);
    float length = square_root_float(dot(along, along)), excess = length - BOND_LENGTH;
    Bond bond = {times(1 / length, along), 1 / length};
    liquid->bond_energy += BOND_STIFFNESS / 2 * excess * excess;
    push_apart(&atom[0], &atom[1], times(BOND_STIFFNESS * excess, bond.direction));
    return bond;
}

// How the cosine between two bonds changes as the far end of the first moves.
static inline Vector cosine_gradient(Bond bond, Bond other, float cosine) {
    return times(bond.inverse_length, minus(other.direction, times(cosine, bond.direction)));
}

static void bend(Liquid *liquid, Atom *middle, Bond before, Bond after) {
    float cosine = dot(before.direction, after.direction), excess = cosine - BEND_COSINE;
    float slope = BEND_STIFFNESS * excess;
    liquid->bend_energy += slope / 2 * excess;
    push_apart(middle - 1, middle, times(slope, cosine_gradient(before, after, cosine)));
    push_apart(middle, middle + 1, times(slope, cosine_gradient(after, before, cosine)));
}

static void add_chain_forces(Liquid *liquid) {
    liquid->bond_energy = liquid->bend_energy = 0;
    for (Atom *chain = liquid->atoms; chain < liquid->atoms + ATOM_COUNT; chain += CHAIN_LENGTH) {
        Bond before = stretch(liquid, chain);
        for (int link = 1; link < CHAIN_LENGTH - 1; link++) {
            Bond after = stretch(liquid, chain + link);
            bend(liquid, chain + link, before, after);
            before = after;
        }
    }
}

static void find_forces(Liquid *liquid) {
    for (Atom *atom = liquid->atoms; atom < liquid->atoms + ATOM_COUNT; atom++)
        atom->force = (Vector){0, 0, 0};
    add_pair_forces(liquid);
    add_chain_forces(liquid);
}

// ---- Motion ----

static void take_step(Liquid *liquid) {
    for (Atom *atom = liquid->atoms; atom < liquid->atoms + ATOM_COUNT; atom++) {
        atom->velocity = plus(atom->velocity, times(TIME_STEP / 2, atom->force));
        atom->position = plus(atom->position, times(TIME_STEP, atom->velocity));
    }
    if (are_lists_stale(liquid))
        list_neighbours(liquid);
    find_forces(liquid);
    for (Atom *atom = liquid->atoms; atom < liquid->atoms + ATOM_COUNT; atom++)
        atom->velocity = plus(atom->velocity, times(TIME_STEP / 2, atom->force));
}

static float potential_energy(const Liquid *liquid) {
    return liquid->pair_energy + liquid->bond_energy + liquid->bend_energy;
}

static void run_sample(Liquid *liquid, int steps, Totals *totals) {
    list_neighbours(liquid);
    find_forces(liquid);
    float start_energy = kinetic_energy(liquid) + potential_energy(liquid);
    for (int step = 1; step <= steps; step++) {
        take_step(liquid);
        float kinetic = kinetic_energy(liquid);
        if (!is_within(kinetic + potential_energy(liquid) - start_energy, 0.001 * kinetic))
            die("by step %d the energy has changed by more than 0.1%% of the heat", step);
        totals->kinetic_energy += kinetic / ATOM_COUNT;
        totals->pair_energy += liquid->pair_energy / ATOM_COUNT;
        totals->chain_energy += (liquid->bond_energy + liquid->bend_energy) / ATOM_COUNT;
    }
    check_lists(liquid);
    Vector drift = momentum(liquid);
    if (!is_within(square_root_float(dot(drift, drift)), 1e-3))
        die("the liquid began at rest but has gained momentum");
}

int main(int argc, char **argv) {
    static Liquid liquid;
    int steps = size_argument(argc, argv, "molecule", "time steps", DEFAULT_STEPS);
    Random generator = {12};
    Totals totals = {0};
    int samples = 0;

    for (int left = steps; left > 0; left -= STEPS_PER_SAMPLE, samples++) {
        place_chains(&liquid, &generator);
        heat(&liquid, &generator);
        run_sample(&liquid, min_int(left, STEPS_PER_SAMPLE), &totals);
    }

    printf("samples %d, each of %d chains of %d atoms, steps %d\n", samples, CHAIN_COUNT,
           CHAIN_LENGTH, steps);
    printf("mean temperature %s\n", decimal(totals.kinetic_energy / steps / 1.5, 2).text);
    printf("mean energy of an atom: in pairs %s, in bonds and bends %s\n",
           decimal(totals.pair_energy / steps, 2).text,
           decimal(totals.chain_energy / steps, 2).text);
    return 0;
}
