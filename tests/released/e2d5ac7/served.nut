% A plate.
class Plate { var width, height: num [cm]; area: num [cm^2]; init height := 2; rel area = width * height; width > 0; }
class Square { var x, y: num; rel y = x ^ 2; }
gr_rect(nil, [0, 0, 10, 10]); print('drawn')
