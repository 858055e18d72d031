// Backtracking regular expressions over hash tables of strings
//
// The work is that of a Perl script reading a server's log: match each line, capture its fields,
// rewrite them, tally them in hashes, and sort the keys for a report.
#include "runtime/runtime.h"

enum {
    DEFAULT_BATCHES = 22,
    LINES_PER_BATCH = 10,
    MAX_LINE = 192,
    MAX_STEPS = 96,
    MAX_GROUPS = 8,
    UNBOUNDED = INT32_MAX,
};

// ---- Compiling patterns ----

// Syntax: . [] [^] \d \w \s \S \b \1 ^ $ () (?:) | * + ? {m} {m,n}, and ? after a count for the
// shortest match. A group takes only ?, * or +, and must not match nothing if it repeats.
typedef enum {
    LITERAL, SET, BRANCH, GO_TO, SAVE, BACKREFERENCE, START, END, BOUNDARY, ACCEPT,
} Kind;

typedef struct {
    uint64_t words[4];
} CharacterSet;

typedef struct {
    Kind kind;
    int argument; // a character, a capture slot, or the distance to another step
    int least, most;
    bool lazy; // a set takes the fewest it can; a branch tries the distant step first
    CharacterSet set;
} Step;

typedef struct {
    Step steps[MAX_STEPS];
    int step_count, group_count;
    const char *source, *cursor;
} Pattern;

static bool contains(const CharacterSet *set, char c) {
    return set->words[(uint8_t)c / 64] >> (uint8_t)c % 64 & 1;
}

static void add_range(CharacterSet *set, char first, char last) {
    for (int c = (uint8_t)first; c <= (uint8_t)last; c++)
        set->words[c / 64] |= (uint64_t)1 << c % 64;
}

// No set holds the terminator, so no scan needs to know the length of its text.
static void invert(CharacterSet *set) {
    for (int i = 0; i < COUNT_OF(set->words); i++)
        set->words[i] = ~set->words[i];
    set->words[0] &= ~(uint64_t)1;
}

static bool add_named_class(CharacterSet *set, char name) {
    const char *ranges = name == 'd' ? "09" : name == 'w' ? "09azAZ__" : name == 's' ? "  \t\n"
                       : name == 'S' ? "!~" : NULL;
    for (const char *range = ranges; range && *range; range += 2)
        add_range(set, range[0], range[1]);
    return ranges != NULL;
}

static bool take(Pattern *pattern, char c) {
    if (*pattern->cursor != c)
        return false;
    pattern->cursor++;
    return true;
}

static char next_character(Pattern *pattern) {
    if (!*pattern->cursor)
        die("the pattern /%s/ ends too soon", pattern->source);
    return *pattern->cursor++;
}

// Distances are relative, so a finished run of steps can move up to make room.
static Step *insert_step(Pattern *pattern, int at, Kind kind, int argument) {
    if (pattern->step_count == MAX_STEPS)
        die("the pattern /%s/ is too long; split it or raise MAX_STEPS", pattern->source);
    Step *step = &pattern->steps[at];
    memmove(step + 1, step, (pattern->step_count++ - at) * sizeof *step);
    *step = (Step){.kind = kind, .argument = argument, .least = 1, .most = 1};
    return step;
}

static Step *add_step(Pattern *pattern, Kind kind, int argument) {
    return insert_step(pattern, pattern->step_count, kind, argument);
}

static void compile_brackets(Pattern *pattern) {
    CharacterSet *set = &add_step(pattern, SET, 0)->set;
    bool inverted = take(pattern, '^');
    while (!take(pattern, ']')) {
        bool escaped = take(pattern, '\\');
        char first = next_character(pattern);
        if (escaped && add_named_class(set, first))
            continue;
        bool is_range = pattern->cursor[0] == '-' && pattern->cursor[1] != ']';
        pattern->cursor += is_range;
        add_range(set, first, is_range ? next_character(pattern) : first);
    }
    if (inverted)
        invert(set);
}

static void compile_escape(Pattern *pattern) {
    char c = next_character(pattern);
    Step *step = add_step(pattern, LITERAL, c);
    if (is_digit(c)) {
        if (c - '0' >= pattern->group_count)
            die("the pattern /%s/ refers to a group that it lacks", pattern->source);
        *step = (Step){.kind = BACKREFERENCE, .argument = 2 * (c - '0')};
    } else if (c == 'b') {
        step->kind = BOUNDARY;
        add_named_class(&step->set, 'w');
    } else if (add_named_class(&step->set, c)) {
        step->kind = SET;
    }
}

static void compile_alternatives(Pattern *pattern);

static void compile_group(Pattern *pattern) {
    bool captures = !(take(pattern, '?') && take(pattern, ':'));
    int slot = 2 * pattern->group_count;
    if (captures && pattern->group_count++ == MAX_GROUPS)
        die("the pattern /%s/ has too many groups; use (?: for some", pattern->source);
    if (captures)
        add_step(pattern, SAVE, slot);
    compile_alternatives(pattern);
    next_character(pattern);
    if (captures)
        add_step(pattern, SAVE, slot + 1);
}

static void compile_atom(Pattern *pattern) {
    char c = next_character(pattern);
    switch (c) {
    case '(': compile_group(pattern); break;
    case '[': compile_brackets(pattern); break;
    case '\\': compile_escape(pattern); break;
    case '.': invert(&add_step(pattern, SET, 0)->set); break;
    case '^': add_step(pattern, START, 0); break;
    case '$': add_step(pattern, END, 0); break;
    default: add_step(pattern, LITERAL, c);
    }
}

// Applies any count that follows to the steps from `first` on.
static void compile_count(Pattern *pattern, int first) {
    int least = 0, most = UNBOUNDED;
    if (take(pattern, '+')) {
        least = 1;
    } else if (take(pattern, '?')) {
        most = 1;
    } else if (take(pattern, '{')) {
        least = read_decimal(&pattern->cursor);
        most = take(pattern, ',') ? read_decimal(&pattern->cursor) : least;
        if (!take(pattern, '}'))
            die("the pattern /%s/ lacks a }", pattern->source);
    } else if (!take(pattern, '*')) {
        return;
    }
    bool lazy = take(pattern, '?');
    Step *step = &pattern->steps[first];
    if (pattern->step_count == first + 1 && (step->kind == LITERAL || step->kind == SET) &&
        step->least == 1 && step->most == 1) {
        if (step->kind == LITERAL)
            add_range(&step->set, (char)step->argument, (char)step->argument);
        *step = (Step){SET, 0, least, most, lazy, step->set};
        return;
    }
    if (least > 1 || (most != 1 && most != UNBOUNDED))
        die("the pattern /%s/ counts a group; write the group out", pattern->source);
    if (most == UNBOUNDED)
        add_step(pattern, BRANCH, first - pattern->step_count)->lazy = !lazy;
    if (least == 0)
        insert_step(pattern, first, BRANCH, pattern->step_count + 1 - first)->lazy = lazy;
}

static void compile_alternatives(Pattern *pattern) {
    int first = pattern->step_count;
    while (*pattern->cursor && *pattern->cursor != '|' && *pattern->cursor != ')') {
        int atom = pattern->step_count;
        compile_atom(pattern);
        compile_count(pattern, atom);
    }
    if (take(pattern, '|')) {
        insert_step(pattern, first, BRANCH, pattern->step_count + 2 - first);
        int leave = pattern->step_count;
        add_step(pattern, GO_TO, 0);
        compile_alternatives(pattern);
        pattern->steps[leave].argument = pattern->step_count - leave;
    }
}

static void compile(Pattern *pattern, const char *source) {
    pattern->source = pattern->cursor = source;
    pattern->step_count = 0;
    pattern->group_count = 1;
    compile_alternatives(pattern);
    if (*pattern->cursor)
        die("the pattern /%s/ has a ) with no (", source);
    add_step(pattern, ACCEPT, 0);
}

// ---- Matching ----

typedef struct {
    const char *text;
    const char *slots[2 * MAX_GROUPS]; // where each group starts and ends; group 0 is the match
} Match;

static long long searches, attempts;

static bool match_from(const Step *step, const char *at, Match *match);

static bool match_repeat(const Step *step, const char *at, Match *match) {
    int count = 0, first_try = step->lazy ? step->least : step->most;
    while (count < first_try && contains(&step->set, at[count]))
        count++;
    while (count >= step->least) {
        bool hopeless = step[1].kind == LITERAL && at[count] != step[1].argument;
        if (!hopeless && match_from(step + 1, at + count, match))
            return true;
        if (step->lazy && (count == step->most || !contains(&step->set, at[count])))
            break;
        count += step->lazy ? 1 : -1;
    }
    return false;
}

static bool match_from(const Step *step, const char *at, Match *match) {
    attempts++;
    for (;; step++) {
        switch (step->kind) {
        case LITERAL:
            if (*at++ != step->argument)
                return false;
            break;
        case SET:
            return match_repeat(step, at, match);
        case BRANCH:
            if (match_from(step + (step->lazy ? step->argument : 1), at, match))
                return true;
            step += step->lazy ? 0 : step->argument - 1;
            break;
        case GO_TO:
            step += step->argument - 1;
            break;
        case SAVE: {
            const char *earlier = match->slots[step->argument];
            match->slots[step->argument] = at;
            if (match_from(step + 1, at, match))
                return true;
            match->slots[step->argument] = earlier;
            return false;
        }
        case BACKREFERENCE: {
            const char *const *group = &match->slots[step->argument];
            for (const char *c = group[0]; group[1] && c < group[1]; c++) {
                if (*at++ != *c)
                    return false;
            }
            break;
        }
        case START:
        case END:
            if (step->kind == START ? at != match->text : *at != '\0')
                return false;
            break;
        case BOUNDARY:
            if (contains(&step->set, *at) == (at != match->text && contains(&step->set, at[-1])))
                return false;
            break;
        case ACCEPT:
            match->slots[1] = at;
            return true;
        }
    }
}

// Finds the leftmost match at or after `from`.
static bool search(const Pattern *pattern, const char *text, const char *from, Match *match) {
    const Step *first = pattern->steps;
    searches++;
    match->text = text;
    memset(match->slots, 0, 2 * pattern->group_count * sizeof match->slots[0]);
    for (;; from++) {
        if (first->kind == LITERAL && !(from = strchr(from, first->argument)))
            return false;
        match->slots[0] = from;
        if (match_from(first, from, match))
            return true;
        if (!*from || first->kind == START)
            return false;
    }
}

// ---- Strings and hashes ----

typedef struct {
    char *characters;
    int length, capacity;
} String;

static void append(String *string, const char *from, const char *to) {
    int length = from ? (int)(to - from) : 0;
    if (string->length + length >= string->capacity) {
        string->capacity = 2 * (string->length + length) + 16;
        string->characters = reallocate(string->characters, string->capacity);
    }
    if (length)
        memcpy(string->characters + string->length, from, length);
    string->length += length;
    string->characters[string->length] = '\0';
}

// Appends `format`, with each $n replaced by that group of the match.
static void interpolate(String *string, const char *format, const Match *match) {
    for (const char *sign; (sign = strchr(format, '$')); format = sign + 2) {
        const char *const *group = &match->slots[2 * (sign[1] - '0')];
        append(string, format, sign);
        append(string, group[0], group[1]);
    }
    append(string, format, format + strlen(format));
}

static String expand(const char *format, const Match *match) {
    String string = {0};
    interpolate(&string, format, match);
    return string;
}

// Like s/pattern/replacement/g, for patterns that cannot match nothing. Returns how many it made.
static int substitute(String *string, const Pattern *pattern, const char *replacement) {
    String result = {0};
    Match match;
    const char *from = string->characters;
    int count = 0;
    for (; search(pattern, string->characters, from, &match); from = match.slots[1], count++) {
        append(&result, from, match.slots[0]);
        interpolate(&result, replacement, &match);
    }
    append(&result, from, string->characters + string->length);
    free(string->characters);
    *string = result;
    return count;
}

typedef struct Entry {
    struct Entry *next;
    uint32_t hash;
    long long value;
    String key;
} Entry;

typedef struct {
    Entry **buckets;
    int bucket_count, entry_count;
} Hash;

static void grow(Hash *hash) {
    int count = hash->bucket_count ? 2 * hash->bucket_count : 8;
    Entry **buckets = allocate_zeroed(count * sizeof *buckets);
    for (int i = 0; i < hash->bucket_count; i++) {
        for (Entry *entry = hash->buckets[i], *next; entry; entry = next) {
            next = entry->next;
            entry->next = buckets[entry->hash & (count - 1)];
            buckets[entry->hash & (count - 1)] = entry;
        }
    }
    free(hash->buckets);
    hash->buckets = buckets;
    hash->bucket_count = count;
}

// Like $hash{key} += amount. The hash takes the key over.
static void tally(Hash *hash, String key, int amount) {
    if (hash->entry_count == hash->bucket_count)
        grow(hash);
    uint32_t code = checksum_bytes(0, key.characters, key.length);
    Entry **link = &hash->buckets[code & (hash->bucket_count - 1)];
    while (*link && ((*link)->hash != code || strcmp((*link)->key.characters, key.characters)))
        link = &(*link)->next;
    if (*link) {
        (*link)->value += amount;
        free(key.characters);
    } else {
        *link = allocate(sizeof(Entry));
        **link = (Entry){NULL, code, amount, key};
        hash->entry_count++;
    }
}

static bool ranks_before(const Entry *a, const Entry *b) {
    return a->value != b->value ? a->value > b->value
                                : strcmp(a->key.characters, b->key.characters) < 0;
}

// Takes `count` entries off the front of *list and returns them in order.
static Entry *sort_entries(Entry **list, int count) {
    Entry *sorted = NULL, **tail = &sorted;
    if (count == 1) {
        sorted = *list;
        *list = sorted->next;
        sorted->next = NULL;
    } else if (count > 1) {
        Entry *a = sort_entries(list, count / 2);
        Entry *b = sort_entries(list, count - count / 2);
        for (; a && b; tail = &(*tail)->next) {
            Entry **winner = ranks_before(a, b) ? &a : &b;
            *tail = *winner;
            *winner = (*winner)->next;
        }
        *tail = a ? a : b;
    }
    return sorted;
}

// Prints the leading key and frees the hash. Returns the sum of its values.
static long long report(Hash *hash, const char *title, uint32_t *checksum) {
    Entry *list = NULL, **tail = &list;
    for (int i = 0; i < hash->bucket_count; i++) {
        for (*tail = hash->buckets[i]; *tail;)
            tail = &(*tail)->next;
    }
    list = sort_entries(&list, hash->entry_count);
    if (list)
        printf("%s: %d, led by %s (%lld)\n", title, hash->entry_count, list->key.characters,
               list->value);
    long long sum = 0;
    for (Entry *next; list; list = next) {
        next = list->next;
        sum += list->value;
        *checksum = checksum_add(checksum_add(*checksum, list->hash), (uint32_t)list->value);
        free(list->key.characters);
        free(list);
    }
    free(hash->buckets);
    return sum;
}

// ---- The log ----

// What the generator wrote, which the script must find again.
typedef struct {
    long long bytes, requests, mails, words, stutters, troubles;
} Facts;

static const char *const vocabulary[] = {
    "index",  "report",  "images",  "search",  "backup", "queue", "disk",
    "cache",  "timeout", "user",    "login",   "failed", "retry", "socket",
    "worker", "config",  "archive", "stalled", "quota",  "lock",
};

static bool is_trouble(const char *word) {
    return !strcmp(word, "timeout") || !strcmp(word, "failed") || !strcmp(word, "stalled");
}

static void write_line(char *line, Random *generator, Facts *facts) {
    static const char *const endings[] = {".html", ".png", "/", ".css", "?page=2&sort=name"};
    int first = random_skewed(generator, COUNT_OF(vocabulary));
    const char *a = vocabulary[first];
    const char *b = vocabulary[random_skewed(generator, COUNT_OF(vocabulary))];
    int number = random_skewed(generator, 200), dice = random_below(generator, 1000);
    bool trouble = is_trouble(a) || is_trouble(b);
    if (dice < 550) {
        int bytes = random_skewed(generator, 90000);
        snprintf(line, MAX_LINE, "10.0.%d.%d [%02d:%02d] \"%s /%s/%d/%s%s\" %s %d", number % 3,
                 number, dice % 24, dice % 60, dice % 7 ? "GET" : "POST", a, dice, b,
                 endings[dice % COUNT_OF(endings)], dice % 9 ? "200" : "404", bytes);
        facts->requests++;
        facts->bytes += bytes;
    } else if (dice < 750) {
        snprintf(line, MAX_LINE, "mail[%d]: %s sent to <%s.%d@%s.example> after %d ms", dice, a, b,
                 number, a, number);
        facts->mails++;
    } else {
        const char *c = vocabulary[(first + dice % 4) % COUNT_OF(vocabulary)];
        snprintf(line, MAX_LINE, "%s: the %s %s in %s, code %d", dice % 3 ? "warning" : "error", a,
                 c, b, number);
        facts->stutters += dice % 4 == 0;
        facts->words += dice % 4 == 0 ? 5 : 6;
        trouble |= is_trouble(c);
    }
    facts->troubles += trouble;
}

// ---- The script ----

enum { TROUBLE, REQUEST, PATH_NUMBER, QUERY, ADDRESS, MESSAGE, STUTTER, WORD, PATTERNS };

static const char *const pattern_sources[PATTERNS] = {
    [TROUBLE] = "\\b(?:fail(?:ed|ure)|time ?outs?|stall(?:ed|ing))\\b",
    [REQUEST] =
        "^(\\d{1,3}(?:\\.\\d+)+) \\[.*?\\] \"(?:GET|POST|HEAD) (.*)\" ([2-5]\\d\\d) (\\d+)$",
    [PATH_NUMBER] = "/\\d+/",
    [QUERY] = "([?&])(\\w+)=[^&]*",
    [ADDRESS] = "<([\\w.-]+)@((?:[a-z]+\\.)+[a-z]{2,8})>",
    [MESSAGE] = "^(?:notice|warning|error):\\s+(\\S.*)$",
    [STUTTER] = "\\b(\\w+) \\1\\b",
    [WORD] = "[A-Za-z]+",
};

typedef struct {
    Pattern patterns[PATTERNS];
    Hash client_bytes, pages, domains, words;
    long long stutters, troubles;
} Script;

static void read_line(Script *script, const char *line) {
    const Pattern *patterns = script->patterns;
    Match match;
    script->troubles += search(&patterns[TROUBLE], line, line, &match);
    if (search(&patterns[REQUEST], line, line, &match)) {
        const char *bytes = match.slots[2 * 4];
        tally(&script->client_bytes, expand("$1", &match), read_decimal(&bytes));
        String page = expand("$3 $2", &match);
        substitute(&page, &patterns[PATH_NUMBER], "/N/");
        substitute(&page, &patterns[QUERY], "$1$2");
        tally(&script->pages, page, 1);
    } else if (search(&patterns[ADDRESS], line, line, &match)) {
        tally(&script->domains, expand("$2", &match), 1);
    } else if (search(&patterns[MESSAGE], line, line, &match)) {
        String message = expand("$1", &match);
        script->stutters += substitute(&message, &patterns[STUTTER], "$1");
        const char *text = message.characters;
        for (const char *at = text; search(&patterns[WORD], text, at, &match); at = match.slots[1])
            tally(&script->words, expand("$0", &match), 1);
        free(message.characters);
    } else {
        die("no pattern matches the line: %s", line);
    }
}

int main(int argc, char **argv) {
    static Script script;
    int batches = size_argument(argc, argv, "regex", "tens of log lines", DEFAULT_BATCHES);
    Random generator = {7};
    Facts written = {0}, found = {0};
    uint32_t checksum = 0;

    for (int i = 0; i < PATTERNS; i++)
        compile(&script.patterns[i], pattern_sources[i]);
    for (int i = 0; i < batches * LINES_PER_BATCH; i++) {
        char line[MAX_LINE];
        write_line(line, &generator, &written);
        read_line(&script, line);
    }

    printf("lines %d, reporting trouble %lld, searches %lld, match attempts %lld\n",
           batches * LINES_PER_BATCH, script.troubles, searches, attempts);
    found.bytes = report(&script.client_bytes, "clients", &checksum);
    found.requests = report(&script.pages, "pages", &checksum);
    found.mails = report(&script.domains, "domains", &checksum);
    found.words = report(&script.words, "words", &checksum);
    found.stutters = script.stutters;
    found.troubles = script.troubles;
    if (memcmp(&written, &found, sizeof found))
        die("the tallies differ from what was written to the log");
    printf("checksum %08x\n", checksum);
    return 0;
}
