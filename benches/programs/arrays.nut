% A sieve of primes, and then a product of matrices.
n := 5000000; crossed := []; count := 0;
for i to n do crossed[i] := false od;
for i := 2 to n do
  if ~crossed[i] -> count := count + 1; for j := i * i step i to n do crossed[j] := true od fi
od;

n := 250; a := []; trace := 0;
for i to n do row := []; for j to n do row[j] := mod(i * j, 7) od; a[i] := row od;
for i to n do
  row <- a[i];
  for j to n do s := 0; for k to n do s := s + row[k] * a[k][j] od; trace := trace + s od
od;
print(count + trace)
