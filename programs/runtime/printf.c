// Formatted output, to buffered streams and to strings.
#include "linux.h"
#include "runtime.h"

enum { NO_DESCRIPTOR = -1 };

// A string is a stream with no descriptor: what does not fit is counted and dropped.
struct Stream {
    int descriptor;
    char *buffer;
    size_t capacity, used;
    size_t total;
};

typedef struct {
    int width;
    bool left_aligned, zero_padded;
} Field;

static char output_buffer[1024], error_buffer[256];
static FILE output_stream = {1, output_buffer, sizeof output_buffer, 0, 0};
static FILE error_stream = {2, error_buffer, sizeof error_buffer, 0, 0};
FILE *const stdout = &output_stream;
FILE *const stderr = &error_stream;

int fflush(FILE *stream) {
    const char *next = stream->buffer;
    long left = (long)stream->used;
    stream->used = 0;
    while (left > 0) {
        long written = linux_call(LINUX_WRITE, stream->descriptor, (long)next, left);
        if (written <= 0)
            return -1;
        next += written;
        left -= written;
    }
    return 0;
}

static inline void put(FILE *stream, char c) {
    stream->total++;
    if (stream->used == stream->capacity) {
        if (stream->descriptor == NO_DESCRIPTOR)
            return;
        fflush(stream);
    }
    stream->buffer[stream->used++] = c;
}

static void put_field(FILE *stream, Field field, bool negative, const char *text, int length) {
    int padding = field.width - length - negative;
    for (; padding > 0 && !field.left_aligned && !field.zero_padded; padding--)
        put(stream, ' ');
    if (negative)
        put(stream, '-');
    for (; padding > 0 && !field.left_aligned; padding--)
        put(stream, '0');
    for (int i = 0; i < length; i++)
        put(stream, text[i]);
    for (; padding > 0; padding--)
        put(stream, ' ');
}

static void put_number(FILE *stream, Field field, bool negative, uint64_t magnitude, int base) {
    char digits[20];
    int first = COUNT_OF(digits);
    do {
        digits[--first] = "0123456789abcdef"[magnitude % base];
        magnitude /= base;
    } while (magnitude);
    put_field(stream, field, negative, digits + first, COUNT_OF(digits) - first);
}

int vfprintf(FILE *stream, const char *format, va_list arguments) {
    size_t total_before = stream->total;
    for (; *format; format++) {
        if (*format != '%') {
            put(stream, *format);
            continue;
        }
        Field field = {0, false, false};
        for (format++; *format == '-' || *format == '0'; format++) {
            field.left_aligned |= *format == '-';
            field.zero_padded |= *format == '0';
        }
        field.width = read_decimal(&format);
        bool wide = false;
        for (; *format == 'l' || *format == 'z'; format++)
            wide = true;

        if (*format == 'd') {
            int64_t value = wide ? va_arg(arguments, int64_t) : va_arg(arguments, int);
            uint64_t magnitude = value < 0 ? -(uint64_t)value : (uint64_t)value;
            put_number(stream, field, value < 0, magnitude, 10);
        } else if (*format == 'u' || *format == 'x') {
            uint64_t value = wide ? va_arg(arguments, uint64_t) : va_arg(arguments, unsigned);
            put_number(stream, field, false, value, *format == 'x' ? 16 : 10);
        } else if (*format == 's') {
            const char *text = va_arg(arguments, const char *);
            put_field(stream, field, false, text, (int)strlen(text));
        } else if (*format == 'c') {
            char c = (char)va_arg(arguments, int);
            put_field(stream, field, false, &c, 1);
        } else if (*format == '%') {
            put(stream, '%');
        } else {
            die("printf has no conversion at \"%s\"; runtime.h lists those it has", format);
        }
    }
    if (stream == stderr)
        fflush(stream);
    return (int)(stream->total - total_before);
}

int printf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vfprintf(stdout, format, arguments);
    va_end(arguments);
    return length;
}

int fprintf(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vfprintf(stream, format, arguments);
    va_end(arguments);
    return length;
}

int snprintf(char *buffer, size_t capacity, const char *format, ...) {
    FILE string = {NO_DESCRIPTOR, buffer, capacity ? capacity - 1 : 0, 0, 0};
    va_list arguments;
    va_start(arguments, format);
    int length = vfprintf(&string, format, arguments);
    va_end(arguments);
    if (capacity)
        buffer[string.used] = '\0';
    return length;
}
