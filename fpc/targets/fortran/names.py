"""Fortran's rules for names."""

from __future__ import annotations

from collections.abc import Iterable

from fpc.targets.names import Identifiers

_LONGEST = 63

# The standard's and gfortran's, which warns of a procedure that hides one.
INTRINSICS = frozenset(
    """
    abort abs access achar acos acosd acosh adjustl adjustr aimag aint alarm algama all allocated
    alog alog10 amax0 amax1 amin0 amin1 amod and anint any asin asind asinh associated atan atan2
    atan2d atand atanh atomic_add atomic_and atomic_cas atomic_define atomic_or atomic_ref
    atomic_xor backtrace besj0 besj1 besjn bessel_j0 bessel_j1 bessel_jn bessel_y0 bessel_y1
    bessel_yn besy0 besy1 besyn bge bgt bit_size ble blt btest cabs ccos cdabs ceiling cexp char
    chdir chmod clog cmplx co_broadcast co_max co_min co_reduce co_sum command_argument_count
    complex conjg cos cosd cosh cotan cotand count cpu_time cshift csin csqrt ctime dabs dacos dasin
    datan datan2 date_and_time dble dcmplx dconjg dcos dcosh ddim derf derfc dexp dfloat dgamma
    digits dim dimag dint dlog dlog10 dmax1 dmin1 dmod dnint dot_product dprod dreal dshiftl dshiftr
    dsign dsin dsinh dsqrt dtan dtanh dtime eoshift epsilon erf erfc erfc_scaled etime event_query
    execute_command_line exit exp exponent extends_type_of fdate fget fgetc findloc float floor
    flush fnum fput fputc fraction free fseek fstat ftell gamma gerror get_command
    get_command_argument get_environment_variable getarg getcwd getenv getgid getlog getpid getuid
    gmtime hostnm huge hypot iabs iachar iall iand iany iargc ibclr ibits ibset ichar idate idim
    idint idnint ieor ierrno ifix imag image_index imagpart index int int2 int8 ior iparity irand
    is_contiguous is_iostat_end is_iostat_eor isatty ishft ishftc isign isnan itime kill kind lbound
    lcobound leadz len len_trim lgamma lge lgt link lle llt lnblnk loc log log10 log_gamma logical
    long lshift lstat ltime malloc maskl maskr matmul max max0 max1 maxexponent maxloc maxval mclock
    merge merge_bits min min0 min1 minexponent minloc minval mod modulo move_alloc mvbits nearest
    new_line nint norm2 not null num_images or pack parity perror popcnt poppar precision present
    product radix ran rand random_init random_number random_seed range rank real realpart rename
    repeat reshape rrspacing rshift same_type_as scale scan secnds second selected_char_kind
    selected_int_kind selected_real_kind set_exponent shape shifta shiftl shiftr short sign signal
    sin sind sinh size sizeof sleep sngl spacing spread sqrt srand stat storage_size sum symlnk
    system system_clock tan tand tanh this_image time time8 tiny trailz transfer transpose trim
    ttynam ubound ucobound umask unlink unpack verify xor zabs zcos zexp zlog zsin zsqrt
    """.split()  # noqa: SIM905
)


def fortran_scope(reserved: Iterable[str] = ()) -> Identifiers:
    return Identifiers(_legal, reserved, str.lower)


def _legal(name: str) -> str:
    """A long name loses its middle, since names that are alike tend to differ at the end."""
    name = name if name[0].isalpha() else f"v{name}"
    return name if len(name) <= _LONGEST else name[: _LONGEST - 16] + name[-16:]
