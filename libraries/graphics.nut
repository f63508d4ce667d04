% What the drawing functions take and give. In a picture x grows to the right and y downwards.

% A place in a picture.
class Point {
  var x, y: num;
}

% A straight line from one point to another.
class Line {
  var p1, p2: Point;
}

% An upright rectangle, or the oval inside one.
class Rect {
  var x, y: num; % its upper left corner
      dx, dy: num; % its width and height
}

% How an element looks. A point is scaled by the factors, turned by the angle, and then moved by orgX and orgY;
% pens and letters keep their size.
class Frame {
  var x, y, dx, dy: num; % the room that it takes: `get_frame` tells it, and `put_frame` changes it
      penSize: Point; % x is the width of the pen; 0 draws no outline
      penShape: num; % 0 solid, 1 dashed, 2 dotted
      fillPatt: num; % 0 empty, 1 solid, and n a tint of one part in n
      color: any; % a number, a name such as 'red', or a code such as '#3b7dd8'
      mode, font: num; % only kept
      fontSize: num; % 1 is 13 units high
      fontAttr: num; % 1 plain, 2 bold, 3 italic
      orgX, orgY, factorX, factorY: num;
      selectable, locked, protected, react: num; % only kept
  vir fill: any; % the colour inside, if it is not that of the outline
      angle: num; % clockwise, in radians
      opacity: num; % from 0 to 1
      corner: num; % the radius of a rectangle's corners
      align: num; % what of a text is at its point: 0 its left end, 0.5 its middle, 1 its right end
  init penSize.x := 1; penSize.y := 0; penShape := 0; fillPatt := 0; color := 0; mode := 3;
       font := 8; fontSize := 1; fontAttr := 1; orgX := 0; orgY := 0; factorX := 1; factorY := 1;
       selectable := 0; locked := 0; protected := 0; react := 0;
       angle := 0; opacity := 1; corner := 0; align := 0;
}

% What the variable `mouse` holds after a press, a drag or a release in a picture of the workbench.
class Mouse {
  var x, y: num;
      action: text; % 'down', 'drag' or 'up'
      button: num; % 1 left, 2 middle, 3 right
      element: num; % the ident of the foremost element there, or 0
      window: text;
      count: num; % of all inputs so far
}

% What the variable `key` holds after a key is pressed in a picture of the workbench.
class Key {
  var name: text; % such as 'a' or 'ArrowLeft'
      window: text;
      count: num; % of all inputs so far
}
