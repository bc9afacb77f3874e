"""The names that C, C++ and math.h keep for themselves."""

from __future__ import annotations

import re

_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
    char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr
    constinit continue decltype default delete do double dynamic_cast else enum explicit export
    extern false float for friend goto if inline int long mutable namespace new noexcept not not_eq
    nullptr operator or or_eq private protected public register reinterpret_cast requires restrict
    return short signed sizeof static static_assert static_cast struct switch template this
    thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using
    virtual void volatile wchar_t while xor xor_eq
"""
_MACROS = re.compile(
    r"M_(E|PI|PI_[24]|[12]_PI|2_SQRTPI|SQRT(1_)?2|LN(2|10)|LOG(2|10)E)([fl]|f[0-9]+x?)?|INFINITY"
    r"|(FP|MATH|HUGE|EXIT|FD)_[A-Z][A-Z_0-9]*[A-Z0-9]|S?NAN[A-Z0-9]*|HUGE|MAXFLOAT|NULL|RAND_MAX"
    r"|\w+_ENDIAN|BYTE_ORDER|W(NO|UN|STOP|EXIT|CONT)[A-Z]+|NFDBITS|DOMAIN|SING|(OVER|UNDER)FLOW"
    r"|[TP]LOSS|math_errhandling|errno|linux|unix|i386|sun|alloca|fpclassify|signbit"
    r"|is(finite|inf|nan|normal|greater|greaterequal|less|lessequal|lessgreater|unordered|zero)"
    r"|is(signaling|subnormal|canonical|eqsig)"
)
# Each comes in three precisions. Compilers know those for complex numbers without their header.
_MATHEMATICS = """
    acos acosh asin asinh atan atan2 atanh cabs cacos cacosh canonicalize carg casin casinh catan
    catanh cbrt ccos ccosh ceil cexp cimag clog clog10 conj copysign cos cosh cpow cproj creal csin
    csinh csqrt ctan ctanh drem erf erfc exp exp10 exp2 expm1 fabs fadd fdim fdiv finite floor fma
    fmax fmin fmod fmul frexp fsqrt fsub gamma hypot ilogb isinf isnan j0 j1 jn ldexp lgamma llrint
    llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nextdown nexttoward
    nextup pow pow10 remainder remquo rint round roundeven scalb scalbln scalbn significand sin
    sincos sinh sqrt tan tanh tgamma trunc y0 y1 yn dadd ddiv dmul dsub
"""
_LIBRARY = """
    abort abs aligned_alloc bcmp bcopy bzero calloc div double_t execl execle execlp execv execve
    execvp exit ffs float_t fork fprintf fputc fputs free fscanf fwrite gettext imaxabs index
    isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper
    isxdigit labs llabs main malloc memchr memcmp memcpy memmove memset printf putc putchar puts
    rand random realloc remove rename rindex scanf select signgam size_t snprintf sprintf sscanf std
    stpcpy strcat strchr strcmp strcpy strcspn strdup strlen strncat strncmp strncpy strpbrk strrchr
    strspn strstr system time toascii tolower toupper uint ulong ushort
"""
_RESERVED = frozenset(_KEYWORDS.split())
_GLOBALS = {name + suffix for name in _MATHEMATICS.split() for suffix in ("", "f", "l")}
_GLOBALS.update(_LIBRARY.split())


def local_name(name: str) -> str:
    """The ASCII `name`, changed if no variable can have it."""
    name = f"v{name}" if name.startswith("_") else name
    return f"{name}_" if name in _RESERVED or _MACROS.fullmatch(name) else name


def global_name(name: str) -> str:
    """The ASCII `name`, changed if no function of the user's can have it."""
    return f"{name}_" if name in _GLOBALS else local_name(name)
