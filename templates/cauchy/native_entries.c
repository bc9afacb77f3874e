#ifdef CY_INTEGRATE
int fpc_integrate(taylor_call *call, size_t steps) { return cy_integrate(call, steps); }
void fpc_release(taylor_call *call) { cy_release(call); }
#else
int fpc_taylor(taylor_call *call) { return cy_taylor(call); }
#endif
