use graphics;
show := new prog id -> {
  kind := get_type(id); f := get_frame(id);
  if kind == 'rect' -> shape := get_rect(id) || kind == 'oval' -> shape := get_oval(id)
  || kind == 'line' -> shape := get_line(id) || kind == 'poly' -> shape := get_poly(id)
  || kind == 'text' -> shape := get_text(id) || true -> show(get_group(id, 1)); show(get_group(id, 2)) fi;
  print(kind, get_name(id), shape, f.color, f.fill, f.fillPatt, f.penShape, f.angle, f.opacity, f.corner, f.fontSize, f.fontAttr, f.align)
};
ids := link_pict('drawn.svg');
for k to length(ids) do show(ids[k]) od;
box := new Rect 1, 2, 3, 4; link_name('a "box" <&>', box); box.dx := 30; print(get_rect(ids[1]));
print(add_pict('drawn', [100, 100]).x)
