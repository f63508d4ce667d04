"""The area of a triangle from its sides, by the two laws that it takes."""

import sympy

cosine, area = sympy.symbols("cosine area")
a, b, c = 7, 8, 9
laws = [c**2 - (a**2 + b**2 - 2 * a * b * cosine), area - a * b * sympy.sqrt(1 - cosine**2) / 2]
print(float(sympy.solve(laws, [cosine, area], dict=True, check=False, simplify=False)[0][area]))
