class Player { on Ball(n) { gr_oval(nil, [n, 0, 1, 1]); record('n', n); if n < 3 -> send self.Ball(n + 1) after 1 fi } }
p := spawn Player; send p.Ball(1)
