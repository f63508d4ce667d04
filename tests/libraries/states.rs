//! A state of each algebraic class, with values of it that are worked out here.

use std::f64::consts::{PI, TAU};

const G: f64 = 9.80665;
const R: f64 = 8.314_462_618_153_24;

pub struct State {
    pub package: &'static str,
    pub class: &'static str,
    /// Independent values, which fix the others.
    pub givens: Vec<(&'static str, f64)>,
    pub expected: Vec<(&'static str, f64)>,
}

fn colebrook(reynolds: f64, roughness: f64) -> f64 {
    (0..99).fold(7.0f64, |x, _| -2.0 * (roughness / 3.7 + 2.51 * x / reynolds).log10()).powi(-2)
}

/// The head lost in a smooth pipe of water.
fn loss(length: f64, diameter: f64, flow: f64) -> f64 {
    let speed = flow / (PI * diameter * diameter / 4.0);
    colebrook(998.2 * speed * diameter / 1.002e-3, 0.0) * length / diameter * speed * speed / (2.0 * G)
}

#[rustfmt::skip]
pub fn all() -> Vec<State> {
    let mut states = Vec::new();
    let mut add = |name: &'static str, givens: &'static str, expected: &[(&'static str, f64)]| {
        let (package, class) = name.split_once('.').unwrap();
        let givens = givens.split_whitespace().map(|given| given.split_once('=').unwrap()).map(|(name, value)| (name, value.parse().unwrap()));
        states.push(State { package, class, givens: givens.collect(), expected: expected.to_vec() });
    };
    add("geometry.Segment", "from.x=1 from.y=2 to.x=-2 to.y=6", &[("length", 5.0), ("direction", 4f64.atan2(-3.0)), ("middle.y", 4.0)]);
    add("geometry.Triangle", "a=13 b=14 c=15", &[("area", 84.0), ("beta", (33.0f64 / 65.0).acos())]);
    add("geometry.Triangle", "a=4 b=13 c=15", &[("area", 24.0), ("gamma", (-5.0f64 / 13.0).acos())]);
    add("geometry.RightTriangle", "a=5 b=12", &[("c", 13.0), ("area", 30.0)]);
    add("geometry.Rectangle", "width=8 height=15", &[("diagonal", 17.0), ("perimeter", 46.0)]);
    add("geometry.Trapezoid", "a=3 b=5 height=7", &[("area", 28.0)]);
    add("geometry.Circle", "radius=3", &[("area", 9.0 * PI)]);
    add("geometry.Sector", "radius=3 angle=2", &[("area", 9.0), ("chord", 6.0 * 1f64.sin())]);
    add("geometry.RegularPolygon", "sides=6 side=2", &[("area", 6.0 * 3f64.sqrt()), ("radius", 2.0)]);
    add("geometry.Box", "length=2 width=3 height=6", &[("diagonal", 7.0), ("surface", 72.0)]);
    add("geometry.Sphere", "radius=3", &[("volume", 36.0 * PI)]);
    add("geometry.Cylinder", "base.radius=3 height=5", &[("surface", 48.0 * PI), ("volume", 45.0 * PI)]);
    add("geometry.Cone", "base.radius=3 height=4", &[("surface", 24.0 * PI), ("volume", 12.0 * PI)]);
    add("finance.SimpleInterest", "principal=500 rate=0.04 periods=3", &[("total", 560.0)]);
    add("finance.CompoundInterest", "present=1000 rate=0.1 periods=3", &[("future", 1331.0)]);
    add("finance.EffectiveRate", "nominal=0.2 times=2", &[("effective", 0.21)]);
    add("finance.Loan", "principal=3310 rate=0.1 periods=3", &[("payment", 1331.0), ("interest", 683.0)]);
    add("finance.Savings", "deposit=100 rate=0.1 periods=3", &[("future", 331.0)]);
    add("circuits.TwoPole", "high=5 low=2 i=1", &[("u", 3.0)]);
    add("circuits.Resistor", "u=-12 r=8 low=1", &[("i", -1.5), ("p", 18.0)]);
    add("circuits.Source", "emf=9 r=2 i=0.5 low=1", &[("u", 8.0), ("p", 4.0)]);
    add("circuits.Node", "potential=1 i1=1 i2=2 i3=4", &[("i4", -7.0)]);
    add("circuits.Series", "u=12 first.r=100 second.r=300 low=1", &[("second.u", 9.0), ("p", 0.36)]);
    add("circuits.Parallel", "i=3 first.r=30 second.r=60 low=1", &[("r", 20.0), ("second.high", 61.0), ("first.i", 2.0)]);
    add("circuits.Diode", "u=0.6 saturation=1e-12 ideality=1.2 t=300 low=1", &[("i", 1e-12 * (0.6 * 1.602_176_634e-19 / (1.2 * 1.380_649e-23 * 300.0f64)).exp_m1())]);
    add("circuits.Capacitor", "c=0.002 u=10", &[("energy", 0.1)]);
    add("circuits.RC", "r=2000 c=0.001 supply=10 start=2 time=3", &[("u", 10.0 - 8.0 * (-1.5f64).exp())]);
    add("circuits.RLC", "r=30 l=0.5 c=0.0001 frequency=50 u=230", &[("i", 230.0 / 30f64.hypot(50.0 * PI - 100.0 / PI))]);
    add("mechanics.Motion", "start=3 acceleration=2 time=5", &[("distance", 40.0), ("finish", 13.0)]);
    add("mechanics.Body", "mass=4 force=10 speed=3", &[("acceleration", 2.5), ("energy", 18.0)]);
    add("mechanics.Projectile", "speed=20 angle=30 height=15 g=10", &[("time", 3.0), ("apex", 20.0), ("range", 30.0 * 3f64.sqrt())]);
    add("mechanics.Spring", "stiffness=200 stretch=0.1", &[("energy", 1.0)]);
    add("mechanics.Oscillator", "mass=2 stiffness=50", &[("frequency", 5.0 / TAU)]);
    add("mechanics.Shaft", "speed=3000 torque=10", &[("power", 1000.0 * PI)]);
    add("mechanics.Gear", "teeth=20 module=2.5", &[("diameter", 50.0)]);
    add("mechanics.Drive", "ratio=4 efficiency=0.9 input.speed=1000 input.torque=10", &[("output.torque", 36.0), ("output.speed", 250.0)]);
    add("mechanics.GearPair", "driver.teeth=20 driven.teeth=50 driver.module=2 efficiency=0.9 input.speed=900 input.torque=4", &[("distance", 70.0), ("output.torque", 9.0)]);
    add("mechanics.Gearbox", "first.driver.teeth=20 first.driven.teeth=60 second.driver.teeth=15 second.driven.teeth=60 first.driver.module=2 second.driver.module=3 first.efficiency=0.9 second.efficiency=0.8 input.speed=1200 input.torque=5", &[("output.speed", 100.0), ("output.torque", 43.2)]);
    add("mechanics.RectangularSection", "width=40 height=60", &[("inertia", 720_000.0), ("modulus", 24_000.0)]);
    add("mechanics.RoundSection", "diameter=20 bore=10", &[("inertia", PI * (1e4 - 625.0) / 4.0)]);
    add("mechanics.SimpleBeam", "span=2 load=1200 spread=960 elasticity=200 inertia=1e6 modulus=2e4", &[("stress", 54.0), ("deflection", 2.0)]);
    add("mechanics.Cantilever", "span=2 load=300 spread=100 elasticity=200 inertia=1e6 modulus=2e4", &[("stress", 40.0), ("deflection", 5.0)]);
    add("mechanics.Orbit", "mu=400000 nearest=8000 farthest=12000", &[("period", TAU * 2.5e6f64.sqrt()), ("fastest", 60f64.sqrt())]);
    add("thermal.IdealGas", "n=2 t=300 v=0.05", &[("p", 12_000.0 * R)]);
    add("thermal.Isothermal", "before.p=1e5 before.v=0.01 before.t=300 after.v=0.03 kappa=1.4", &[("heat", 1000.0 * 3f64.ln())]);
    add("thermal.Isobaric", "before.p=1e5 before.v=0.01 before.t=300 after.v=0.03 kappa=1.4", &[("heat", 7000.0), ("after.t", 900.0)]);
    add("thermal.Isochoric", "before.p=1e5 before.v=0.01 before.t=300 after.t=600 kappa=1.4", &[("heat", 2500.0)]);
    add("thermal.Adiabatic", "before.p=1e5 before.v=0.04 before.t=300 after.v=0.01 kappa=1.5", &[("after.t", 600.0), ("work", -8000.0)]);
    add("thermal.Heating", "mass=2 capacity=4000 from=290 to=340", &[("heat", 4e5)]);
    add("thermal.Layer", "hot=295 cold=275 thickness=0.1 conductivity=0.04 area=5", &[("flow", 40.0)]);
    add("thermal.Film", "hot=295 cold=275 coefficient=8 area=5", &[("flow", 800.0)]);
    add("thermal.Wall", "hot=295 cold=275 area=10 inside.coefficient=10 outside.coefficient=20 layer.thickness=0.035 layer.conductivity=0.1", &[("transmittance", 2.0), ("flow", 400.0)]);
    add("thermal.Radiation", "hot=1000 cold=300 emissivity=0.5 area=2", &[("flow", 5.670_374_419e-8 * (1e12 - 81e8))]);
    add("thermal.Stream", "rate=2 capacity=4000 inlet=290 outlet=300", &[("gain", 8e4)]);
    // By the effectiveness for one transfer unit, and heat capacity rates of one to two.
    let streams = "hot.rate=1 hot.capacity=1000 hot.inlet=400 cold.rate=0.5 cold.capacity=4000 cold.inlet=300 conductance=1000";
    add("thermal.Counterflow", streams, &[("flow", 1e5 * (1.0 - (-0.5f64).exp()) / (1.0 - 0.5 * (-0.5f64).exp()))]);
    add("thermal.ParallelFlow", streams, &[("flow", 1e5 * (1.0 - (-1.5f64).exp()) / 1.5)]);
    add("fluids.Bernoulli", "first.pressure=2e5 first.speed=1 first.height=3 second.speed=3 second.height=1 density=1000", &[("second.pressure", 196_000.0 + 2000.0 * G)]);
    add("fluids.Orifice", "diameter=0.02 head=2 discharge=0.6", &[("flow", 0.6 * PI * 1e-4 * (4.0 * G).sqrt())]);
    add("fluids.Friction", "reynolds=1e5 roughness=0.001", &[("factor", colebrook(1e5, 0.001))]);
    add("fluids.Pipe", "length=100 diameter=0.1 flow=0.01 low=1", &[("loss", loss(100.0, 0.1, 0.01))]);
    add("fluids.Pump", "shutoff=40 runout=0.02 flow=0.01 efficiency=0.75 density=1000 low=1", &[("head", 30.0), ("power", 400.0 * G)]);
    add("fluids.SeriesPipes", "flow=0.01 first.length=100 first.diameter=0.1 second.length=20 second.diameter=0.05 second.low=1", &[("loss", loss(100.0, 0.1, 0.01) + loss(20.0, 0.05, 0.01))]);
    add("fluids.ParallelPipes", "flow=0.02 first.length=100 first.diameter=0.1 second.length=100 second.diameter=0.1 first.low=1", &[("loss", loss(100.0, 0.1, 0.01))]);
    add("constants.Constants", "", &[("R", R), ("sigma", 5.670_374_419e-8), ("epsilon_0", 8.854_187_812_8e-12), ("F", 96_485.332_12)]);
    states
}
