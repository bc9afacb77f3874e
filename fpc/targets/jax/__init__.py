"""The jax target: functions that jit, grad and vmap accept."""
