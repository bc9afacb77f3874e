FIX; RULE eps^@n -> 0 WHERE @n > 2 AND @n < 99; OUTPUT R(small := (1 + a*eps)^10); ERASE;
b := c + 1; c := 2;
OUTPUT R(stored := b); OUTPUT R(strongly := EVAL(b));
FUNCTION factorial;
RULE factorial(0) -> 1;
RULE factorial(@n) -> @n*factorial(@n - 1) WHERE @n > 0;
OUTPUT R(one pass := factorial(5));
ON STSIMP;
OUTPUT R(all passes := factorial(5));
