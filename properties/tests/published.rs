use properties::Property::*;
use properties::{Fluid, NoState};

use crate::{assert_has, fluid, state};

/// Table 7 of the IAPWS release of 1995.
#[test]
fn water_has_its_check_values_in_one_phase() {
    for [t, rho, p, cv, sound, s] in [
        [300.0, 996.556, 0.0992418352, 4.13018112, 1501.51914, 0.393062643],
        [300.0, 1188.202, 700.004704, 3.46135580, 2443.57992, 0.132609616],
        [500.0, 0.435, 0.0999679423, 1.50817541, 548.314253, 7.94488271],
        [500.0, 838.025, 10.0003858, 3.22106219, 1271.28441, 2.56690919],
        [647.0, 358.0, 22.0384756, 6.18315728, 252.145078, 4.32092307],
        [900.0, 52.615, 20.0000690, 1.93510526, 698.445674, 6.59070225],
        [900.0, 870.769, 700.000006, 2.66422350, 2019.33608, 4.17223802],
    ] {
        let found = state("Water", [(Temperature, t), (Density, rho)]);
        for (property, value) in [(Pressure, p * 1e6), (Cv, cv * 1e3), (Sound, sound), (Entropy, s * 1e3)] {
            assert_has(&found, property, value, 1e-8);
        }
    }
}

/// Table 8 of the same.
#[test]
fn water_has_its_check_values_on_the_dome() {
    for (t, p, sides) in [
        (275.0, 698.451167, [[999.887406, 7759.72202], [0.00550664919, 2504289.95]]),
        (450.0, 932203.564, [[890.341250, 749161.585], [4.81200360, 2774410.78]]),
        (625.0, 16908269.3, [[567.090385, 1686269.76], [118.290280, 2550716.25]]),
    ] {
        for (x, [rho, h]) in [0.0, 1.0].into_iter().zip(sides) {
            let found = state("Water", [(Temperature, t), (Quality, x)]);
            [(Pressure, p), (Density, rho), (Enthalpy, h)]
                .into_iter()
                .for_each(|(of, value)| assert_has(&found, of, value, 1e-8));
        }
    }
}

/// The check tables of the IAPWS releases of 2008 and 2011, and of the papers on the other fluids.
#[test]
fn transport_has_its_check_values() {
    for (name, t, rho, property, value, tolerance) in [
        ("Water", 298.15, 998.0, Viscosity, 889.735100e-6, 1e-8),
        ("Water", 873.15, 100.0, Viscosity, 35.802262e-6, 1e-7),
        ("Water", 647.35, 222.0, Viscosity, 31.337589e-6, 1e-7),
        ("Water", 647.35, 322.0, Viscosity, 42.961579e-6, 1e-7),
        ("Water", 298.15, 998.0, Conductivity, 607.712868e-3, 1e-8),
        ("Water", 647.35, 222.0, Conductivity, 367.787459e-3, 1e-5),
        ("Water", 647.35, 322.0, Conductivity, 1443.75556e-3, 1e-5),
        ("Air", 300.0, 5000.0 * 0.02896546, Viscosity, 21.3241e-6, 1e-5),
        ("Air", 300.0, 5000.0 * 0.02896546, Conductivity, 32.6062e-3, 1e-4),
        ("Nitrogen", 500.0, 320.0, Conductivity, 59.6387e-3, 1e-5),
        ("Nitrogen", 126.2, 320.0, Conductivity, 385.931e-3, 1e-4),
        ("CarbonDioxide", 300.0, 65.0, Viscosity, 15.563e-6, 1e-5),
        ("CarbonDioxide", 310.0, 400.0, Conductivity, 73.04e-3, 1e-3),
        ("Ammonia", 390.0, 415.0, Conductivity, 264.129743e-3, 1e-5),
    ] {
        assert_has(&state(name, [(Temperature, t), (Density, rho)]), property, value, tolerance);
    }
}

/// Maxwell's criterion ties the stored curves to the equation, which was fitted apart from them.
#[test]
fn boiling_liquid_and_vapour_have_one_gibbs_energy_and_follow_clapeyron() {
    for name in Fluid::names().filter(|name| !["Air", "R410A"].contains(name)) {
        let [triple, critical] = fluid(name).saturation_temperatures();
        for t in [0.0, 0.3, 0.7, 0.99].map(|part| triple + part * (critical - triple)) {
            let [liquid, vapour] = [0.0, 1.0].map(|x| state(name, [(Temperature, t), (Quality, x)]));
            let jump = |of| vapour.get(of).unwrap() - liquid.get(of).unwrap();
            assert!((jump(Enthalpy) / (t * jump(Entropy)) - 1.0).abs() < 1e-11, "{name} at {t}");
            let [rise, _] = vapour.derivatives(Pressure, [Temperature, Quality]).unwrap();
            assert!((rise * jump(Volume) / jump(Entropy) - 1.0).abs() < 1e-9, "{name} at {t}");
        }
    }
}

#[test]
fn a_pair_with_two_states_gives_both() {
    let states = fluid("Water").states([(Pressure, 101_325.0), (Density, 999.9)]).unwrap();
    let celsius: Vec<_> = states.iter().map(|state| (state.get(Temperature).unwrap() - 273.15).round()).collect();
    assert_eq!(celsius, [1.0, 7.0]);
    assert_eq!(fluid("Water").states([(Quality, 1.0), (Enthalpy, 2.7e6)]).unwrap().len(), 2);
}

#[test]
fn what_fixes_no_state_says_why() {
    let (water, boiling) = (fluid("Water"), state("Water", [(Pressure, 1e5), (Quality, 0.5)]));
    let why = |pair| water.states(pair).unwrap_err();
    assert_eq!(why([(Pressure, 1e5), (Temperature, boiling.get(Temperature).unwrap())]), NoState::Saturated("Water"));
    assert_eq!(why([(Volume, 1.0), (Density, 1.0)]), NoState::Dependent(Volume, Density));
    assert!(matches!(why([(Pressure, 3e7), (Quality, 0.5)]), NoState::OffTheDome(..)));
    for pair in [
        [(Pressure, 1e5), (Temperature, 100.0)],
        [(Pressure, 9e8), (Temperature, 280.0)],
        [(Pressure, 1e5), (Enthalpy, -1e4)],
        [(Pressure, 1e5), (Entropy, 2e4)],
        [(Pressure, f64::NAN), (Entropy, 2e3)],
        [(Temperature, 300.0), (Density, 3000.0)],
        [(Temperature, 100.0), (Entropy, 2e3)],
    ] {
        assert!(why(pair).to_string().contains("from 273.16 K to 2000 K and up to 1000 MPa"), "{pair:?}");
    }
    assert_eq!([Cp, Viscosity].map(|of| boiling.get(of)), [None, None]);
    assert_eq!(state("Water", [(Pressure, 1e5), (Temperature, 400.0)]).get(Quality), None);
    let argon = fluid("argon").states([(Pressure, 1e5), (Viscosity, 2e-5)]);
    assert_eq!(argon.unwrap_err(), NoState::NoCorrelation("Argon", Viscosity));
}
