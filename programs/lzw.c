// LZW compression and decompression of generated text
//
// Codes grow from 9 to 13 bits. Once the dictionary is full the encoder watches its ratio, and
// starts a new dictionary when that falls. Every block must survive the round trip.
#include "runtime/runtime.h"

enum {
    DEFAULT_KILOBYTES = 40,
    BLOCK_BYTES = 64 * 1024,
    CLEAR_CODE = 256,
    END_CODE = 257,
    FIRST_FREE_CODE = 258,
    MIN_CODE_BITS = 9,
    MAX_CODE_BITS = 13,
    CODE_LIMIT = 1 << MAX_CODE_BITS,
    HASH_SLOTS = 10007, // prime, so that every probe step visits every slot
    RATIO_CHECK_BYTES = 2048,
    NO_CODE = -1,
};

// ---- Text ----

enum { MAX_WORDS = 256, LINE_WIDTH = 72, TOPIC_WORDS = 24, LONGEST_SENTENCE = 512 };

static const char word_list[] =
    "the of and to a in is that it was for on with as by at from this not be are but or had have "
    "which one were all they their there when we been has more will would no if out so what up its "
    "about into than them can only other new some time could these two may then first any now such "
    "over even most made after also many before must through back years where much way well down "
    "should because each those people how little state good very make world still own see work "
    "long here between both life being under never day same another know while last might great "
    "old year come since against came right used take three river harbour engine market winter "
    "letter garden bridge village morning question window mountain council journey teacher signal "
    "weather machine island kitchen history evening station country forest measure picture number "
    "library railway captain valley harvest language promise shadow quarter silver timber pattern "
    "carried followed opened waited returned noticed gathered crossed answered remembered changed "
    "quiet narrow distant heavy early bright common certain simple northern careful broken ancient "
    "slowly almost perhaps already together nearly seldom beyond toward without during around";

typedef struct {
    const char *letters;
    int length;
} Word;

typedef struct {
    Random generator;
    Word words[MAX_WORDS];
    int word_count;
    int topic; // the first of a run of words that this paragraph favours
    int column;
} Author;

static void learn_words(Author *author) {
    for (const char *next = word_list; *next;) {
        Word *word = &author->words[author->word_count++];
        word->letters = next;
        while (is_lower(*next))
            next++;
        word->length = (int)(next - word->letters);
        if (*next)
            next++;
    }
}

static const Word *choose_word(Author *author, bool on_topic) {
    if (on_topic)
        return &author->words[author->topic + random_below(&author->generator, TOPIC_WORDS)];
    return &author->words[random_skewed(&author->generator, author->word_count)];
}

// Returns the end of the sentence, which is at most LONGEST_SENTENCE bytes on.
static char *write_sentence(Author *author, char *out) {
    char *first_letter = out;
    int words = 4 + random_below(&author->generator, 16);
    for (int i = 1; i <= words; i++) {
        int dice = random_below(&author->generator, 128);
        const Word *word = choose_word(author, dice < 32);
        memcpy(out, word->letters, word->length);
        out += word->length;
        if (i == words)
            *out++ = dice % 16 ? '.' : '?';
        else if (dice % 11 == 0)
            *out++ = ',';
        author->column += word->length + 1;
        if (author->column > LINE_WIDTH)
            author->column = 0;
        *out++ = author->column ? ' ' : '\n';
    }
    *first_letter = (char)(*first_letter - 'a' + 'A');
    return out;
}

static void write_text(Author *author, char *text, int size) {
    for (char *out = text; out < text + size;) {
        if (random_below(&author->generator, 12) == 0) {
            author->topic = random_below(&author->generator, author->word_count - TOPIC_WORDS);
            author->column = 0;
            out += snprintf(out, 16, "\n\n%d. ", random_below(&author->generator, 1000));
        }
        out = write_sentence(author, out);
    }
}

// ---- Code streams ----

typedef struct {
    uint8_t *bytes;
    int position, size;
    uint32_t pending; // bits between the codes and the bytes, oldest lowest
    int pending_count;
    int code_bits;
} CodeStream;

static void put_byte(CodeStream *stream, uint8_t byte) {
    if (stream->position == stream->size) {
        stream->size = stream->size ? 2 * stream->size : 1024;
        stream->bytes = reallocate(stream->bytes, stream->size);
    }
    stream->bytes[stream->position++] = byte;
}

static void put_code(CodeStream *stream, int code) {
    stream->pending |= (uint32_t)code << stream->pending_count;
    stream->pending_count += stream->code_bits;
    for (; stream->pending_count >= 8; stream->pending_count -= 8) {
        put_byte(stream, (uint8_t)stream->pending);
        stream->pending >>= 8;
    }
}

static int get_code(CodeStream *stream) {
    for (; stream->pending_count < stream->code_bits; stream->pending_count += 8) {
        if (stream->position == stream->size)
            die("the compressed block has no end code");
        stream->pending |= (uint32_t)stream->bytes[stream->position++] << stream->pending_count;
    }
    int code = (int)(stream->pending & ((1u << stream->code_bits) - 1));
    stream->pending >>= stream->code_bits;
    stream->pending_count -= stream->code_bits;
    return code;
}

static void widen_for(CodeStream *stream, int code) {
    if (code >= 1 << stream->code_bits && stream->code_bits < MAX_CODE_BITS)
        stream->code_bits++;
}

// ---- Compression ----

typedef struct {
    int32_t keys[HASH_SLOTS]; // a prefix code and the byte after it; negative when empty
    uint16_t codes[HASH_SLOTS];
    int next_code;
    int text_start, output_start; // where this dictionary came into use
    int next_check, best_ratio;
    CodeStream output;
    long long codes_written, collisions, dictionaries;
} Encoder;

static void start_dictionary(Encoder *encoder, int text_position) {
    memset(encoder->keys, 0xff, sizeof encoder->keys);
    encoder->next_code = FIRST_FREE_CODE;
    encoder->text_start = encoder->next_check = text_position;
    encoder->output_start = encoder->output.position;
    encoder->output.code_bits = MIN_CODE_BITS;
    encoder->best_ratio = 0;
    encoder->dictionaries++;
}

// The slot that holds `key`, or else the empty one where it belongs.
static int find_slot(Encoder *encoder, int32_t key) {
    int slot = key % HASH_SLOTS;
    int step = 1 + (key >> 3 & 4095);
    while (encoder->keys[slot] != key && encoder->keys[slot] >= 0) {
        encoder->collisions++;
        slot -= step;
        if (slot < 0)
            slot += HASH_SLOTS;
    }
    return slot;
}

static bool ratio_has_fallen(Encoder *encoder, int text_position) {
    if (text_position < encoder->next_check)
        return false;
    encoder->next_check = text_position + RATIO_CHECK_BYTES;
    int written = encoder->output.position - encoder->output_start;
    int ratio = (text_position - encoder->text_start) * 256 / written;
    if (ratio < encoder->best_ratio)
        return true;
    encoder->best_ratio = ratio;
    return false;
}

static void emit(Encoder *encoder, int code) {
    put_code(&encoder->output, code);
    widen_for(&encoder->output, encoder->next_code);
    encoder->codes_written++;
}

// Leaves the result in encoder->output and returns its size.
static int compress(Encoder *encoder, const uint8_t *text, int size) {
    CodeStream *output = &encoder->output;
    output->position = output->pending_count = 0;
    output->pending = 0;
    start_dictionary(encoder, 0);

    int prefix = text[0];
    for (int i = 1; i < size; i++) {
        int32_t key = text[i] << MAX_CODE_BITS | prefix;
        int slot = find_slot(encoder, key);
        if (encoder->keys[slot] == key) {
            prefix = encoder->codes[slot];
            continue;
        }
        emit(encoder, prefix);
        prefix = text[i];
        if (encoder->next_code < CODE_LIMIT) {
            encoder->keys[slot] = key;
            encoder->codes[slot] = (uint16_t)encoder->next_code++;
        } else if (ratio_has_fallen(encoder, i)) {
            emit(encoder, CLEAR_CODE);
            start_dictionary(encoder, i);
        }
    }
    emit(encoder, prefix);
    emit(encoder, END_CODE);
    if (output->pending_count)
        put_byte(output, (uint8_t)output->pending);
    return output->position;
}

// ---- Decompression ----

typedef struct {
    uint16_t prefixes[CODE_LIMIT];
    uint8_t suffixes[CODE_LIMIT];
    uint8_t reversed[CODE_LIMIT]; // a chain of prefixes yields its string last byte first
} Decoder;

static int expand(Decoder *decoder, int code, int length) {
    for (; code >= FIRST_FREE_CODE; code = decoder->prefixes[code])
        decoder->reversed[length++] = decoder->suffixes[code];
    decoder->reversed[length++] = (uint8_t)code;
    return length;
}

static int decompress(Decoder *decoder, CodeStream *input, uint8_t *text, int capacity) {
    int size = 0, next_code = FIRST_FREE_CODE, previous = NO_CODE;
    uint8_t first_byte = 0;
    for (int code = get_code(input); code != END_CODE; code = get_code(input)) {
        if (code == CLEAR_CODE) {
            input->code_bits = MIN_CODE_BITS;
            next_code = FIRST_FREE_CODE;
            previous = NO_CODE;
            continue;
        }
        int length;
        if (code < next_code) {
            length = expand(decoder, code, 0);
        } else if (code == next_code && previous != NO_CODE) {
            // The encoder used the entry it had just made: the last string plus its first byte.
            decoder->reversed[0] = first_byte;
            length = expand(decoder, previous, 1);
        } else {
            die("code %d is not in the dictionary", code);
        }
        if (length > capacity - size)
            die("the block expands to more than %d bytes", capacity);
        first_byte = decoder->reversed[length - 1];
        while (length)
            text[size++] = decoder->reversed[--length];

        if (previous != NO_CODE && next_code < CODE_LIMIT) {
            decoder->prefixes[next_code] = (uint16_t)previous;
            decoder->suffixes[next_code++] = first_byte;
            widen_for(input, next_code);
        }
        previous = code;
    }
    return size;
}

int main(int argc, char **argv) {
    static Author author;
    static Encoder encoder;
    static Decoder decoder;
    int total = 1024 * size_argument(argc, argv, "lzw", "kilobytes of text", DEFAULT_KILOBYTES);
    char *text = allocate(BLOCK_BYTES + 2 * LONGEST_SENTENCE);
    uint8_t *restored = allocate(BLOCK_BYTES);
    long long packed_total = 0;
    uint32_t checksum = 0;

    author.generator.state = 1;
    learn_words(&author);
    for (int done = 0; done < total; done += BLOCK_BYTES) {
        int size = min_int(BLOCK_BYTES, total - done);
        write_text(&author, text, size);
        int packed = compress(&encoder, (const uint8_t *)text, size);
        CodeStream input = {
            .bytes = encoder.output.bytes, .size = packed, .code_bits = MIN_CODE_BITS};
        if (decompress(&decoder, &input, restored, size) != size || memcmp(text, restored, size))
            die("the block at byte %d changed in the round trip", done);
        packed_total += packed;
        checksum = checksum_bytes(checksum, input.bytes, packed);
    }

    printf("compressed %d bytes to %lld (%lld%%) and restored them\n", total, packed_total,
           packed_total * 100 / total);
    printf("codes %lld, dictionaries %lld, hash collisions %lld\n", encoder.codes_written,
           encoder.dictionaries, encoder.collisions);
    printf("checksum %08x\n", checksum);
    free(encoder.output.bytes);
    free(restored);
    free(text);
    return 0;
}
