"""Text of generated code. The Python files here are pasted, never imported."""
