% drawn.svg is the again.svg that the release wrote.
use graphics;
gr_window('main', 200, 200); gr_panel('panel', 1); gr_layout(['main', 'panel']);
level := 30; water is new Rect 0, 100 - level, 60, level;
pen := new Frame color := '#123456', fill := 'red', fillPatt := 2, penShape := 1, angle := 0.1, opacity := 0.5, corner := 3;
box := gr_rect(pen, water, 1); put_name('a "box" <&>', box); level := 80;
label := gr_text((new Frame fontSize := 2, fontAttr := 2, align := 0.5), [5, 5], 'größe <b>', 1);
group := gr_group([gr_oval('blue', [1, 2, 3, 4]), gr_line(3, [[0, 0], [9, 9]])]);
curve := gr_poly(nil, [[0, 0], [1 / 3, 9], [20, 1e-3]]); put_frame((new Frame color := 'green'), curve);
del_elem(gr_rect(nil, [0, 0, 1, 1])); reshow(box); reshow_all();
print(get_rect(box), get_status(box), get_type(get_ID(1)), get_text(label), get_type(get_group(group, 2)));
save_pict('again.svg'); save_elem('part', group); del_pict();
plot_line([1, 2], map('a', [1, 2], 'b', [2, 1]), 'x', 'y'); plot_scatter([1, 2], [3, 4]); plot_bar(['a'], [1]);
plot_histogram([1, 2, 2], 2, 'h'); print(get_type(plot_pie(['a', 'b'], [1, 2], 'p')))
