"""Split UTF-8 text into cells, and parse the numbers among them, in one pass."""

from cpython.conversion cimport PyOS_string_to_double
from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport NAN
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memchr, memcmp, strlen

import numpy as np

ctypedef const unsigned char *Text


cpdef enum Kind:
    EMPTY = 0
    MISSING = 1  # NaN, N/A and the like
    TEXT = 2
    DATE = 3
    LIST = 4
    INTEGER = 5
    POINT = 6  # with a decimal point
    COMMA = 7
    POINT_OR_GROUP = 8  # 1.234: the mark may separate thousands
    COMMA_OR_GROUP = 9
    WITH_UNIT = 16  # added to a number's kind: 0.5 mA


cdef double[23] TENS
TENS[:] = [10.0 ** k for k in range(23)]

cdef const char *MISSING_WORDS = (
    b"|nan|-nan|+nan|na|n/a|n.a.|n.a|#n/a|#nv|null|none|nil|inf|-inf|+inf|infinity"
    b"|-infinity|-|--|---|----|?|.|#div/0!|#value!|#num!|#ref!|<na>|\\n|overflow"
    b"|\xe2\x80\x93|\xe2\x80\x94|"
)


cdef inline bint is_digit(unsigned char c) noexcept:
    return c'0' <= c <= c'9'


cdef inline bint among(unsigned char c, const char *characters) noexcept:
    return memchr(characters, c, strlen(characters)) != NULL


cdef inline bint begins(Text p, Text end, const char *prefix) noexcept:
    cdef Py_ssize_t size = strlen(prefix)
    return end - p >= size and memcmp(p, prefix, size) == 0


cdef inline bint three_digits(Text p, Text end) noexcept:
    return (
        end - p >= 3 and is_digit(p[0]) and is_digit(p[1]) and is_digit(p[2])
        and (end - p == 3 or not is_digit(p[3]))
    )


cdef int parse_number(Text p, Text end, double *value) except -1:
    """The kind of number, or TEXT. Either mark may be the decimal one."""
    cdef char[96] plain
    cdef Text first
    cdef uint64_t mantissa = 0
    cdef int size = 0, decimals = 0, exponent = 0, sign = 1, kind = INTEGER
    cdef unsigned char group = 0, mark
    cdef bint negative = False, may_group
    if p[0] == c'-' or p[0] == c'+':
        negative = p[0] == c'-'
        p += 1
    elif begins(p, end, b"\xe2\x88\x92") or begins(p, end, b"\xe2\x80\x93"):
        negative = True
        p += 3
    first = p
    while p < end and is_digit(p[0]) and size < 70:
        plain[size] = p[0]
        size, p = size + 1, p + 1
    may_group = 1 <= size <= 3 and first[0] != c'0'
    while may_group and p < end and size < 60:
        mark = p[0]
        if not three_digits(p + 1, end) or not among(mark, b".,' "):
            break
        if group and mark != group:
            break
        # A lone point or comma is taken as decimal here, and its kind says so.
        if not group and among(mark, b".,"):
            if not (end - p > 5 and among(p[4], b".,") and is_digit(p[5])):
                break
        group = mark
        plain[size], plain[size + 1], plain[size + 2] = p[1], p[2], p[3]
        size, p = size + 3, p + 4
    if group == c',' or group == c'.':
        kind = POINT if group == c',' else COMMA
    if p < end and (p[0] == c'.' or p[0] == c',') and p[0] != group:
        kind = POINT if p[0] == c'.' else COMMA
        p += 1
        while p < end and is_digit(p[0]):
            if size < 70:
                plain[size] = p[0]
                size, decimals = size + 1, decimals + 1
            p += 1
        if decimals == 0 and kind == COMMA:
            return TEXT
        if decimals == 3 and may_group and not group:
            kind += POINT_OR_GROUP - POINT
    if size == 0:
        return TEXT
    if end - p >= 2 and among(p[0], b"eEdD"):
        p += 1
        if p[0] == c'-' or p[0] == c'+':
            sign = -1 if p[0] == c'-' else 1
            p += 1
        if p == end or not is_digit(p[0]):
            return TEXT
        while p < end and is_digit(p[0]):
            exponent = min(10 * exponent + p[0] - c'0', 9999)
            p += 1
        if kind >= POINT_OR_GROUP:
            kind -= POINT_OR_GROUP - POINT
    if end - p == 1 and p[0] == c'-' and not negative:
        negative = True
    elif p < end:
        if is_unit(p, end):
            kind += WITH_UNIT
        elif not begins(p, end, b" #"):
            return TEXT

    exponent = sign * exponent - decimals
    for decimals in range(min(size, 19)):
        mantissa = 10 * mantissa + (plain[decimals] - c'0')
    if size <= 19 and mantissa < (<uint64_t>1 << 53) and -22 <= exponent <= 22:
        # Both factors are exact, so the result is correctly rounded.
        if exponent < 0:
            value[0] = mantissa / TENS[-exponent]
        else:
            value[0] = mantissa * TENS[exponent]
    else:
        plain[size], plain[size + 1] = c'e', c'-' if exponent < 0 else c'+'
        exponent = abs(exponent)
        for decimals in range(5):
            plain[size + 6 - decimals] = c'0' + exponent % 10
            exponent //= 10
        plain[size + 7] = 0
        value[0] = PyOS_string_to_double(plain, NULL, NULL)
    if negative:
        value[0] = -value[0]
    return kind


cdef bint is_unit(Text p, Text end) noexcept:
    p += p[0] == c' '
    if begins(p, end, b"\xc2\xb5") or begins(p, end, b"\xce\xbc"):
        p += 2
    elif p < end and among(p[0], b"kmunp"):
        p += 1
    return p < end and among(p[0], b"VA") and (p + 1 == end or p[1] == c'/')


cdef bint is_missing(Text p, Text end) noexcept:
    cdef char[16] word
    cdef Py_ssize_t k, size = end - p
    if size > 12:
        return False
    word[0] = word[size + 1] = c'|'
    for k in range(size):
        word[k + 1] = p[k] + 32 if c'A' <= p[k] <= c'Z' else p[k]
    for k in range(<Py_ssize_t>strlen(MISSING_WORDS) - size - 1):
        if MISSING_WORDS[k] == c'|' and memcmp(MISSING_WORDS + k, word, size + 2) == 0:
            return True
    return False


cdef bint is_date(Text p, Text end) noexcept:
    """Starts like 2024-05-01, 1.5.2024 or 12:30."""
    cdef unsigned char mark = 0
    cdef int part
    cdef Text first
    for part in range(3):
        first = p
        while p < end and is_digit(p[0]):
            p += 1
        if not 1 <= p - first <= 4:
            return False
        if part == 2 or mark == c':':
            return True
        if p == end or not among(p[0], b"-/.:") or (mark and p[0] != mark):
            return False
        mark = p[0]
        p += 1
    return False


cdef bint opens_list(Text p, Text end) noexcept:
    if begins(p, end, b"array(["):
        return True
    if p == end or not among(p[0], b"[({"):
        return False
    p += 1
    while p < end and among(p[0], b" '"):
        p += 1
    return p < end and (
        among(p[0], b"0123456789-+.]") or begins(p, end, b"np.")
        or begins(p, end, b"nan") or begins(p, end, b"null")
    )


cdef bint is_list(Text p, Text end) noexcept:
    cdef int gaps = 0
    if opens_list(p, end):
        return among((end - 1)[0], b"])}")
    while p < end:
        if among(p[0], b" ,;|\n"):
            gaps += p + 1 < end and among(p[1], b"0123456789-")
        elif not among(p[0], b"0123456789.eE+-"):
            return False
        p += 1
    return gaps >= 3


cdef int classify(Text p, Text end, double *value) except -1:
    cdef int kind
    value[0] = NAN
    if p == end:
        return EMPTY
    # A spreadsheet marks a number kept as text with a leading apostrophe.
    if p[0] == c"'" and end - p > 1:
        p += 1
        end -= end - p > 1 and (end - 1)[0] == c"'"
    kind = parse_number(p, end, value)
    if kind != TEXT:
        return kind
    if end - p > 2 and p[0] == c'(' and (end - 1)[0] == c')' and is_digit(p[1]):
        kind = parse_number(p + 1, end - 1, value)
        if kind != TEXT:
            value[0] = -value[0]  # as accountants write it
            return kind
    if is_missing(p, end):
        return MISSING
    if is_date(p, end):
        return DATE
    return LIST if is_list(p, end) else TEXT


cdef inline Text skip_blanks(Text p, Text end, unsigned char separator) noexcept:
    while p < end and (p[0] == c' ' or (p[0] == c'\t' and separator != c'\t')):
        p += 1
    return p


cdef inline Text find_separator(Text p, Text end, unsigned char separator) noexcept:
    while p < end and p[0] != separator and p[0] != c'\n':
        if p[0] == c'\t' and separator == c' ':
            break
        p += 1
    return p


cdef Text closing_quote(Text p, Text end, unsigned char separator) noexcept:
    """The quote that ends the cell opened at p, or NULL if that one is a stray."""
    cdef bint wrapped = False, wordy = False
    cdef Text after, first = p
    p += 1
    while p < end:
        if p[0] == c'"':
            if p + 1 < end and p[1] == c'"':
                p += 2
                continue
            after = p + 1 if separator == c' ' else skip_blanks(p + 1, end, separator)
            if after != find_separator(after, min(after + 1, end), separator):
                return NULL
            # Two strays far apart must not swallow the rows between them.
            if wrapped and wordy and p - first > 1000:
                return NULL
            return p
        if p[0] == c'\n' and not wrapped:
            wrapped, wordy = True, not opens_list(first + 1, end)
        p += 1
    return NULL


cdef Text closing_bracket(Text p, Text end) noexcept:
    p += 1
    while p < end and p[0] != c'\n' and p[0] != c'[':
        if p[0] == c']':
            return p
        p += 1
    return NULL


def scan(bytes data, unsigned char separator, Py_ssize_t most_cells):
    """Cells and rows of text whose lines end in LF. A space separates by any blanks.

    Returns None past `most_cells`. Otherwise each cell's value, kind, start and end,
    followed by one empty cell; and each row's first cell (with one more to end the
    last), count of numbers and lists, bit mask of columns with text, comment flag.
    """
    cdef Text base = data
    cdef Text end = base + len(data)
    cdef Text p = base
    cdef Text first
    cdef Text last
    cdef Text close
    cdef Py_ssize_t cell = 0, row = 0, rows = 1, room = 2, k
    cdef int kind
    cdef bint after_gap = False, gap
    for k in range(len(data)):
        rows += base[k] == c'\n'
        room += base[k] == separator
    if separator == c' ':
        room = 2
        for k in range(len(data)):
            gap = base[k] == c' ' or base[k] == c'\t'
            room += gap and not after_gap
            after_gap = gap
    room += rows
    if room > most_cells:
        return None

    arrays = (
        np.empty(room), np.empty(room, np.uint8),
        np.empty(room, np.uint32), np.empty(room, np.uint32),
        np.empty(rows + 1, np.uint32), np.zeros(rows, np.uint32),
        np.zeros(rows, np.uint32), np.zeros(rows, np.uint8),
    )
    cdef double[::1] values = arrays[0]
    cdef uint8_t[::1] kinds = arrays[1], comments = arrays[7]
    cdef uint32_t[::1] starts = arrays[2], ends = arrays[3], row_starts = arrays[4]
    cdef uint32_t[::1] numbers = arrays[5], wordy = arrays[6]

    while p < end:
        row_starts[row] = cell
        first = skip_blanks(p, end, separator)
        if first < end and (among(first[0], b"#%!") or begins(first, end, b"//")):
            if not is_missing(first, find_separator(first, end, separator)):
                comments[row] = True
                while first < end and among(first[0], b"#%!/"):
                    first += 1
                p = first
        while True:
            p = first = skip_blanks(p, end, separator)
            close = NULL
            if begins(p, end, b'="'):
                p += 1
            if p < end and p[0] == c'"':
                close = closing_quote(p, end, separator)
            if close != NULL:
                first, last = skip_blanks(p + 1, close, 0), close
                p = find_separator(close, end, separator)
            else:
                if p < end and p[0] == c'[' and opens_list(p, end):
                    close = closing_bracket(p, end)
                p = last = find_separator(p if close == NULL else close, end, separator)
                if separator == c' ' and is_date(first, p):
                    # The time of day belongs to the date before it.
                    close = skip_blanks(p, end, separator)
                    if end - close > 3 and c':' in (close[1], close[2]):
                        p = last = find_separator(close, end, separator)
            while last > first and (last - 1)[0] in b" \t":
                last -= 1
            kind = classify(first, last, &values[cell])
            kinds[cell], starts[cell], ends[cell] = kind, first - base, last - base
            if kind >= LIST:
                numbers[row] += 1
            elif kind == TEXT:
                wordy[row] |= <uint32_t>1 << min(cell - row_starts[row], 31)
            cell += 1
            if cell % 65536 == 0:
                PyErr_CheckSignals()
            if separator == c' ':
                p = skip_blanks(p, end, separator)
            if p == end or p[0] == c'\n':
                break
            p += separator != c' '
        p += p < end
        row += 1
    row_starts[row] = cell
    values[cell], kinds[cell], starts[cell], ends[cell] = NAN, EMPTY, 0, 0
    sizes = (cell + 1,) * 4 + (row + 1, row, row, row)
    return [array[:size] for array, size in zip(arrays, sizes)]


def changes(bytes data, const uint32_t[::1] starts, const uint32_t[::1] ends):
    """Whether each piece of text differs from the one before; the first does."""
    cdef const char *base = data
    cdef Py_ssize_t k, size
    result = np.ones(len(starts), np.bool_)
    cdef uint8_t[::1] differs = result.view(np.uint8)
    for k in range(1, starts.shape[0]):
        size = ends[k] - starts[k]
        differs[k] = size != ends[k - 1] - starts[k - 1] or (
            memcmp(base + starts[k], base + starts[k - 1], size) != 0
        )
    return result


def texts(bytes data, const uint32_t[::1] starts, const uint32_t[::1] ends):
    cdef const char *base = data
    return [
        PyUnicode_DecodeUTF8(base + starts[k], ends[k] - starts[k], b"replace")
        .replace('""', '"')
        for k in range(starts.shape[0])
    ]
