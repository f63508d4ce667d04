% Words, operators, statements and the standard functions.
print(12, .5, 7., 1.5e-3, 2E3, 1e−2, 'it''s', '5% of it', true, nil); % to the end of the line
print(1 % between two signs % + 2, 20% of a word
  + 1, 3 %
  * 2);
länge := 2; Δt := 3; x₁ := 4; print(länge × Δt − x₁ ÷ 2, länge · 2 ≤ 4, Δt ≥ 4, Δt ≠ 3);
print(-2 ^ 2, 2 ^ 3 ^ 2, 2 ^ -1, 7 - 2 - 1, 12 / 3 / 2, 1 + 2 * 3, 0 < 1 < 2, ~1 == 2 & true | false, 2 /= 2);
print('a' + 'b', [1, 'a', , [4]], [1, [2]] == [1, [2]], if 1 > 2 -> 'x' || true -> 'y' fi);
a := [1, 2]; copied := a; same <- a; a[1] := 9; print(copied, same);;
grown := new array 2 of num; grown[4] := 1; print(grown, length(grown), new array of text);
n := 0; do n < 3 -> n := n + 1 || n < 5 -> n := n + 2 od; print(n);
if n == 1 -> print('one') || n == 5 -> print('five'); fi;
outer: for i to 3 do for j := 10 step -4 to 1 do if i == 2 -> exit outer fi; print(i, j) od od;
twice := new prog x -> y { y := 2 * x } both := new prog x -> p, q { p := x; q := -x };
factorial := new prog k -> r { r := 1; if k > 1 -> r := k * factorial(k - 1) fi };
both(3, u, v); print(twice(4), both(1), u, v, factorial(10));
print(sin(1), cos(1), tan(1), asin(.5), acos(.5), atan(2), atan2(1, -1), sinh(1), cosh(1), tanh(1), pi);
print(sqrt(2), exp(1), ln(2), log10(1000), abs(-2), floor(-1.5), ceil(1.2), int(2.6), mod(7, 3), mod(-7, 3));
print(min(3, 1), max([3, 8]), sum([1, 2, 3]), sum(1, 2), product(2, 3), mean([1, 2]), count([1, nil, false]));
print(length('abc'), pos('abc', 'c'), copy('abcd', 2, 2), delete('abcd', 2, 2), insert('ad', 'bc', 2), chin('12'), rech(3));
NutPrint('old name'); assert(true, 'never');
push(list, 3); push(list, 1); push(list, 2); print(sort(list), sort(list, new prog x -> y { y := -x }), reverse(list));
print(each(list, twice), filter(list, new prog x -> y { y := x > 1 }), find(list, 1), has(list, 7), get(list, 9, 0));
print(pop(list), remove(list, 1), list, range(1, 7, 3), slice([1, 2, 3], 2), concat([1], [2]));
m := map('a', 1, [1, 2], 2); m['b'] := 3; print(keys(m), values(m), m['z'], has(m, 'a'), get(m, 'z', 0), remove(m, 'a'), m);
print(split('a b'), split('a,b', ','), join(['a', 'b'], '-'), lower('A'), upper('a'), number('2.5'), number('x'), format(pi, 2));
print(3 [km] + 500 [m], 90 [km/h] * 20 [min] / 1 [km], 30 [degC] - 20 [degC], sin(30 [deg]), 2 [m] > 6 [ft], 5 [%] * 200);
exit;
print('not reached')
