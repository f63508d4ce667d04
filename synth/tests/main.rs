mod chaining;
