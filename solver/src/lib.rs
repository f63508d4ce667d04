//! Real equations: turned around on an e-graph, or solved numerically.
