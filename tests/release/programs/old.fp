A program in the old style
(1000, 50, 10, 0, 5, ₁₀-10, ₁₀-10, 20, 0)
wave length := 2↑3↑2 × x;
array q[1] := pi;
OUTPUT R(a := wave length + i̲ × ln(exp(1/3)) + array q[1]);
OUTPUT R(b := exp(x + 1));
OUTPUT R(c := (x↑2 - 1)/(x - 1));
OUTPUT C(d := x × y + 1/2);
END;
