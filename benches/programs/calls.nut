fib := new prog n -> r { if n < 2 -> r := n || true -> r := fib(n - 1) + fib(n - 2) fi };
print(fib(35))
