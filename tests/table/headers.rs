//! The names and the units of columns.

use super::table;

#[test]
fn a_title_may_give_its_unit_in_any_ordinary_way() {
    for title in ["way [m]", "Way (m)", "way in m", "way (in m)", "way_m", "way_in_m", "\"way, m\"", "way / m", "WAY m"]
    {
        table(format!("{title},time\n5000,25\n"), "Run t.csv").says("5000,25,12,solved");
    }
    table("pace_m_per_s,time_h\n2,1\n", "Run t.csv").says("2,1,7.2,solved").says("`time_h` is read as `time` in h");
    table("Net ($),Rate %,Due in EUR\n200,7,\n", "Tax t.csv").says("200,7,14");
}

#[test]
fn a_name_with_a_suffix_passes_through_where_it_cannot_be_the_component() {
    table("way,way_in,time_in,time\n5,1,2,25\n", "Run t.csv").says("5,1,2,25,12,solved");
    table("way_in,time\n1,25\n", "Run t.csv way=5").says("1,25,12,solved");
}

#[test]
fn a_row_of_units_counts_and_is_kept() {
    table("day,way,time,pace\n,[m],s,km/h\nMon,5000,1500,\n", "Run t.csv")
        .prints("day,way,time,pace,status\n,[m],s,km/h,\nMon,5000,1500,12,solved");
    table("way,time\nm,secs\n5000,1500\n", "Run t.csv").exits(2).says("no unit `secs`");
    table("way [km],time\nm,s\n5000,1500\n", "Run t.csv").exits(2).says("give its unit once");
    table("label,y\nm,\ns,4\n", "Root t.csv").says("\nm,,,underdetermined\ns,4,2,solved");
}

#[test]
fn a_column_never_loses_to_an_initial_value_in_silence() {
    for title in ["hieght", "Height (start)", "height of tower", "height_kg", "heigth_m"] {
        table(format!("{title},time\n20,\n"), "Fall t.csv").exits(2).says("would keep its initial value");
    }
    table("start height,time\n20,\n", "Fall t.csv").says("did you mean `height`? That keeps its initial value");
    table("hieght,time\n1,\n", "Fall t.csv height=20").says("1,2,solved");
    table("date,net\n1,8\n", "Tax t.csv").exits(0).says("1,8,2,solved");
}

#[test]
fn a_row_is_solved_only_if_something_was_computed_or_checked() {
    table("w,depth\n2,3\n", "Box t.csv").exits(1).says("2,3,underdetermined");
    table("w,h,area\n2,3,6\n", "Box t.csv").exits(0).says("2,3,6,solved");
    table("x,y\n2,4\n", "Root t.csv").exits(0).says("2,4,solved");
}

#[test]
fn the_unit_of_a_column_fixes_an_open_dimension() {
    table("w [cm],h [m],area [cm^2]\n50,2,\n,2,100\n", "Box t.csv").says("50,2,10000,solved\n0.5,2,100,solved");
    table("w,h\n50 cm,2 m\n1 m,3 m\n", "Box t.csv")
        .prints("w [cm],h [m],area [m^2],status\n50,2,1,solved\n100,3,3,solved");
    table("area_m2,w in cm\n1,50\n", "Box t.csv").prints("area_m2,w in cm,h [m],status\n1,50,2,solved");
    table("w,x_t,h_in\n1,2,3\n", "Box t.csv h=2").prints("w,x_t,h_in,area,status\n1,2,3,2,solved");
}
