% Plane trusses: straight bars that are pinned together at joints, and loaded only there.
% Joints and bars are counted from 1. In a list, nil stands for what is to be found.

% The forces in a truss that has no more bars and supports than it needs.
class Truss {
  var joints, bars: integer; % how many there are
      x, y: array joints of num [m]; % where each joint is
      first, second: array bars of integer; % the joints of each bar
      fx, fy: array joints of num [N]; % the force from outside on each joint: a load, or nil at a support
      force: array bars of num [N]; % in each bar, positive in tension
  vir length: array bars of num [m];
      cx, cy: array bars of num; % the direction of each bar, from its first joint
  rel for b := 1 to bars do
        length[b] = hypot(x[second[b]] - x[first[b]], y[second[b]] - y[first[b]]);
        cx[b] = (x[second[b]] - x[first[b]]) / length[b];
        cy[b] = (y[second[b]] - y[first[b]]) / length[b]
      od;
      for j := 1 to joints do
        fx[j] + sum(force[b] * cx[b] for b := 1 to bars if first[b] == j)
          = sum(force[b] * cx[b] for b := 1 to bars if second[b] == j);
        fy[j] + sum(force[b] * cy[b] for b := 1 to bars if first[b] == j)
          = sum(force[b] * cy[b] for b := 1 to bars if second[b] == j)
      od;
}

% A truss of elastic bars, whose joints move a little. It may have any number of spare bars and supports.
class ElasticTruss {
  super Truss;
  var modulus: num [GPa]; % Young's modulus
      area: array bars of num [mm^2]; % the cross section of each bar
      dx, dy: array joints of num [mm]; % how far each joint moves: 0 at a support, and else nil
  vir stress: array bars of num [MPa];
  rel force = stress * area;
      for b := 1 to bars do
        stress[b] * length[b]
          = modulus * ((dx[second[b]] - dx[first[b]]) * cx[b] + (dy[second[b]] - dy[first[b]]) * cy[b])
      od;
      modulus > 0; area > 0;
}
