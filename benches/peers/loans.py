"""Times pandas from file to file, with the formula turned around by hand. Loading it is not counted."""

import sys
import time

import numpy
import pandas

start = time.perf_counter()
loans = pandas.read_csv(sys.argv[1])
rate = loans["rate"].to_numpy()
loans["payment"] = loans["principal"].to_numpy() * rate / (1 - numpy.power(1 + rate, -loans["periods"].to_numpy()))
loans.to_csv(sys.argv[2], index=False)
print(time.perf_counter() - start)
