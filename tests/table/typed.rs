//! Values on the command line.

use super::BOX;
use crate::support::compute;

#[test]
fn a_number_may_be_typed_in_any_ordinary_way() {
    for given in [
        "w=1500",
        "w=1.5e3",
        "'w=1 500'",
        "w=1,500.0",
        "w=1500,0",
        "'w = 1500'",
        "w = 1500",
        "w:=1500",
        "w=3000/2",
        "w=150000%",
        "w=+1500",
    ] {
        compute(BOX, &format!("Box {given} h=−2")).has("area", -3000.0);
    }
}

#[test]
fn a_unit_may_be_typed_in_any_ordinary_way() {
    for given in ["time=0.5h", "'time=0,5 h'", "time=0.5 h", "'time=0.5 [h]'", "time[h]=0.5", "'time=1/2 h'", "time=30"]
    {
        compute(BOX, &format!("Run way=4 {given}")).has("pace", 8.0);
    }
}

#[test]
fn a_doubtful_value_is_refused_with_its_cause() {
    compute(BOX, "Box w=1,234 h=1").is("error").says("write 1.234 or 1234");
    for given in ["w=nan", "w=inf", "w=", "w=1e999", "w=1.2.3", "w=5%+1", "w=3foo", "w", "w=abc", "w=1,2,3"] {
        compute(BOX, &format!("Box {given} h=1")).is("error");
    }
}
