// Image coder: colour conversion, integer DCT and Huffman coding
//
// Pictures go to YCbCr with chroma at half resolution, through an 8 by 8 transform and a
// quantiser, and into run-length symbols under Huffman codes made for each picture. The decoder
// works from the bytes alone; it must recover every coefficient, and a picture near the original.
#include "runtime/runtime.h"

enum {
    DEFAULT_STRIPS = 10,
    WIDTH = 64,
    STRIP_HEIGHT = 16,
    MAX_STRIPS = 8, // in one picture
    MAX_HEIGHT = MAX_STRIPS * STRIP_HEIGHT,
    MAX_BLOCKS = WIDTH * MAX_HEIGHT / 64 * 3 / 2,
    MAX_MEAN_SQUARED_ERROR = 205, // a peak signal-to-noise ratio of 25 dB
};

enum { LUMA, BLUE_CHROMA, RED_CHROMA, PLANES };

typedef struct {
    uint8_t red, green, blue;
} Pixel;

typedef struct {
    int width, height;
    uint8_t samples[WIDTH * MAX_HEIGHT];
} Plane;

// Quantised coefficients, in zigzag order.
typedef int16_t Block[64];

static uint8_t zigzag[64];
static int quantiser_steps[2][64]; // luma and chroma, in zigzag order

static uint8_t clamp_byte(int value) { return (uint8_t)min_int(max_int(value, 0), 255); }

// Rounds to nearest. The bias keeps the shifted value positive, where C defines the result.
static int descale(int value, int bits) {
    return (int)(((uint32_t)value + (1u << 30) + (1u << (bits - 1))) >> bits) - (1 << (30 - bits));
}

// ---- Pictures and colour ----

// Overlapping patches of grainy colour, each running down until another covers it.
static void paint(Pixel *pixels, int height, Random *generator) {
    Pixel colours[WIDTH];
    for (int y = 0; y < height; y++) {
        if (y % 5 == 0) {
            int left = y ? random_below(generator, WIDTH) : 0;
            int right = y ? min_int(WIDTH, left + 8 + random_below(generator, 32)) : WIDTH;
            uint32_t bits = random_bits(generator);
            for (int x = left; x < right; x++) {
                int light = (bits >> 24 & 63) + x;
                colours[x].red = (uint8_t)(light + (bits >> 16 & 63));
                colours[x].green = (uint8_t)(light + (bits >> 8 & 63));
                colours[x].blue = (uint8_t)(light + (bits & 63));
            }
        }
        for (int x = 0; x < WIDTH; x += 8) {
            uint32_t grain = random_bits(generator);
            for (const Pixel *colour = colours + x; colour < colours + x + 8; colour++) {
                *pixels++ = (Pixel){colour->red + (grain & 15), colour->green + (grain & 15),
                                    colour->blue + (grain & 15)};
                grain >>= 4;
            }
        }
    }
}

static void size_planes(Plane *planes, int height) {
    for (int i = 0; i < PLANES; i++) {
        planes[i].width = i == LUMA ? WIDTH : WIDTH / 2;
        planes[i].height = i == LUMA ? height : height / 2;
    }
}

// The weights here and in to_pixels are those of ITU-R BT.601, times 256.
static void to_planes(const Pixel *pixels, Plane *planes) {
    for (int y = 0; y < planes[BLUE_CHROMA].height; y++) {
        for (int x = 0; x < WIDTH / 2; x++) {
            int red = 0, green = 0, blue = 0;
            for (int corner = 0; corner < 4; corner++) {
                int at = (2 * y + corner / 2) * WIDTH + 2 * x + corner % 2;
                Pixel pixel = pixels[at];
                planes[LUMA].samples[at] =
                    (uint8_t)((77 * pixel.red + 150 * pixel.green + 29 * pixel.blue + 128) >> 8);
                red += pixel.red;
                green += pixel.green;
                blue += pixel.blue;
            }
            int at = y * (WIDTH / 2) + x;
            planes[BLUE_CHROMA].samples[at] =
                clamp_byte(128 + descale(128 * blue - 43 * red - 85 * green, 10));
            planes[RED_CHROMA].samples[at] =
                clamp_byte(128 + descale(128 * red - 107 * green - 21 * blue, 10));
        }
    }
}

static void to_pixels(const Plane *planes, Pixel *pixels) {
    const uint8_t *luma = planes[LUMA].samples;
    for (int y = 0; y < planes[LUMA].height; y++) {
        for (int x = 0; x < WIDTH / 2; x++) {
            int cb = planes[BLUE_CHROMA].samples[y / 2 * (WIDTH / 2) + x] - 128;
            int cr = planes[RED_CHROMA].samples[y / 2 * (WIDTH / 2) + x] - 128;
            int red = descale(359 * cr, 8), blue = descale(454 * cb, 8);
            int green = descale(-88 * cb - 183 * cr, 8);
            for (int i = 0; i < 2; i++, luma++) {
                *pixels++ = (Pixel){clamp_byte(*luma + red), clamp_byte(*luma + green),
                                    clamp_byte(*luma + blue)};
            }
        }
    }
}

static long long squared_error(const Pixel *a, const Pixel *b, int count) {
    long long sum = 0;
    for (int i = 0; i < count; i++) {
        int red = a[i].red - b[i].red, green = a[i].green - b[i].green;
        int blue = a[i].blue - b[i].blue;
        sum += red * red + green * green + blue * blue;
    }
    return sum;
}

// ---- Transform and quantiser ----

// Cn is cos(n pi / 16) / 2 with COSINE_BITS of fraction. GUARD_BITS survive between the passes.
enum { C1 = 2009, C2 = 1892, C3 = 1703, C4 = 1448, C5 = 1138, C6 = 784, C7 = 400 };
enum { COSINE_BITS = 12, GUARD_BITS = 2 };

// This matrix is its own transpose, so both directions use it.
static inline void rotate_odd(int a, int b, int c, int d, int *out) {
    out[0] = C1 * a + C3 * b + C5 * c + C7 * d;
    out[1] = C3 * a - C7 * b - C1 * c - C5 * d;
    out[2] = C5 * a - C1 * b + C7 * c + C3 * d;
    out[3] = C7 * a - C5 * b + C3 * c - C1 * d;
}

// Each pass transforms the rows and writes them as columns, so two passes do the whole block.
static void forward_pass(const int *in, int *out, int shift) {
    for (int row = 0; row < 8; row++, in += 8, out++) {
        int s0 = in[0] + in[7], s1 = in[1] + in[6], s2 = in[2] + in[5], s3 = in[3] + in[4];
        int even[4] = {C4 * (s0 + s1 + s2 + s3), C2 * (s0 - s3) + C6 * (s1 - s2),
                       C4 * (s0 - s1 - s2 + s3), C6 * (s0 - s3) - C2 * (s1 - s2)};
        int odd[4];
        rotate_odd(in[0] - in[7], in[1] - in[6], in[2] - in[5], in[3] - in[4], odd);
        for (int i = 0; i < 4; i++) {
            out[16 * i] = descale(even[i], shift);
            out[16 * i + 8] = descale(odd[i], shift);
        }
    }
}

static void inverse_pass(const int *in, int *out, int shift) {
    for (int row = 0; row < 8; row++, in += 8, out++) {
        // After quantisation most rows are flat.
        if (!(in[1] | in[2] | in[3] | in[4] | in[5] | in[6] | in[7])) {
            int level = descale(C4 * in[0], shift);
            for (int i = 0; i < 8; i++)
                out[8 * i] = level;
            continue;
        }
        int sum = C4 * (in[0] + in[4]), difference = C4 * (in[0] - in[4]);
        int outer = C2 * in[2] + C6 * in[6], inner = C6 * in[2] - C2 * in[6];
        int even[4] = {sum + outer, difference + inner, difference - inner, sum - outer};
        int odd[4];
        rotate_odd(in[1], in[3], in[5], in[7], odd);
        for (int i = 0; i < 4; i++) {
            out[8 * i] = descale(even[i] + odd[i], shift);
            out[8 * (7 - i)] = descale(even[i] - odd[i], shift);
        }
    }
}

// Steps coarsen with frequency, and faster for colour, where the eye sees less.
static void prepare_tables(void) {
    for (int diagonal = 0, next = 0; diagonal < 15; diagonal++) {
        for (int i = max_int(0, diagonal - 7); i <= min_int(diagonal, 7); i++, next++) {
            int row = diagonal % 2 ? i : diagonal - i;
            zigzag[next] = (uint8_t)(8 * row + diagonal - row);
            quantiser_steps[0][next] = 6 + diagonal;
            quantiser_steps[1][next] = 8 + 3 * diagonal;
        }
    }
}

static void analyse_block(const uint8_t *samples, int stride, const int *steps, Block block) {
    int values[64], halfway[64];
    for (int y = 0; y < 8; y++, samples += stride) {
        for (int x = 0; x < 8; x++)
            values[8 * y + x] = samples[x] - 128;
    }
    forward_pass(values, halfway, COSINE_BITS - GUARD_BITS);
    forward_pass(halfway, values, COSINE_BITS + GUARD_BITS);
    for (int i = 0; i < 64; i++) {
        int value = values[zigzag[i]], half = steps[i] / 2;
        block[i] = (int16_t)((value < 0 ? value - half : value + half) / steps[i]);
    }
}

static void rebuild_block(uint8_t *samples, int stride, const int *steps, const Block block) {
    int values[64], halfway[64];
    for (int i = 0; i < 64; i++)
        values[zigzag[i]] = block[i] * steps[i];
    inverse_pass(values, halfway, COSINE_BITS - GUARD_BITS);
    inverse_pass(halfway, values, COSINE_BITS + GUARD_BITS);
    for (int y = 0; y < 8; y++, samples += stride) {
        for (int x = 0; x < 8; x++)
            samples[x] = clamp_byte(values[8 * y + x] + 128);
    }
}

typedef enum { FORWARD, INVERSE } Direction;

// Returns the number of blocks.
static int transform_planes(Plane *planes, Block *blocks, Direction direction) {
    int count = 0;
    for (Plane *plane = planes; plane < planes + PLANES; plane++) {
        const int *steps = quantiser_steps[plane != &planes[LUMA]];
        for (int y = 0; y < plane->height; y += 8) {
            for (int x = 0; x < plane->width; x += 8) {
                uint8_t *corner = &plane->samples[y * plane->width + x];
                if (direction == FORWARD)
                    analyse_block(corner, plane->width, steps, blocks[count++]);
                else
                    rebuild_block(corner, plane->width, steps, blocks[count++]);
            }
        }
    }
    return count;
}

// ---- Bits and Huffman codes ----

// A symbol is a run of zeros (high four bits) and the bit length of the value after it.
enum { SYMBOLS = 256, END_OF_BLOCK = 0x00, SIXTEEN_ZEROS = 0xf0, MAX_CODE_LENGTH = 24 };

typedef struct {
    uint8_t bytes[MAX_BLOCKS * 64 * 5];
    int position;
    uint64_t pending;
    int pending_count;
} BitStream;

typedef struct {
    int frequencies[SYMBOLS];
    uint8_t lengths[SYMBOLS];
    uint32_t codes[SYMBOLS];
    int count_of_length[MAX_CODE_LENGTH + 1];
    uint8_t in_code_order[SYMBOLS];
} Huffman;

static void put_bits(BitStream *stream, uint32_t bits, int count) {
    stream->pending = stream->pending << count | bits;
    for (stream->pending_count += count; stream->pending_count >= 8;) {
        stream->pending_count -= 8;
        stream->bytes[stream->position++] = (uint8_t)(stream->pending >> stream->pending_count);
    }
}

static int get_bits(BitStream *stream, int count) {
    for (; stream->pending_count < count; stream->pending_count += 8)
        stream->pending = stream->pending << 8 | stream->bytes[stream->position++];
    stream->pending_count -= count;
    return (int)(stream->pending >> stream->pending_count & ((1u << count) - 1));
}

// A picture has too few symbols for any code to outgrow MAX_CODE_LENGTH: that takes 196,418.
static void choose_lengths(Huffman *huffman) {
    int weights[2 * SYMBOLS], parents[2 * SYMBOLS], symbols[SYMBOLS], leaves = 0;
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        int weight = huffman->frequencies[symbol];
        if (!weight)
            continue;
        int slot = leaves++;
        for (; slot > 0 && weights[slot - 1] > weight; slot--) {
            weights[slot] = weights[slot - 1];
            symbols[slot] = symbols[slot - 1];
        }
        weights[slot] = weight;
        symbols[slot] = symbol;
    }
    // Inner nodes come out in order of weight, so the lightest node heads one of two queues.
    int root = 2 * leaves - 2;
    for (int node = leaves, leaf = 0, inner = leaves; node <= root; node++) {
        weights[node] = 0;
        for (int i = 0; i < 2; i++) {
            bool take_leaf = leaf < leaves && (inner == node || weights[leaf] <= weights[inner]);
            int child = take_leaf ? leaf++ : inner++;
            weights[node] += weights[child];
            parents[child] = node;
        }
    }
    for (int leaf = 0; leaf < leaves; leaf++) {
        int length = 0;
        for (int node = leaf; node != root; node = parents[node])
            length++;
        huffman->lengths[symbols[leaf]] = (uint8_t)max_int(length, 1);
    }
}

// Canonical codes follow from the lengths, so the lengths are all that the stream need carry.
static void assign_codes(Huffman *huffman) {
    uint32_t next_code[MAX_CODE_LENGTH + 1] = {0};
    int next_place[MAX_CODE_LENGTH + 1] = {0};
    for (int symbol = 0; symbol < SYMBOLS; symbol++)
        huffman->count_of_length[huffman->lengths[symbol]]++;
    for (int length = 1; length < MAX_CODE_LENGTH; length++) {
        next_code[length + 1] = (next_code[length] + huffman->count_of_length[length]) << 1;
        next_place[length + 1] = next_place[length] + huffman->count_of_length[length];
    }
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        int length = huffman->lengths[symbol];
        if (length) {
            huffman->codes[symbol] = next_code[length]++;
            huffman->in_code_order[next_place[length]++] = (uint8_t)symbol;
        }
    }
}

// With no stream this only counts the symbol.
static void put_symbol(BitStream *stream, Huffman *huffman, int symbol) {
    if (stream)
        put_bits(stream, huffman->codes[symbol], huffman->lengths[symbol]);
    else
        huffman->frequencies[symbol]++;
}

static int get_symbol(BitStream *stream, const Huffman *huffman) {
    for (int length = 1, rank = 0, place = 0; length <= MAX_CODE_LENGTH; length++) {
        rank = 2 * rank + get_bits(stream, 1);
        if (rank < huffman->count_of_length[length])
            return huffman->in_code_order[place + rank];
        rank -= huffman->count_of_length[length];
        place += huffman->count_of_length[length];
    }
    die("the stream holds bits that are no Huffman code");
}

// ---- Entropy coding ----

static void put_value(BitStream *stream, Huffman *huffman, int run, int value) {
    int length = 0;
    for (int magnitude = value < 0 ? -value : value; magnitude; magnitude >>= 1)
        length++;
    put_symbol(stream, huffman, run << 4 | length);
    if (stream)
        put_bits(stream, (uint32_t)(value < 0 ? value + (1 << length) - 1 : value), length);
}

static int get_value(BitStream *stream, int length) {
    int bits = get_bits(stream, length);
    return length && bits < 1 << (length - 1) ? bits - (1 << length) + 1 : bits;
}

// A block's mean (DC) is coded as a change from the last, under a code of its own.
enum { DC, AC, CODE_TABLES };

static void put_blocks(BitStream *stream, Huffman *tables, Block *blocks, int count) {
    for (int i = 0; i < count; i++) {
        put_value(stream, &tables[DC], 0, blocks[i][0] - (i ? blocks[i - 1][0] : 0));
        int run = 0;
        for (int k = 1; k < 64; k++) {
            if (blocks[i][k] == 0) {
                run++;
                continue;
            }
            for (; run >= 16; run -= 16)
                put_symbol(stream, &tables[AC], SIXTEEN_ZEROS);
            put_value(stream, &tables[AC], run, blocks[i][k]);
            run = 0;
        }
        put_symbol(stream, &tables[AC], END_OF_BLOCK);
    }
}

static int encode(BitStream *stream, Block *blocks, int count) {
    Huffman tables[CODE_TABLES];
    memset(tables, 0, sizeof tables);
    stream->position = stream->pending_count = 0;
    put_blocks(NULL, tables, blocks, count);
    for (Huffman *table = tables; table < tables + CODE_TABLES; table++) {
        choose_lengths(table);
        assign_codes(table);
        for (int symbol = 0; symbol < SYMBOLS; symbol++) {
            int length = table->lengths[symbol];
            put_bits(stream, length ? 32 | length : 0, length ? 6 : 1);
        }
    }
    put_blocks(stream, tables, blocks, count);
    put_bits(stream, 0, 7);
    return stream->position;
}

static void decode(BitStream *stream, Block *blocks, int count) {
    Huffman tables[CODE_TABLES];
    memset(tables, 0, sizeof tables);
    memset(blocks, 0, count * sizeof(Block));
    stream->position = stream->pending_count = 0;
    for (Huffman *table = tables; table < tables + CODE_TABLES; table++) {
        for (int symbol = 0; symbol < SYMBOLS; symbol++)
            table->lengths[symbol] = (uint8_t)(get_bits(stream, 1) ? get_bits(stream, 5) : 0);
        assign_codes(table);
    }
    for (int i = 0, mean = 0; i < count; i++) {
        mean += get_value(stream, get_symbol(stream, &tables[DC]));
        blocks[i][0] = (int16_t)mean;
        for (int k = 0, symbol; (symbol = get_symbol(stream, &tables[AC])) != END_OF_BLOCK;) {
            k += 1 + (symbol >> 4);
            if (k >= 64)
                die("a run of zeros passes the end of block %d", i);
            blocks[i][k] = (int16_t)get_value(stream, symbol & 15);
        }
    }
}

int main(int argc, char **argv) {
    static Pixel original[WIDTH * MAX_HEIGHT], restored[WIDTH * MAX_HEIGHT];
    static Plane source_planes[PLANES], decoded_planes[PLANES];
    static Block sent[MAX_BLOCKS], received[MAX_BLOCKS];
    static BitStream stream;
    int strips = size_argument(argc, argv, "dct", "strips of 64 by 16 pixels", DEFAULT_STRIPS);
    Random generator = {5};
    long long coded_bytes = 0, total_error = 0;
    uint32_t checksum = 0;
    int pictures = 0;

    prepare_tables();
    for (int left = strips; left > 0; left -= MAX_STRIPS, pictures++) {
        int height = min_int(left, MAX_STRIPS) * STRIP_HEIGHT;
        paint(original, height, &generator);
        size_planes(source_planes, height);
        to_planes(original, source_planes);
        int count = transform_planes(source_planes, sent, FORWARD);
        int size = encode(&stream, sent, count);

        decode(&stream, received, count);
        if (memcmp(sent, received, count * sizeof(Block)))
            die("the coefficients of picture %d changed in the round trip", pictures);
        size_planes(decoded_planes, height);
        transform_planes(decoded_planes, received, INVERSE);
        to_pixels(decoded_planes, restored);
        long long error = squared_error(original, restored, WIDTH * height);
        if (error > 3LL * WIDTH * height * MAX_MEAN_SQUARED_ERROR)
            die("picture %d came back too far from the original", pictures);

        coded_bytes += size;
        total_error += error;
        checksum = checksum_add(checksum_bytes(checksum, stream.bytes, size), (uint32_t)error);
    }

    long long raw_bytes = 3LL * WIDTH * STRIP_HEIGHT * strips;
    long long hundredths = 100 * total_error / raw_bytes;
    printf("pictures %d, coded %lld bytes as %lld\n", pictures, raw_bytes, coded_bytes);
    printf("mean squared error %lld.%02lld\n", hundredths / 100, hundredths % 100);
    printf("checksum %08x\n", checksum);
    return 0;
}
