% Plane figures and solids. Lengths are plain numbers in any one unit, or quantities such as 'radius=3 cm', or take the
% unit of what they are joined to. Angles are in radians, and can be given in others, as in 'gamma=90 deg'.

% A point in the plane.
class Point {
  var x, y: num;
}

% The straight line between two different points.
class Segment {
  var from, to: Point;
      length: num;
      direction: num; % from the x axis, anticlockwise
  vir middle: Point;
  rel to.x - from.x = length * cos(direction);
      to.y - from.y = length * sin(direction);
      length ^ 2 = (to.x - from.x) ^ 2 + (to.y - from.y) ^ 2;
      middle.x = (from.x + to.x) / 2;
      middle.y = (from.y + to.y) / 2;
      length > 0;
}

% Any plane triangle. Three facts fix it, if they are not all angles; some fit two triangles.
class Triangle {
  var a, b, c: num; % the sides
      alpha, beta, gamma: num; % the angles opposite a, b and c
      area, perimeter: num;
  rel alpha + beta + gamma = pi;
      a * sin(beta) = b * sin(alpha);
      b * sin(gamma) = c * sin(beta);
      c * sin(alpha) = a * sin(gamma);
      % The law of cosines, in the form that keeps its digits in a thin triangle.
      a ^ 2 = (b - c) ^ 2 + 4 * b * c * sin(alpha / 2) ^ 2;
      b ^ 2 = (c - a) ^ 2 + 4 * c * a * sin(beta / 2) ^ 2;
      c ^ 2 = (a - b) ^ 2 + 4 * a * b * sin(gamma / 2) ^ 2;
      area = a * b * sin(gamma) / 2;
      area = b * c * sin(alpha) / 2;
      area = c * a * sin(beta) / 2;
      perimeter = a + b + c;
      a > 0; b > 0; c > 0; area > 0;
      0 < alpha < pi; 0 < beta < pi; 0 < gamma < pi;
}

% A triangle whose side c is its hypotenuse.
class RightTriangle {
  var a, b, c: num; % the sides
      alpha, beta: num; % the angles opposite a and b
      area, perimeter: num;
  rel c ^ 2 = a ^ 2 + b ^ 2;
      a = c * sin(alpha);
      b = c * cos(alpha);
      a = b * tan(alpha);
      alpha + beta = pi / 2;
      area = a * b / 2;
      perimeter = a + b + c;
      a > 0; b > 0; c > 0; alpha > 0; beta > 0;
}

% A rectangle.
class Rectangle {
  var width, height, diagonal, area, perimeter: num;
  rel area = width * height;
      perimeter = 2 * (width + height);
      diagonal ^ 2 = width ^ 2 + height ^ 2;
      width > 0; height > 0; diagonal > 0;
}

% A four-sided figure with two parallel sides.
class Trapezoid {
  var a, b: num; % the parallel sides
      height, area: num;
  rel area = (a + b) * height / 2;
      a > 0; b > 0; height > 0;
}

% A circle.
class Circle {
  var radius, diameter, circumference, area: num;
  rel diameter = 2 * radius;
      circumference = 2 * pi * radius;
      area = pi * radius ^ 2;
      radius > 0;
}

% The part of a circle between two radii.
class Sector {
  var radius, angle, arc, chord, area: num;
  rel arc = radius * angle;
      chord = 2 * radius * sin(angle / 2);
      area = radius * arc / 2;
      radius > 0; 0 < angle <= 2 * pi;
}

% A polygon whose sides and angles are all equal.
class RegularPolygon {
  var sides: integer; % how many
      side: num; % the length of one
      radius: num; % from the centre to a corner
      apothem: num; % from the centre to a side
      angle: num; % inside each corner
      area, perimeter: num;
  rel side = 2 * radius * sin(pi / sides);
      apothem = radius * cos(pi / sides);
      angle = pi - 2 * pi / sides;
      perimeter = sides * side;
      area = perimeter * apothem / 2;
      sides >= 3; side > 0; radius > 0;
}

% Any polygon whose sides do not cross, by its corners in order. Crossings whose loops cancel are not noticed.
class Polygon {
  var xs, ys: array of num; % the coordinates of the corners
      area, perimeter: num;
  rel xs, ys -> area, perimeter {
    assert(length(xs) == length(ys) & length(xs) >= 3, 'a polygon needs three or more corners, each with x and y');
    twice := 0; perimeter := 0;
    for i to length(xs) do
      j := 1 + mod(i, length(xs));
      twice := twice + (xs[i] - xs[1]) * (ys[j] - ys[1]) - (xs[j] - xs[1]) * (ys[i] - ys[1]);
      perimeter := perimeter + sqrt((xs[j] - xs[i]) ^ 2 + (ys[j] - ys[i]) ^ 2)
    od;
    % Going round a second time, with the heading known, it must turn by one full turn.
    turned := 0; heading := 0; doubles_back := false;
    for k to 2 * length(xs) do
      i := 1 + mod(k, length(xs)); j := 1 + mod(i, length(xs));
      if xs[j] /= xs[i] | ys[j] /= ys[i] ->
        next := atan2(ys[j] - ys[i], xs[j] - xs[i]); turn := atan2(sin(next - heading), cos(next - heading));
        if k > length(xs) -> turned := turned + turn; doubles_back := doubles_back | abs(turn) > 3.14159 fi;
        heading := next
      fi
    od;
    assert(doubles_back | perimeter == 0 | abs(abs(turned) - 2 * pi) < 1, 'the sides of the polygon cross; list its corners in order');
    area := abs(twice) / 2
  };
}

% A solid with six rectangular faces.
class Box {
  var length, width, height, diagonal, volume, surface: num;
  rel volume = length * width * height;
      surface = 2 * (length * width + width * height + height * length);
      diagonal ^ 2 = length ^ 2 + width ^ 2 + height ^ 2;
      length > 0; width > 0; height > 0; diagonal > 0;
}

% A sphere.
class Sphere {
  var radius, diameter, volume, surface: num;
  rel diameter = 2 * radius;
      volume = 4 * pi * radius ^ 3 / 3;
      surface = 4 * pi * radius ^ 2;
      radius > 0;
}

% A right circular cylinder.
class Cylinder {
  var base: Circle;
      height, volume: num;
      surface: num; % with both ends
  alias radius = base.radius; diameter = base.diameter;
  rel volume = base.area * height;
      surface = 2 * base.area + base.circumference * height;
      height > 0;
}

% A right circular cone.
class Cone {
  var base: Circle;
      height, volume: num;
      slant: num; % from the tip to the rim
      surface: num; % with the base
  alias radius = base.radius; diameter = base.diameter;
  rel volume = base.area * height / 3;
      slant ^ 2 = radius ^ 2 + height ^ 2;
      surface = base.area + base.circumference * slant / 2;
      height > 0; slant > 0;
}
