/* How C calls a declared function that is written in Python. ctypes returns an arbitrary value
   when a function fails, so the function has to say in the request that it did not. */
#include <stddef.h>

typedef struct {
    size_t count;
    const void *arguments;
    void *values;
    int real, failed;
} fpc_request;

static inline int fpc_ask(void (*serve)(fpc_request *), size_t count, const void *arguments,
                          int real, void *values) {
    fpc_request request = {count, arguments, values, real, 1};
    serve(&request);
    return request.failed;
}

#define FPC_CALL(f, ...) fpc_ask((void (*)(fpc_request *))(void (*)(void))(f), __VA_ARGS__)
