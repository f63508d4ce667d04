% The sides of a box are defined by its corner and its size, and follow them.
corner := [20, 30]; width := 10; height := 20;
far is corner + [width, height];
sides[1] is [corner, corner + [width, 0]];
sides[2] is [corner + [width, 0], far];
sides[3] is [far, corner + [0, height]];
sides[4] is [corner + [0, height], corner];
print(sides[2]);
width := 25; corner[2] := 0;
print(sides[2])
