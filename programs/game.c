// Othello by alpha-beta search with a transposition table
//
// The program plays itself from random openings. Each move deepens a principal-variation search
// until it has used its share of nodes, as a player on a clock would.
#include "runtime/runtime.h"

enum {
    DEFAULT_MOVES = 7,
    NODES_PER_MOVE = 150, // no deeper search starts once this many are spent
    OPENING_MOVES = 14,
    MAX_DEPTH = 16,
    MAX_MOVES = 64,
    MAX_FLIPS = 24,
    TABLE_ENTRIES = 1 << 13,
    WIN_SCORE = 10000,
    INFINITE_SCORE = 30000,
    MOBILITY_WEIGHT = 6,
    FRONTIER_WEIGHT = 4,
};

// The 8 by 8 board sits inside a border, so that a walk along a line needs no bounds test.
enum { STRIDE = 10, SQUARES = 100, LIST_HEAD = 0, NO_MOVE = 0 };
enum { BLACK, WHITE, EMPTY, BORDER };

static const int directions[8] = {-11, -10, -9, -1, 1, 9, 10, 11};

// One quarter of the board: corners are safe, and the squares beside them give corners away.
static const int quarter_values[4][4] = {
    {90, -18, 9, 6},
    {-18, -40, -3, -2},
    {9, -3, 2, 1},
    {6, -2, 1, 0},
};

typedef struct {
    uint8_t squares[SQUARES];
    uint8_t next_empty[SQUARES], previous_empty[SQUARES]; // a ring through LIST_HEAD
    int player;
    int discs[2], square_totals[2];
    uint64_t hash;
} Board;

typedef struct {
    int square;
    int flip_count;
    uint8_t flips[MAX_FLIPS];
} Undo;

typedef struct {
    int square, priority;
} Move;

typedef enum { EXACT, LOWER_BOUND, UPPER_BOUND } Bound;

typedef struct {
    uint64_t hash;
    int16_t score;
    uint8_t depth, bound, best_move;
    uint8_t age;
} TableEntry;

typedef struct {
    TableEntry table[TABLE_ENTRIES];
    int history[2][SQUARES]; // how often a square has refuted a line lately
    uint8_t age;
    long long nodes, table_hits, cutoffs;
} Searcher;

static int square_values[SQUARES];
static uint64_t disc_keys[2][SQUARES], turn_key;

// ---- Rules ----

static int opponent_of(int player) { return player ^ 1; }
static int square_at(int row, int column) { return (row + 1) * STRIDE + column + 1; }

static uint64_t random_key(Random *generator) {
    uint64_t high = random_bits(generator);
    return high << 32 | random_bits(generator);
}

static void prepare_tables(Random *generator) {
    for (int row = 0; row < 8; row++) {
        for (int column = 0; column < 8; column++) {
            int square = square_at(row, column);
            square_values[square] =
                quarter_values[min_int(row, 7 - row)][min_int(column, 7 - column)];
            disc_keys[BLACK][square] = random_key(generator);
            disc_keys[WHITE][square] = random_key(generator);
        }
    }
    turn_key = random_key(generator);
}

static void count_disc(Board *board, int square, int player, int change) {
    board->discs[player] += change;
    board->square_totals[player] += change * square_values[square];
    board->hash ^= disc_keys[player][square];
}

static void place_disc(Board *board, int square, int player) {
    board->squares[square] = (uint8_t)player;
    board->next_empty[board->previous_empty[square]] = board->next_empty[square];
    board->previous_empty[board->next_empty[square]] = board->previous_empty[square];
    count_disc(board, square, player, 1);
}

// Discs come off in the reverse of the order they went on, so the square's own links still hold.
static void lift_disc(Board *board, int square) {
    count_disc(board, square, board->squares[square], -1);
    board->squares[square] = EMPTY;
    board->next_empty[board->previous_empty[square]] = (uint8_t)square;
    board->previous_empty[board->next_empty[square]] = (uint8_t)square;
}

static void flip_disc(Board *board, int square) {
    int owner = board->squares[square];
    count_disc(board, square, owner, -1);
    count_disc(board, square, opponent_of(owner), 1);
    board->squares[square] = (uint8_t)opponent_of(owner);
}

static void pass_turn(Board *board) {
    board->player = opponent_of(board->player);
    board->hash ^= turn_key;
}

static void set_up(Board *board) {
    memset(board, 0, sizeof *board);
    memset(board->squares, BORDER, sizeof board->squares);
    int last = LIST_HEAD;
    for (int i = 0; i < 64; i++) {
        int square = square_at(i / 8, i % 8);
        board->squares[square] = EMPTY;
        board->previous_empty[square] = (uint8_t)last;
        board->next_empty[last] = (uint8_t)square;
        last = square;
    }
    board->previous_empty[LIST_HEAD] = (uint8_t)last;
    place_disc(board, square_at(3, 3), WHITE);
    place_disc(board, square_at(4, 4), WHITE);
    place_disc(board, square_at(3, 4), BLACK);
    place_disc(board, square_at(4, 3), BLACK);
}

// How many discs the player to move would capture from `square` along one line.
static int captures_along(const Board *board, int square, int direction) {
    int count = 0, opponent = opponent_of(board->player);
    for (square += direction; board->squares[square] == opponent; square += direction)
        count++;
    return count && board->squares[square] == board->player ? count : 0;
}

static bool is_legal(const Board *board, int square) {
    for (int i = 0; i < COUNT_OF(directions); i++) {
        if (captures_along(board, square, directions[i]))
            return true;
    }
    return false;
}

static int list_moves(const Board *board, Move *moves) {
    int count = 0;
    for (int at = board->next_empty[LIST_HEAD]; at != LIST_HEAD; at = board->next_empty[at]) {
        if (is_legal(board, at))
            moves[count++].square = at;
    }
    return count;
}

static void make_move(Board *board, int square, Undo *undo) {
    undo->square = square;
    undo->flip_count = 0;
    for (int i = 0; i < COUNT_OF(directions); i++) {
        for (int step = captures_along(board, square, directions[i]); step > 0; step--) {
            int captured = square + step * directions[i];
            flip_disc(board, captured);
            undo->flips[undo->flip_count++] = (uint8_t)captured;
        }
    }
    place_disc(board, square, board->player);
    pass_turn(board);
}

static void take_back(Board *board, const Undo *undo) {
    pass_turn(board);
    lift_disc(board, undo->square);
    for (int i = 0; i < undo->flip_count; i++)
        flip_disc(board, undo->flips[i]);
}

// ---- Evaluation ----

static int empty_neighbours(const Board *board, int square) {
    int count = 0;
    for (int i = 0; i < COUNT_OF(directions); i++)
        count += board->squares[square + directions[i]] == EMPTY;
    return count;
}

// Scores are from the side of the player to move.
static int evaluate(const Board *board, const Undo *last_move) {
    int player = board->player;
    int score = board->square_totals[player] - board->square_totals[opponent_of(player)];
    // Discs that the opponent has just turned beside empty squares open up moves to us.
    for (int i = 0; i < last_move->flip_count; i++)
        score += FRONTIER_WEIGHT * empty_neighbours(board, last_move->flips[i]);
    return score;
}

static int final_score(const Board *board) {
    int lead = board->discs[board->player] - board->discs[opponent_of(board->player)];
    return lead > 0 ? WIN_SCORE + lead : lead < 0 ? lead - WIN_SCORE : 0;
}

// ---- Search ----

static void rank_moves(const Searcher *searcher, int player, Move *moves, int count, int hint) {
    for (int i = 0; i < count; i++) {
        Move move = moves[i];
        move.priority = move.square == hint
                            ? INT32_MAX
                            : searcher->history[player][move.square] + square_values[move.square];
        int slot = i;
        for (; slot > 0 && moves[slot - 1].priority < move.priority; slot--)
            moves[slot] = moves[slot - 1];
        moves[slot] = move;
    }
}

static bool settles(const TableEntry *entry, int depth, int alpha, int beta) {
    if (entry->depth < depth)
        return false;
    return entry->bound == EXACT ||
           (entry->bound == LOWER_BOUND ? entry->score >= beta : entry->score <= alpha);
}

static int search(Searcher *searcher, Board *board, int depth, int alpha, int beta, int *choice);

// The worth of one move to the player who makes it. `bonus` is that player's credit for mobility.
static int try_move(Searcher *searcher, Board *board, int square, int depth, int alpha, int beta,
                    int bonus) {
    Undo undo;
    int reply;
    searcher->nodes++;
    make_move(board, square, &undo);
    int score = depth > 1 ? -search(searcher, board, depth - 1, -beta, -alpha, &reply)
                          : bonus - evaluate(board, &undo);
    take_back(board, &undo);
    return score;
}

static int search_after_pass(Searcher *searcher, Board *board, int depth, int alpha, int beta) {
    Move moves[MAX_MOVES];
    int reply;
    pass_turn(board);
    int score = list_moves(board, moves) ? search(searcher, board, depth, -beta, -alpha, &reply)
                                         : final_score(board);
    pass_turn(board);
    return -score;
}

static int search(Searcher *searcher, Board *board, int depth, int alpha, int beta, int *choice) {
    TableEntry *entry = &searcher->table[board->hash % TABLE_ENTRIES];
    *choice = NO_MOVE;
    if (entry->hash == board->hash) {
        searcher->table_hits++;
        *choice = entry->best_move;
        if (settles(entry, depth, alpha, beta))
            return entry->score;
    }

    Move moves[MAX_MOVES];
    int count = list_moves(board, moves);
    if (count == 0)
        return search_after_pass(searcher, board, depth, alpha, beta);
    rank_moves(searcher, board->player, moves, count, *choice);

    int best = -INFINITE_SCORE, bonus = MOBILITY_WEIGHT * count;
    Bound bound = UPPER_BOUND;
    for (int i = 0; i < count; i++) {
        // Later moves are expected to be worse, which a window of no width proves cheaply.
        int square = moves[i].square, ceiling = i > 0 && depth > 1 ? alpha + 1 : beta;
        int score = try_move(searcher, board, square, depth, alpha, ceiling, bonus);
        if (score >= ceiling && score < beta)
            score = try_move(searcher, board, square, depth, alpha, beta, bonus);
        if (score > best) {
            best = score;
            *choice = square;
        }
        if (score >= beta) {
            searcher->history[board->player][square] += depth * depth;
            searcher->cutoffs++;
            bound = LOWER_BOUND;
            break;
        }
        if (score > alpha) {
            alpha = score;
            bound = EXACT;
        }
    }

    if (entry->age != searcher->age || entry->depth <= depth) {
        *entry = (TableEntry){board->hash,    (int16_t)best,    (uint8_t)depth,
                              (uint8_t)bound, (uint8_t)*choice, searcher->age};
    }
    return best;
}

typedef struct {
    int square, score, depth;
} Decision;

static Decision decide(Searcher *searcher, Board *board) {
    searcher->age++;
    for (int square = 0; square < SQUARES; square++) {
        searcher->history[BLACK][square] /= 2;
        searcher->history[WHITE][square] /= 2;
    }
    Decision decision = {NO_MOVE, 0, 0};
    long long node_limit = searcher->nodes + NODES_PER_MOVE;
    while (searcher->nodes < node_limit && decision.depth < MAX_DEPTH) {
        decision.depth++;
        decision.score = search(searcher, board, decision.depth, -INFINITE_SCORE, INFINITE_SCORE,
                                &decision.square);
    }
    return decision;
}

// ---- Play ----

// Passes if the player must. Returns the number of moves, which is zero once the game is over.
static int begin_turn(Board *board, Move *moves) {
    int count = list_moves(board, moves);
    if (count)
        return count;
    pass_turn(board);
    return list_moves(board, moves);
}

static void open_game(Board *board, Random *generator) {
    Move moves[MAX_MOVES];
    Undo undo;
    set_up(board);
    for (int played = 0, count; played < OPENING_MOVES && (count = begin_turn(board, moves));
         played++)
        make_move(board, moves[random_below(generator, count)].square, &undo);
}

// The running hash has been through every move and retraction of the search.
static void check_hash(const Board *board) {
    uint64_t hash = board->player == WHITE ? turn_key : 0;
    for (int square = 0; square < SQUARES; square++) {
        if (board->squares[square] < EMPTY)
            hash ^= disc_keys[board->squares[square]][square];
    }
    if (hash != board->hash)
        die("the running hash does not match the board");
}

int main(int argc, char **argv) {
    static Searcher searcher;
    int total = size_argument(argc, argv, "game", "moves to search", DEFAULT_MOVES);
    Random generator = {3};
    Board board;
    int games = 1, deepest = 0;
    uint32_t checksum = 0;

    prepare_tables(&generator);
    open_game(&board, &generator);
    for (int played = 0; played < total; played++) {
        Move moves[MAX_MOVES];
        for (; !begin_turn(&board, moves); games++)
            open_game(&board, &generator);
        Board before = board;
        Decision decision = decide(&searcher, &board);
        if (memcmp(before.squares, board.squares, sizeof board.squares))
            die("the search left the board changed");
        if (board.squares[decision.square] != EMPTY || !is_legal(&board, decision.square))
            die("the search chose an illegal move");
        Undo undo;
        make_move(&board, decision.square, &undo);
        check_hash(&board);
        deepest = max_int(deepest, decision.depth);
        checksum = checksum_add(checksum_add(checksum, decision.square), decision.score);
    }

    printf("moves %d, games %d, last position black %d white %d\n", total, games,
           board.discs[BLACK], board.discs[WHITE]);
    printf("nodes %lld, cutoffs %lld, table hits %lld, greatest depth %d\n", searcher.nodes,
           searcher.cutoffs, searcher.table_hits, deepest);
    printf("checksum %08x\n", checksum);
    return 0;
}
