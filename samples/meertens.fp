# Meertens' problem, example 3 of van de Riet's tract. Four players hold a[1..4] coins, and a
# winner takes one from each of the others. How fast does the product of their holdings fall?
holdings := PRODUCT(k, 1, 4, a[k]);
all_pay := SUBST(holdings, a[1], a[1] - 1, a[2], a[2] - 1, a[3], a[3] - 1, a[4], a[4] - 1);
mean := SUM(winner, 1, 4, SUBST(all_pay, a[winner], a[winner] + 4))/4;
OUTPUT R(g := 1/(holdings - mean));
