// Shallow-water model of a rotating sea, on staggered grids of doubles
//
// Eddies drift over a seamount while a mound of water collapses into waves, and the currents stir
// a patch of dye. The differences are Sadourny's energy-conserving ones (1975), with leapfrog steps
// and a Robert-Asselin filter. Each step sweeps some twenty grids, about 260 KB in all. The sea
// must keep its water, its dye and its energy.
#include "runtime/real.h"

enum {
    DEFAULT_STEPS = 12,
    STEPS_PER_SEA = 120, // then a new sea, before rounding errors can grow
    STEPS_PER_SURVEY = 8,
    COLUMNS = 48,
    ROWS = 32,
    EDDIES = 3,
};

// In metres and seconds.
static const double SPACING = 10e3, TIME_STEP = 40, MEAN_DEPTH = 100;
static const double GRAVITY = 9.81, CORIOLIS = 1e-4;
static const double FILTER_WEIGHT = 0.01;

// The sea wraps round in both directions; the rim of a grid repeats the opposite edge.
typedef double Grid[ROWS + 2][COLUMNS + 2];

#define FOR_EACH_CELL(y, x)                                                                        \
    for (int y = 1; y <= ROWS; y++)                                                                \
        for (int x = 1; x <= COLUMNS; x++)

typedef struct {
    Grid height;      // of the surface above its level at rest, at the centre of a cell
    Grid east, north; // velocities, on the west and the south face
} State;

typedef struct {
    State *past, *present, *future;
    Grid rest_depth, depth;
    Grid east_flux, north_flux;
    Grid vorticity; // potential vorticity, at the south-west corner
    Grid head;      // Bernoulli's: pressure and kinetic energy
    Grid dye, concentration, east_dye_flux, north_dye_flux;
} Sea;

// Means over the cells, but for the two maxima.
typedef struct {
    double depth, dye;
    double kinetic_energy, potential_energy;
    double highest_surface, strongest_dye;
} Survey;

static void wrap(Grid grid) {
    for (int y = 1; y <= ROWS; y++) {
        grid[y][0] = grid[y][COLUMNS];
        grid[y][COLUMNS + 1] = grid[y][1];
    }
    for (int x = 0; x <= COLUMNS + 1; x++) {
        grid[0][x] = grid[ROWS][x];
        grid[ROWS + 1][x] = grid[1][x];
    }
}

static void wrap_state(State *state) {
    wrap(state->height);
    wrap(state->east);
    wrap(state->north);
}

// ---- A new sea ----

static void fill(Grid grid, double value) {
    FOR_EACH_CELL(y, x)
        grid[y][x] = value;
}

// Adds a smooth round hill at a random place.
static void add_hill(Grid grid, int radius, double peak, Random *generator) {
    int centre_x = random_below(generator, COLUMNS);
    int centre_y = random_below(generator, ROWS);
    for (int dy = -radius; dy <= radius; dy++) {
        double *row = grid[1 + (centre_y + dy + ROWS) % ROWS];
        for (int dx = -radius; dx <= radius; dx++) {
            double rise = 1 - (double)(dx * dx + dy * dy) / (radius * radius);
            if (rise > 0)
                row[1 + (centre_x + dx + COLUMNS) % COLUMNS] += peak * rise * rise * rise;
        }
    }
    wrap(grid);
}

// Sets the currents along the contours of the surface, so that the Coriolis force holds its slope.
static void balance_currents(State *state) {
    double scale = GRAVITY / (CORIOLIS * 4 * SPACING);
    FOR_EACH_CELL(y, x) {
        const double *below = state->height[y - 1], *row = state->height[y];
        const double *above = state->height[y + 1];
        state->east[y][x] = scale * (below[x - 1] + below[x] - above[x - 1] - above[x]);
        state->north[y][x] = scale * (below[x + 1] + row[x + 1] - below[x - 1] - row[x - 1]);
    }
}

static void find_depth(Sea *sea) {
    const State *now = sea->present;
    FOR_EACH_CELL(y, x)
        sea->depth[y][x] = sea->rest_depth[y][x] + now->height[y][x];
    wrap(sea->depth);
}

static void create_sea(Sea *sea, Random *generator) {
    State *now = sea->present;
    fill(sea->rest_depth, MEAN_DEPTH);
    add_hill(sea->rest_depth, 10, -0.6 * MEAN_DEPTH, generator);
    fill(now->height, 0);
    for (int i = 0; i < EDDIES; i++)
        add_hill(now->height, 9, random_between(generator, -0.8, 0.8), generator);
    balance_currents(now);
    add_hill(now->height, 8, random_between(generator, 2, 4), generator);
    wrap_state(now);
    *sea->past = *now;
    find_depth(sea);
    fill(sea->dye, 0);
    add_hill(sea->dye, 12, MEAN_DEPTH, generator);
}

// ---- One time step ----

static void find_fluxes(Sea *sea) {
    const State *now = sea->present;
    FOR_EACH_CELL(y, x) {
        double depth = sea->depth[y][x];
        sea->east_flux[y][x] = 0.5 * (sea->depth[y][x - 1] + depth) * now->east[y][x];
        sea->north_flux[y][x] = 0.5 * (sea->depth[y - 1][x] + depth) * now->north[y][x];
    }
    wrap(sea->east_flux);
    wrap(sea->north_flux);
}

// Per unit of mass, at the centre of a cell.
static inline double kinetic_energy(const State *state, int y, int x) {
    return 0.25 * (square(state->east[y][x]) + square(state->east[y][x + 1]) +
                   square(state->north[y][x]) + square(state->north[y + 1][x]));
}

static void find_vorticity_and_head(Sea *sea) {
    const State *now = sea->present;
    FOR_EACH_CELL(y, x) {
        double circulation =
            now->north[y][x] - now->north[y][x - 1] - now->east[y][x] + now->east[y - 1][x];
        double corner_depth = 0.25 * (sea->depth[y - 1][x - 1] + sea->depth[y - 1][x] +
                                      sea->depth[y][x - 1] + sea->depth[y][x]);
        sea->vorticity[y][x] = (CORIOLIS + circulation * (1 / SPACING)) / corner_depth;
        sea->head[y][x] = GRAVITY * now->height[y][x] + kinetic_energy(now, y, x);
    }
    wrap(sea->vorticity);
    wrap(sea->head);
}

static inline double outflow(Grid east_flux, Grid north_flux, int y, int x) {
    return east_flux[y][x + 1] - east_flux[y][x] + north_flux[y + 1][x] - north_flux[y][x];
}

// The two fluxes at a corner, each times the vorticity there. Taking both from the same corners
// is what keeps the turning force from doing work.
static inline double north_turning(const Sea *sea, int y, int x) {
    return sea->vorticity[y][x] * (sea->north_flux[y][x - 1] + sea->north_flux[y][x]);
}

static inline double east_turning(const Sea *sea, int y, int x) {
    return sea->vorticity[y][x] * (sea->east_flux[y - 1][x] + sea->east_flux[y][x]);
}

// Leaps from the past to the future at the present rates of change.
static void leap(Sea *sea, double interval) {
    const State *past = sea->past;
    State *future = sea->future;
    double per_cell = interval / SPACING, per_corner = interval / 4;
    FOR_EACH_CELL(y, x) {
        double head = sea->head[y][x];
        double east_push = per_corner * (north_turning(sea, y, x) + north_turning(sea, y + 1, x)) -
                           per_cell * (head - sea->head[y][x - 1]);
        double north_push = -per_corner * (east_turning(sea, y, x) + east_turning(sea, y, x + 1)) -
                            per_cell * (head - sea->head[y - 1][x]);
        double fall = per_cell * outflow(sea->east_flux, sea->north_flux, y, x);
        future->east[y][x] = past->east[y][x] + east_push;
        future->north[y][x] = past->north[y][x] + north_push;
        future->height[y][x] = past->height[y][x] - fall;
    }
    wrap_state(future);
}

// Water that crosses a face carries the concentration of the cell it leaves.
static void carry_dye(Sea *sea) {
    FOR_EACH_CELL(y, x)
        sea->concentration[y][x] = sea->dye[y][x] / sea->depth[y][x];
    wrap(sea->concentration);
    FOR_EACH_CELL(y, x) {
        double east = sea->east_flux[y][x], north = sea->north_flux[y][x];
        sea->east_dye_flux[y][x] = east * sea->concentration[y][east > 0 ? x - 1 : x];
        sea->north_dye_flux[y][x] = north * sea->concentration[north > 0 ? y - 1 : y][x];
    }
    wrap(sea->east_dye_flux);
    wrap(sea->north_dye_flux);
    double per_cell = TIME_STEP / SPACING;
    FOR_EACH_CELL(y, x)
        sea->dye[y][x] -= per_cell * outflow(sea->east_dye_flux, sea->north_dye_flux, y, x);
}

// Without this, the odd and the even steps of a leapfrog drift apart.
static void filter(Grid past, Grid present, Grid future) {
    FOR_EACH_CELL(y, x)
        present[y][x] += FILTER_WEIGHT * (past[y][x] - 2 * present[y][x] + future[y][x]);
}

// The first step has no past to leap from, and goes forward from a copy of the present.
static void take_step(Sea *sea, bool is_first) {
    State *past = sea->past, *present = sea->present, *future = sea->future;
    find_fluxes(sea);
    find_vorticity_and_head(sea);
    leap(sea, is_first ? TIME_STEP : 2 * TIME_STEP);
    carry_dye(sea);
    if (!is_first) {
        filter(past->height, present->height, future->height);
        filter(past->east, present->east, future->east);
        filter(past->north, present->north, future->north);
    }
    sea->past = present;
    sea->present = future;
    sea->future = past;
    find_depth(sea);
}

// ---- Surveys ----

static Survey take_survey(const Sea *sea) {
    const State *now = sea->present;
    const double share = 1.0 / (ROWS * COLUMNS);
    Survey survey = {0};
    FOR_EACH_CELL(y, x) {
        double depth = sea->depth[y][x], height = now->height[y][x], dye = sea->dye[y][x];
        if (depth <= 0 || dye < 0)
            die("the cell at %d, %d has run dry, or holds less than no dye", x, y);
        survey.depth += share * depth;
        survey.dye += share * dye;
        survey.kinetic_energy += share * depth * kinetic_energy(now, y, x);
        survey.potential_energy += share * 0.5 * GRAVITY * square(height);
        if (height > survey.highest_surface)
            survey.highest_surface = height;
        if (dye > survey.strongest_dye * depth)
            survey.strongest_dye = dye / depth;
    }
    return survey;
}

static double energy(const Survey *survey) {
    return survey->kinetic_energy + survey->potential_energy;
}

// Water and dye are kept up to rounding; energy, up to the error of the time steps.
static void check_conservation(const Survey *start, const Survey *now, int step) {
    if (!is_within(now->depth / start->depth - 1, 1e-12))
        die("the amount of water has changed by step %d", step);
    if (!is_within(now->dye / start->dye - 1, 1e-12))
        die("the amount of dye has changed by step %d", step);
    if (!is_within(energy(now) / energy(start) - 1, 0.003))
        die("the energy has changed by more than 0.3%% by step %d", step);
}

static Survey run_sea(Sea *sea, int steps) {
    Survey start = take_survey(sea), latest = start;
    for (int step = 1; step <= steps; step++) {
        take_step(sea, step == 1);
        if (step % STEPS_PER_SURVEY == 0 || step == steps) {
            latest = take_survey(sea);
            check_conservation(&start, &latest, step);
        }
    }
    return latest;
}

int main(int argc, char **argv) {
    static State states[3];
    static Sea sea;
    int steps = size_argument(argc, argv, "ocean", "time steps", DEFAULT_STEPS);
    Random generator = {11};
    double kinetic = 0, potential = 0, surface = 0, dye = 0;
    int seas = 0;

    sea.past = &states[0];
    sea.present = &states[1];
    sea.future = &states[2];
    for (int left = steps; left > 0; left -= STEPS_PER_SEA, seas++) {
        create_sea(&sea, &generator);
        Survey last = run_sea(&sea, min_int(left, STEPS_PER_SEA));
        kinetic += last.kinetic_energy;
        potential += last.potential_energy;
        surface += last.highest_surface;
        dye += last.strongest_dye;
    }

    printf("seas %d, each of %d by %d cells, steps %d\n", seas, COLUMNS, ROWS, steps);
    printf("mean final energy: kinetic %s, potential %s\n", decimal(kinetic / seas, 6).text,
           decimal(potential / seas, 6).text);
    printf("mean final peaks: surface %s m, dye %s\n", decimal(surface / seas, 6).text,
           decimal(dye / seas, 6).text);
    return 0;
}
