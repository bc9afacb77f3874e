#ifdef CY_INTEGRATE
int fpc_integrate(taylor_call *call, size_t steps) { return cy_integrate(call, steps); }
void fpc_release(taylor_call *call) { cy_release(call); }

int fpc_integrate_one(const taylor_call *pattern, size_t steps, const fpc_real *numbers, size_t rows, fpc_real *out) {
    taylor_call call = *pattern;
    call.times = numbers, call.rows = rows, call.packed = numbers + rows, call.out = out;
    const int status = taylor_are_times(numbers, rows) ? cy_integrate(&call, steps) : TAYLOR_BAD_CALL;
    cy_release(&call);
    return status || call.stiff;
}
#else
int fpc_taylor(taylor_call *call) { return cy_taylor(call); }
#endif
