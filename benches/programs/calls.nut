% Recursive calls, and then calls from a loop.
fib := new prog n -> r { if n < 2 -> r := n || true -> r := fib(n - 1) + fib(n - 2) fi };
blend := new prog a, b, share -> r { r := a + (b - a) * share };
level := 0;
for k to 1e7 do level := blend(level, k, 0.25) od;
print(fib(34) + level)
