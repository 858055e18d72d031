// Object database with B-tree indexes and transactions
//
// Objects are reached by identifier and through ordered indexes on their fields. Every change goes
// to an undo log, so a transaction can roll back. The application takes and delivers orders; an
// audit checks the trees, and that no stock or money has appeared or vanished.
#include "runtime/runtime.h"

enum {
    DEFAULT_BATCHES = 20,
    TRANSACTIONS_PER_BATCH = 50,
    BATCHES_PER_AUDIT = 64,
    MAX_CUSTOMERS = 400,
    MAX_PARTS = 600,
    CREDIT_LIMIT = 9000,
    LOW_STOCK = 6,
};

// ---- B-trees ----

enum { MIN_KEYS = 5, MAX_KEYS = 2 * MIN_KEYS + 1 };

// A field's value above an object's identifier, which makes every key unique.
typedef uint64_t Key;

typedef struct Page {
    int count;
    bool is_leaf;
    Key keys[MAX_KEYS];
    struct Page *children[MAX_KEYS + 1];
} Page;

static long long splits, merges;

static Key make_key(int value, int id) { return (Key)value << 32 | (uint32_t)id; }
static int id_in(Key key) { return (int)(key & INT32_MAX); }

static Page *new_page(bool is_leaf) {
    Page *page = allocate_zeroed(sizeof *page);
    page->is_leaf = is_leaf;
    return page;
}

// The position of the first key that is not below `key`.
static int lower_bound(const Page *page, Key key) {
    int low = 0, high = page->count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (page->keys[middle] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

typedef enum { LEFT, RIGHT } Side;

// Adds a key at `at`, with a child on the given side of it.
static void put_entry(Page *page, int at, Key key, Page *child, Side side) {
    memmove(&page->keys[at + 1], &page->keys[at], (page->count - at) * sizeof(Key));
    page->keys[at] = key;
    page->count++;
    if (!page->is_leaf) {
        Page **slot = &page->children[at + side];
        memmove(slot + 1, slot, (page->count - at - side) * sizeof *slot);
        *slot = child;
    }
}

static void drop_entry(Page *page, int at, Side side) {
    page->count--;
    memmove(&page->keys[at], &page->keys[at + 1], (page->count - at) * sizeof(Key));
    if (!page->is_leaf) {
        Page **slot = &page->children[at + side];
        memmove(slot, slot + 1, (page->count + 1 - at - side) * sizeof *slot);
    }
}

static void split_child(Page *parent, int at) {
    Page *left = parent->children[at], *right = new_page(left->is_leaf);
    left->count = right->count = MIN_KEYS;
    memcpy(right->keys, &left->keys[MIN_KEYS + 1], MIN_KEYS * sizeof(Key));
    memcpy(right->children, &left->children[MIN_KEYS + 1], (MIN_KEYS + 1) * sizeof(Page *));
    put_entry(parent, at, left->keys[MIN_KEYS], right, RIGHT);
    splits++;
}

// Full pages split on the way down, so that there is always room for a key that moves up.
static void tree_insert(Page **root, Key key) {
    if ((*root)->count == MAX_KEYS) {
        Page *top = new_page(false);
        top->children[0] = *root;
        split_child(top, 0);
        *root = top;
    }
    Page *page = *root;
    while (!page->is_leaf) {
        int at = lower_bound(page, key);
        if (page->children[at]->count == MAX_KEYS) {
            split_child(page, at);
            at += key > page->keys[at];
        }
        page = page->children[at];
    }
    put_entry(page, lower_bound(page, key), key, NULL, RIGHT);
}

// Evens out the children on the two sides of a key when one is short, or else joins them.
static void rebalance(Page *parent, int at) {
    Page *left = parent->children[at], *right = parent->children[at + 1];
    if (left->count > MIN_KEYS) {
        put_entry(right, 0, parent->keys[at], left->children[left->count], LEFT);
        parent->keys[at] = left->keys[--left->count];
    } else if (right->count > MIN_KEYS) {
        put_entry(left, left->count, parent->keys[at], right->children[0], RIGHT);
        parent->keys[at] = right->keys[0];
        drop_entry(right, 0, LEFT);
    } else {
        left->keys[left->count++] = parent->keys[at];
        memcpy(&left->keys[left->count], right->keys, right->count * sizeof(Key));
        memcpy(&left->children[left->count], right->children, (right->count + 1) * sizeof(Page *));
        left->count += right->count;
        drop_entry(parent, at, RIGHT);
        free(right);
        merges++;
    }
}

static void remove_below(Page *page, Key key) {
    int at = lower_bound(page, key);
    bool found = at < page->count && page->keys[at] == key;
    if (page->is_leaf) {
        if (!found)
            die("object %d is missing from an index", id_in(key));
        drop_entry(page, at, RIGHT);
        return;
    }
    if (found) {
        // Only a leaf can lose a key, so the predecessor takes this one's place.
        const Page *last = page->children[at];
        while (!last->is_leaf)
            last = last->children[last->count];
        key = page->keys[at] = last->keys[last->count - 1];
    }
    remove_below(page->children[at], key);
    if (page->children[at]->count < MIN_KEYS)
        rebalance(page, at > 0 ? at - 1 : 0);
}

static void tree_remove(Page **root, Key key) {
    Page *top = *root;
    remove_below(top, key);
    if (top->count == 0 && !top->is_leaf) {
        *root = top->children[0];
        free(top);
    }
}

typedef struct {
    Key low, high;
    int *ids;
    int count, limit;
} Scan;

static void tree_scan(const Page *page, Scan *scan) {
    for (int at = lower_bound(page, scan->low);; at++) {
        if (!page->is_leaf)
            tree_scan(page->children[at], scan);
        if (at == page->count || page->keys[at] > scan->high || scan->count == scan->limit)
            return;
        scan->ids[scan->count++] = id_in(page->keys[at]);
    }
}

// ---- Objects ----

typedef enum { CUSTOMER, PART, ORDER, LINE, CLASSES } Class;

// The fields of each class. They hold numbers or identifiers, and are never negative.
enum { CUSTOMER_NUMBER, CUSTOMER_DEBT };
enum { PART_NUMBER, PART_STOCK, PART_PRICE };
enum { ORDER_CUSTOMER, ORDER_DUE, ORDER_FIRST_LINE };
enum { LINE_PART, LINE_QUANTITY, LINE_NEXT };
enum { FIELDS = 3, NO_OBJECT = 0 };

static const bool is_indexed[CLASSES][FIELDS] = {
    [CUSTOMER] = {[CUSTOMER_NUMBER] = true, [CUSTOMER_DEBT] = true},
    [PART] = {[PART_NUMBER] = true, [PART_STOCK] = true, [PART_PRICE] = true},
    [ORDER] = {[ORDER_CUSTOMER] = true, [ORDER_DUE] = true},
};

typedef struct {
    int id;
    Class class;
    int fields[FIELDS];
} Object;

typedef enum { CREATED, CHANGED, DELETED } Action;

typedef struct Undo {
    struct Undo *earlier;
    Action action;
    Object *object;
    int field, old_value;
} Undo;

typedef struct {
    Object *object;
    int next_free;
} Slot;

typedef struct {
    Slot *slots; // by identifier
    int slot_count, slot_capacity, first_free;
    Page *indexes[CLASSES][FIELDS];
    int population[CLASSES];
    Undo *log;
    long long commits, rollbacks;
} Database;

static Object *fetch(const Database *db, int id, Class class) {
    Object *object = id > NO_OBJECT && id <= db->slot_count ? db->slots[id].object : NULL;
    if (!object || object->class != class)
        die("%d is not the identifier of an object of class %d", id, class);
    return object;
}

static int claim_id(Database *db) {
    int id = db->first_free;
    if (id != NO_OBJECT) {
        db->first_free = db->slots[id].next_free;
        return id;
    }
    if (db->slot_count + 1 >= db->slot_capacity) {
        db->slot_capacity = 2 * db->slot_capacity + 32;
        db->slots = reallocate(db->slots, db->slot_capacity * sizeof(Slot));
    }
    return ++db->slot_count;
}

static void discard(Database *db, Object *object) {
    db->slots[object->id].next_free = db->first_free;
    db->first_free = object->id;
    free(object);
}

static void set_visible(Database *db, Object *object, bool visible) {
    db->slots[object->id].object = visible ? object : NULL;
    db->population[object->class] += visible ? 1 : -1;
    for (int field = 0; field < FIELDS; field++) {
        Page **root = &db->indexes[object->class][field];
        Key key = make_key(object->fields[field], object->id);
        if (*root && visible)
            tree_insert(root, key);
        else if (*root)
            tree_remove(root, key);
    }
}

static void write_field(Database *db, Object *object, int field, int value) {
    Page **root = &db->indexes[object->class][field];
    if (*root) {
        tree_remove(root, make_key(object->fields[field], object->id));
        tree_insert(root, make_key(value, object->id));
    }
    object->fields[field] = value;
}

// Fills `ids` with up to `limit` objects whose field lies from `low` to `high`, lowest first.
static int select_range(const Database *db, Class class, int field, int low, int high, int *ids,
                        int limit) {
    Scan scan = {make_key(low, 0), make_key(high, INT32_MAX), ids, 0, limit};
    tree_scan(db->indexes[class][field], &scan);
    return scan.count;
}

static Object *select_first(const Database *db, Class class, int field, int low, int high) {
    int id;
    return select_range(db, class, field, low, high, &id, 1) ? fetch(db, id, class) : NULL;
}

// ---- Transactions ----

static void record(Database *db, Action action, Object *object, int field) {
    Undo *undo = allocate(sizeof *undo);
    *undo = (Undo){db->log, action, object, field, object->fields[field]};
    db->log = undo;
}

static Object *create(Database *db, Class class, int first, int second, int third) {
    Object *object = allocate(sizeof *object);
    *object = (Object){claim_id(db), class, {first, second, third}};
    set_visible(db, object, true);
    record(db, CREATED, object, 0);
    return object;
}

static void adjust(Database *db, Object *object, int field, int change) {
    record(db, CHANGED, object, field);
    write_field(db, object, field, object->fields[field] + change);
}

// The object keeps its memory and identifier until the commit.
static void destroy(Database *db, Object *object) {
    set_visible(db, object, false);
    record(db, DELETED, object, 0);
}

static void undo_change(Database *db, const Undo *undo) {
    if (undo->action == CHANGED)
        write_field(db, undo->object, undo->field, undo->old_value);
    else
        set_visible(db, undo->object, undo->action == DELETED);
}

static void finish(Database *db, bool commit) {
    while (db->log) {
        Undo *undo = db->log;
        db->log = undo->earlier;
        if (!commit)
            undo_change(db, undo);
        if (undo->action == (commit ? DELETED : CREATED))
            discard(db, undo->object);
        free(undo);
    }
    db->commits += commit;
    db->rollbacks += !commit;
}

// ---- The application ----

// Each transaction returns whether to commit. It writes to the books only if so.
typedef struct {
    Database db;
    Random generator;
    int clock;
    long long units_received, units_delivered, billed, paid;
    uint32_t checksum;
} Shop;

static Object *pick(Shop *shop, Class class, int number_field) {
    int number = random_below(&shop->generator, shop->db.population[class]);
    Object *object = select_first(&shop->db, class, number_field, number, number);
    if (!object)
        die("no object of class %d has the number %d", class, number);
    return object;
}

static bool expand_business(Shop *shop) {
    Database *db = &shop->db;
    for (int i = 0; i < 2 && db->population[CUSTOMER] < MAX_CUSTOMERS; i++)
        create(db, CUSTOMER, db->population[CUSTOMER], 0, 0);
    for (int i = 0; i < 3 && db->population[PART] < MAX_PARTS; i++) {
        int stock = 10 + random_below(&shop->generator, 30);
        int price = 5 + random_skewed(&shop->generator, 600);
        create(db, PART, db->population[PART], stock, price);
        shop->units_received += stock;
    }
    return true;
}

static bool take_order(Shop *shop) {
    Database *db = &shop->db;
    Object *customer = pick(shop, CUSTOMER, CUSTOMER_NUMBER);
    int due = shop->clock + random_below(&shop->generator, 1000);
    Object *order = create(db, ORDER, customer->id, due, NO_OBJECT);
    int total = 0, *first_line = &order->fields[ORDER_FIRST_LINE];
    for (int lines = 1 + random_below(&shop->generator, 5); lines > 0; lines--) {
        Object *part = pick(shop, PART, PART_NUMBER);
        int quantity = 1 + random_skewed(&shop->generator, 12);
        if (part->fields[PART_STOCK] < quantity)
            return false;
        adjust(db, part, PART_STOCK, -quantity);
        Object *line = create(db, LINE, part->id, quantity, *first_line);
        adjust(db, order, ORDER_FIRST_LINE, line->id - *first_line);
        total += quantity * part->fields[PART_PRICE];
    }
    adjust(db, customer, CUSTOMER_DEBT, total);
    if (customer->fields[CUSTOMER_DEBT] > CREDIT_LIMIT)
        return false;
    shop->billed += total;
    return true;
}

// A van takes the orders that are due, unless one of them is for a customer deep in debt.
static bool deliver(Shop *shop) {
    Database *db = &shop->db;
    int ids[6], units = 0;
    int count = select_range(db, ORDER, ORDER_DUE, 0, shop->clock, ids, COUNT_OF(ids));
    for (int i = 0; i < count; i++) {
        Object *order = fetch(db, ids[i], ORDER);
        const Object *customer = fetch(db, order->fields[ORDER_CUSTOMER], CUSTOMER);
        if (customer->fields[CUSTOMER_DEBT] > CREDIT_LIMIT * 9 / 10)
            return false;
        for (int id = order->fields[ORDER_FIRST_LINE]; id != NO_OBJECT;) {
            Object *line = fetch(db, id, LINE);
            id = line->fields[LINE_NEXT];
            units += line->fields[LINE_QUANTITY];
            destroy(db, line);
        }
        destroy(db, order);
    }
    shop->units_delivered += units;
    return true;
}

static bool collect_debts(Shop *shop) {
    int ids[2], least = CREDIT_LIMIT - 1 - random_below(&shop->generator, CREDIT_LIMIT * 2 / 3);
    int count = select_range(&shop->db, CUSTOMER, CUSTOMER_DEBT, least, CREDIT_LIMIT, ids, 2);
    for (int i = 0; i < count; i++) {
        Object *customer = fetch(&shop->db, ids[i], CUSTOMER);
        int debt = customer->fields[CUSTOMER_DEBT];
        int payment = debt - random_skewed(&shop->generator, debt);
        adjust(&shop->db, customer, CUSTOMER_DEBT, -payment);
        shop->paid += payment;
    }
    return true;
}

static bool restock(Shop *shop) {
    int ids[4];
    int count = select_range(&shop->db, PART, PART_STOCK, 0, LOW_STOCK, ids, COUNT_OF(ids));
    for (int i = 0; i < count; i++) {
        int quantity = 15 + random_below(&shop->generator, 30);
        adjust(&shop->db, fetch(&shop->db, ids[i], PART), PART_STOCK, quantity);
        shop->units_received += quantity;
    }
    return true;
}

// Reads only: a customer's open orders, and for each line what else is in stock at that price.
static bool advise_customer(Shop *shop) {
    const Database *db = &shop->db;
    int customer = pick(shop, CUSTOMER, CUSTOMER_NUMBER)->id, orders[8], offers[6];
    int count =
        select_range(db, ORDER, ORDER_CUSTOMER, customer, customer, orders, COUNT_OF(orders));
    for (int i = 0; i < count; i++) {
        for (int id = fetch(db, orders[i], ORDER)->fields[ORDER_FIRST_LINE]; id != NO_OBJECT;) {
            const Object *line = fetch(db, id, LINE);
            int price = fetch(db, line->fields[LINE_PART], PART)->fields[PART_PRICE];
            int found =
                select_range(db, PART, PART_PRICE, price * 7 / 8, price, offers, COUNT_OF(offers));
            while (found--) {
                const Object *offer = fetch(db, offers[found], PART);
                if (offer->fields[PART_STOCK] >= line->fields[LINE_QUANTITY])
                    shop->checksum = checksum_add(shop->checksum, offer->fields[PART_NUMBER]);
            }
            id = line->fields[LINE_NEXT];
        }
    }
    return true;
}

static void run_transaction(Shop *shop) {
    static bool (*const mix[])(Shop *) = {
        take_order, take_order,      take_order,      take_order,      deliver,
        restock,    advise_customer, advise_customer, expand_business, collect_debts,
    };
    shop->clock++;
    finish(&shop->db, mix[random_below(&shop->generator, COUNT_OF(mix))](shop));
}

// ---- Audit ----

typedef struct {
    Class class;
    int field, keys_seen;
    Key last_key;
} Walk;

// Returns the height of the page.
static int audit_page(const Database *db, const Page *page, int fewest_keys, Walk *walk) {
    int height = 0;
    if (page->count < fewest_keys)
        die("an index page holds only %d keys", page->count);
    for (int at = 0;; at++) {
        int below = page->is_leaf ? 0 : audit_page(db, page->children[at], MIN_KEYS, walk);
        if (at > 0 && below != height)
            die("an index has leaves at different depths");
        height = below;
        if (at == page->count)
            return height + 1;
        Key key = page->keys[at];
        const Object *object = fetch(db, id_in(key), walk->class);
        if (key <= walk->last_key || key != make_key(object->fields[walk->field], object->id))
            die("the index entry for object %d is out of order or out of date", object->id);
        walk->last_key = key;
        walk->keys_seen++;
    }
}

static void audit(Shop *shop) {
    const Database *db = &shop->db;
    for (Class class = CUSTOMER; class < CLASSES; class++) {
        for (int field = 0; field < FIELDS; field++) {
            if (!is_indexed[class][field])
                continue;
            Walk walk = {class, field, 0, 0};
            audit_page(db, db->indexes[class][field], 0, &walk);
            if (walk.keys_seen != db->population[class])
                die("an index lists %d of %d objects", walk.keys_seen, db->population[class]);
        }
    }
    long long units = shop->units_delivered, money = shop->paid;
    for (int id = 1; id <= db->slot_count; id++) {
        const Object *object = db->slots[id].object;
        if (!object)
            continue;
        units += object->class == PART ? object->fields[PART_STOCK] : 0;
        units += object->class == LINE ? object->fields[LINE_QUANTITY] : 0;
        money += object->class == CUSTOMER ? object->fields[CUSTOMER_DEBT] : 0;
        shop->checksum = checksum_add(shop->checksum, object->fields[1]);
    }
    if (units != shop->units_received || money != shop->billed)
        die("the books are out by %lld units and %lld in money", units - shop->units_received,
            money - shop->billed);
}

int main(int argc, char **argv) {
    static Shop shop;
    Database *db = &shop.db;
    int batches = size_argument(argc, argv, "objectdb", "fifties of transactions", DEFAULT_BATCHES);

    shop.generator.state = 8;
    for (Class class = CUSTOMER; class < CLASSES; class++) {
        for (int field = 0; field < FIELDS; field++)
            db->indexes[class][field] = is_indexed[class][field] ? new_page(true) : NULL;
    }
    while (db->population[CUSTOMER] < MAX_CUSTOMERS / 10)
        finish(db, expand_business(&shop));
    for (int batch = 1; batch <= batches; batch++) {
        for (int i = 0; i < TRANSACTIONS_PER_BATCH; i++)
            run_transaction(&shop);
        if (batch % BATCHES_PER_AUDIT == 0 || batch == batches)
            audit(&shop);
    }

    printf("commits %lld, rollbacks %lld, page splits %lld, page merges %lld\n", db->commits,
           db->rollbacks, splits, merges);
    printf("customers %d, parts %d, open orders %d, units delivered %lld, billed %lld\n",
           db->population[CUSTOMER], db->population[PART], db->population[ORDER],
           shop.units_delivered, shop.billed);
    printf("checksum %08x\n", shop.checksum);
    return 0;
}
