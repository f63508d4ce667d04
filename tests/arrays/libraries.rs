use crate::support::{Folder, Outcome};

fn ask(query: &str) -> Outcome {
    Folder::new().nut(&format!("compute {query} --json"))
}

#[test]
fn a_sample_has_its_mean_and_deviation_and_gives_back_a_missing_value() {
    let outcome = ask("statistics Sample xs=[2,4,4,4,5,5,7,9]");
    outcome.has("mean", 5.0).has("deviation", (32.0_f64 / 7.0).sqrt()).has("count", 8.0).has("greatest", 9.0);
    ask("statistics Sample xs=[2,nil,7] mean=5 --find xs[2]").has("xs[2]", 6.0);
}

#[test]
fn normal_quantiles_are_those_of_the_tables() {
    const Z_975: f64 = 1.959_963_984_540_054;
    ask("statistics Normal mean=10 deviation=2 below=0.975").has("x", 10.0 + 2.0 * Z_975).has("above", 0.025);
    ask("statistics Normal mean=0 deviation=1 above=1e-20 --find x").has("x", 9.262_340_089_798_41);
    ask("statistics Confidence deviation=3 level=0.95 margin=1 --find count").has("count", (3.0 * Z_975).powi(2));
}

#[test]
fn a_regression_is_the_line_of_least_squares() {
    let outcome = ask("statistics Regression xs=[0,1,2] ys=[1,2,6]");
    outcome.has("slope", 2.5).has("intercept", 0.5).has("correlation", 5.0 / 28f64.sqrt());
}

#[test]
fn a_triangle_of_bars_has_the_forces_of_the_method_of_joints() {
    let outcome = ask("trusses Truss x=[0,8,4] y=[0,0,3] first=[1,1,2] second=[2,3,3] fx=[nil,0,0] fy=[nil,nil,-600]");
    outcome.has_list("force", &[400.0, -500.0, -500.0]).has_list("fy", &[300.0, 300.0, -600.0]);
}

#[test]
fn three_bars_share_a_load_by_their_stiffness() {
    let shape = "x=[-1,0,1,0] y=[1,1,1,0] first=[1,2,3] second=[4,4,4] modulus=200 area=[100,100,100]";
    let outcome = ask(&format!(
        "trusses ElasticTruss {shape} fx[4]=0 fy[4]=-1000 dx=[0,0,0,nil] dy=[0,0,0,nil] --find force,dy[4]"
    ));
    let middle = 1000.0 / (1.0 + 0.5_f64.sqrt());
    outcome.has_list("force", &[middle / 2.0, middle, middle / 2.0]).has("dy[4]", -middle / 2e4);
}
