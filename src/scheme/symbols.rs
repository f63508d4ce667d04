//! The usual symbols of the libraries' parts. A subclass has that of its nearest ancestor, if their ports are the same.

use super::geometry::{Area, GridPoint};

/// Its paths are those of SVG, around the origin.
#[derive(Clone, Copy)]
pub(super) struct Symbol {
    /// Each with its package.
    pub classes: &'static [&'static str],
    /// New parts are named by it and a number.
    pub prefix: &'static str,
    /// The pins lie on its edge.
    pub body: Area,
    pub pins: &'static [(&'static str, GridPoint)],
    /// Closed shapes, which hide what is behind them.
    pub shapes: &'static str,
    pub lines: &'static str,
    pub solids: &'static str,
    /// It stays upright.
    pub letter: &'static str,
    /// Whether it is as usual standing as lying.
    pub swivels: bool,
    /// The components that are mostly given, and those that are mostly wanted.
    pub inputs: &'static [&'static str],
    pub outputs: &'static [&'static str],
}

const PLAIN: Symbol = Symbol {
    classes: &[],
    prefix: "",
    body: Area::of([-40, -10, 40, 10]),
    pins: &[("inlet", [-2, 0]), ("outlet", [2, 0])],
    shapes: "",
    lines: "",
    solids: "",
    letter: "",
    swivels: false,
    inputs: &[],
    outputs: &[],
};

const CIRCLE: &str = "M-17 0a17 17 0 1 0 34 0a17 17 0 1 0-34 0";
const ROUND: Symbol = Symbol { body: Area::of([-40, -18, 40, 18]), shapes: CIRCLE, ..PLAIN };

/// The arrowhead on its lead is the direction in which its current is counted.
const TWO_POLE: Symbol = Symbol {
    pins: &[("plus", [-2, 0]), ("minus", [2, 0])],
    solids: "M-34-3.5l7 3.5l-7 3.5z",
    swivels: true,
    outputs: &["u", "i"],
    ..PLAIN
};
const RESISTOR: Symbol = Symbol { shapes: "M-21-8h42v16h-42z", lines: "M-40 0h19M21 0h19", ..TWO_POLE };
const SOURCE: Symbol = Symbol {
    prefix: "v",
    body: Area::of([-18, -40, 18, 40]),
    pins: &[("plus", [0, -2]), ("minus", [0, 2])],
    lines: "M0-40v23M0 17v23M-4-7h8M0-11v8M-4 8h8",
    outputs: &["i"],
    ..ROUND
};
const CONDUCTOR: Symbol =
    Symbol { pins: &[("hot", [-2, 0]), ("cold", [2, 0])], inputs: &[], outputs: &["flow"], ..RESISTOR };
const MACHINE: Symbol = Symbol { swivels: true, inputs: &["efficiency"], outputs: &["power"], ..ROUND };
/// Its arrow is the heat.
const HEATER: Symbol =
    Symbol { body: Area::of([-40, -16, 40, 36]), shapes: "M-26-16h52v32h-52z", outputs: &["heat"], ..PLAIN };
const FORK: Symbol = Symbol { body: Area::of([-40, -28, 40, 28]), outputs: &["flow"], ..PLAIN };
const DRIVE: Symbol = Symbol { pins: &[("input", [-2, 0]), ("output", [2, 0])], ..PLAIN };

const SYMBOLS: &[Symbol] = &[
    Symbol { classes: &["circuits.Resistor", "circuits.AcResistor"], prefix: "r", inputs: &["r"], ..RESISTOR },
    Symbol { classes: &["circuits.Impedance"], prefix: "z", letter: "Z", inputs: &["z"], ..RESISTOR },
    Symbol {
        classes: &["circuits.AcCapacitor", "transients.Capacitor"],
        prefix: "c",
        body: Area::of([-40, -14, 40, 14]),
        lines: "M-40 0h35M-5-13v26M5-13v26M5 0h35",
        inputs: &["c"],
        ..TWO_POLE
    },
    Symbol {
        classes: &["circuits.AcInductor", "transients.Inductor"],
        prefix: "l",
        lines: "M-40 0h16a6 8 0 0 1 12 0a6 8 0 0 1 12 0a6 8 0 0 1 12 0a6 8 0 0 1 12 0h16",
        inputs: &["l"],
        ..TWO_POLE
    },
    Symbol {
        classes: &["circuits.Diode"],
        prefix: "d",
        shapes: "M-9-10l18 10l-18 10z",
        lines: "M-40 0h31M9-10v20M9 0h31",
        solids: "",
        ..TWO_POLE
    },
    Symbol { classes: &["circuits.Source"], inputs: &["emf"], ..SOURCE },
    Symbol { classes: &["transients.Source"], inputs: &["u"], ..SOURCE },
    Symbol {
        classes: &["circuits.CurrentSource"],
        prefix: "j",
        lines: "M0-40v23M0 17v23M0 10v-13",
        solids: "M0-11l5 9h-10z",
        inputs: &["i"],
        outputs: &["u"],
        ..SOURCE
    },
    Symbol {
        classes: &["circuits.AcSource"],
        lines: "M0-40v23M0 17v23M-10 0c4-12 7-8 10 0s6 12 10 0M8-25h6M11-28v6",
        inputs: &["emf", "frequency"],
        ..SOURCE
    },
    Symbol {
        classes: &["circuits.Ground", "circuits.AcGround"],
        prefix: "ground",
        body: Area::of([-13, -20, 13, 10]),
        pins: &[("pin", [0, -1])],
        lines: "M0-20v18M-13-2h26M-8 4h16M-3 10h6",
        ..PLAIN
    },
    Symbol {
        classes: &["fluids.Pipe"],
        prefix: "pipe",
        lines: "M-40 0h12M28 0h12M-28-10v20M28-10v20M-28-6h56M-28 6h56M-2-3l4 3l-4 3",
        swivels: true,
        inputs: &["length", "diameter"],
        outputs: &["flow", "loss"],
        ..PLAIN
    },
    Symbol {
        classes: &["fluids.Pump"],
        prefix: "pump",
        lines: "M-40 0h23M17 0h23M0-17L17 0L0 17",
        inputs: &["shutoff", "runout"],
        outputs: &["flow", "head", "power"],
        ..ROUND
    },
    Symbol {
        classes: &["fluids.Reservoir"],
        prefix: "tank",
        body: Area::of([-26, -34, 26, 20]),
        pins: &[("outlet", [0, 1])],
        lines: "M-26-34v40h52v-40M-26-20h52M-7-15h14M-3-10h6M0 6v14",
        solids: "M-5-28h10l-5 8z",
        inputs: &["head"],
        outputs: &["flow"],
        ..PLAIN
    },
    Symbol {
        classes: &["fluids.Demand"],
        prefix: "demand",
        body: Area::of([-20, -10, 16, 10]),
        pins: &[("inlet", [-1, 0])],
        lines: "M-20 0h22",
        solids: "M0-8l16 8l-16 8z",
        swivels: true,
        inputs: &["flow"],
        outputs: &["head"],
        ..PLAIN
    },
    Symbol {
        classes: &["mechanics.Motor"],
        prefix: "motor",
        body: Area::of([-22, -22, 40, 22]),
        pins: &[("output", [2, 0])],
        shapes: "M-22 0a22 22 0 1 0 44 0a22 22 0 1 0-44 0",
        lines: "M22 0h18",
        letter: "M",
        inputs: &["stall", "idle"],
        outputs: &["torque", "power"],
        ..PLAIN
    },
    Symbol {
        classes: &["mechanics.Brake"],
        prefix: "load",
        body: Area::of([-40, -28, 14, 28]),
        pins: &[("input", [-2, 0])],
        shapes: "M-4-26h8v52h-8z",
        lines: "M-40 0h36",
        solids: "M-13-27h6v15h-6zM7-27h6v15h-6z",
        inputs: &["torque"],
        outputs: &["power"],
        ..PLAIN
    },
    Symbol {
        classes: &["mechanics.GearPair"],
        prefix: "gears",
        body: Area::of([-40, -32, 40, 48]),
        pins: &[("input", [-2, -1]), ("output", [2, 1])],
        shapes: "M-7-32h14v24h-14zM-7-8h14v56h-14z",
        lines: "M-40-20h33M7-20h9M-16 20h9M7 20h33M-7-28h14M-7-12h14M-7-4h14M-7 44h14M-3-23l6 6m0-6l-6 6M-3 17l6 6m0-6l-6 6",
        inputs: &["driver.teeth", "driven.teeth"],
        outputs: &["ratio", "output.torque"],
        ..DRIVE
    },
    Symbol {
        classes: &["mechanics.Drive"],
        prefix: "drive",
        body: Area::of([-40, -22, 40, 22]),
        shapes: "M-28-22h56v44h-56z",
        lines: "M-40 0h12M28 0h12M-21 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0M-5 0a13 13 0 1 0 26 0a13 13 0 1 0-26 0",
        solids: "M-15 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0M6 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0",
        inputs: &["ratio", "efficiency"],
        outputs: &["output.torque"],
        ..DRIVE
    },
    Symbol {
        classes: &["mechanics.Gear"],
        prefix: "gear",
        body: Area::of([-22, -22, 22, 22]),
        pins: &[],
        shapes: "M-3-22h6l2 6l3 1l5-3l5 5l-3 5l1 3l6 2v6l-6 2l-1 3l3 5l-5 5l-5-3l-3 1l-2 6h-6l-2-6l-3-1l-5 3l-5-5l3-5\
                 l-1-3l-6-2v-6l6-2l1-3l-3-5l5-5l5 3l3-1z",
        lines: "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0",
        inputs: &["teeth", "module"],
        outputs: &["diameter"],
        ..PLAIN
    },
    Symbol {
        classes: &["mechanics.AxialSpring"],
        prefix: "spring",
        pins: &[("left", [-2, 0]), ("right", [2, 0])],
        lines: "M-40 0h16l4-9l8 18l8-18l8 18l8-18l8 18l4-9h16",
        inputs: &["stiffness"],
        outputs: &["force", "stretch"],
        ..PLAIN
    },
    Symbol {
        classes: &["mechanics.AxialLoad"],
        prefix: "load",
        body: Area::of([-20, -10, 22, 10]),
        pins: &[("point", [-1, 0])],
        lines: "M-20 0h30",
        solids: "M8-6l14 6l-14 6z",
        inputs: &["force"],
        outputs: &["shift"],
        ..PLAIN
    },
    Symbol {
        classes: &["mechanics.Anchor"],
        prefix: "anchor",
        body: Area::of([-8, -20, 20, 20]),
        pins: &[("point", [1, 0])],
        lines: "M20 0H0M0-20v40M0-18l-8 8M0-8l-8 8M0 2l-8 8M0 12l-8 8",
        outputs: &["force"],
        ..PLAIN
    },
    Symbol {
        classes: &["transients.Mass"],
        prefix: "mass",
        body: Area::of([-40, -18, 20, 18]),
        pins: &[("point", [-2, 0])],
        shapes: "M-20-18h40v36h-40z",
        lines: "M-40 0h20",
        letter: "m",
        inputs: &["mass"],
        ..PLAIN
    },
    Symbol {
        classes: &["transients.Damper"],
        prefix: "damper",
        pins: &[("left", [-2, 0]), ("right", [2, 0])],
        lines: "M-40 0h26M12-10h-26v20h26M2-7v14M2 0h38",
        inputs: &["damping"],
        outputs: &["force"],
        ..PLAIN
    },
    Symbol {
        classes: &["transients.Tank"],
        prefix: "tank",
        body: Area::of([-20, -40, 20, 20]),
        pins: &[("inlet", [0, 1])],
        lines: "M-20-40v46h40v-46M-20-16h40M-7-11h14M-3-6h6M0 6v14",
        inputs: &["area"],
        outputs: &["flow"],
        ..PLAIN
    },
    Symbol { classes: &["thermal.Conductor"], prefix: "wall", inputs: &["resistance"], ..CONDUCTOR },
    Symbol {
        classes: &["thermal.Layer"],
        prefix: "layer",
        body: Area::of([-40, -20, 40, 20]),
        shapes: "M-10-20h20v40h-20z",
        lines: "M-40 0h30M10 0h30M-10-10l10-10M-10 0l20-20M-10 10l20-20M-10 20l20-20M0 20l10-10",
        inputs: &["thickness", "conductivity", "area"],
        ..CONDUCTOR
    },
    Symbol {
        classes: &["thermal.Film"],
        prefix: "film",
        body: Area::of([-40, -20, 40, 20]),
        shapes: "",
        lines: "M-40 0h28M12 0h28M-12-20v40M-2-18q6 9 0 18t0 18M7-18q6 9 0 18t0 18",
        inputs: &["coefficient", "area"],
        ..CONDUCTOR
    },
    Symbol {
        classes: &["thermal.Ambient"],
        prefix: "ambient",
        pins: &[("surface", [-2, 0])],
        body: Area::of([-40, -18, 18, 18]),
        lines: "M-40 0h23",
        letter: "T",
        inputs: &["t"],
        outputs: &["flow"],
        ..ROUND
    },
    Symbol {
        classes: &["thermal.Heater"],
        prefix: "heater",
        pins: &[("surface", [2, 0])],
        body: Area::of([-18, -18, 40, 18]),
        lines: "M17 0h23",
        letter: "Q",
        inputs: &["flow"],
        outputs: &["t"],
        ..ROUND
    },
    Symbol { classes: &["cycles.Pump"], prefix: "pump", lines: "M-40 0h23M17 0h23M0-17L17 0L0 17", ..MACHINE },
    Symbol {
        classes: &["cycles.Compressor"],
        prefix: "compressor",
        lines: "M-40 0h23M17 0h23M-8-15L16-6M-8 15L16 6",
        ..MACHINE
    },
    Symbol {
        classes: &["cycles.Turbine"],
        prefix: "turbine",
        body: Area::of([-40, -26, 40, 26]),
        shapes: "M-20-11l40-15v52l-40-15z",
        lines: "M-40 0h20M20 0h20",
        ..MACHINE
    },
    Symbol {
        classes: &["cycles.Valve"],
        prefix: "valve",
        shapes: "M-16-10l32 20v-20l-32 20z",
        lines: "M-40 0h24M16 0h24",
        solids: "M-34-3.5l7 3.5l-7 3.5z",
        swivels: true,
        outputs: &["flow"],
        ..PLAIN
    },
    Symbol {
        classes: &["cycles.Heater"],
        prefix: "heater",
        lines: "M-40 0h21l6-9l9 18l8-18l9 18l6-9h21M0 36v-12",
        solids: "M0 18l4.5 8h-9z",
        ..HEATER
    },
    Symbol {
        classes: &["cycles.Cooler"],
        prefix: "cooler",
        lines: "M-40 0h21l6-9l9 18l8-18l9 18l6-9h21M0 16v13",
        solids: "M0 36l4.5-8h-9z",
        ..HEATER
    },
    Symbol {
        classes: &["cycles.Exchanger"],
        prefix: "exchanger",
        body: Area::of([-60, -34, 60, 34]),
        pins: &[("hot_inlet", [-3, -1]), ("hot_outlet", [3, -1]), ("cold_inlet", [3, 1]), ("cold_outlet", [-3, 1])],
        shapes: "M-38-34h76v68h-76z",
        lines: "M-60-20h36l6-7l12 14l12-14l12 14l6-7h36M-60 20h36l6-7l12 14l12-14l12 14l6-7h36M0-7v8",
        solids: "M-52-23.5l7 3.5l-7 3.5zM52 16.5l-7 3.5l7 3.5zM0 8l4-8h-8z",
        outputs: &["heat", "pinch"],
        ..PLAIN
    },
    Symbol {
        classes: &["cycles.Mixer"],
        prefix: "mixer",
        pins: &[("first", [-2, -1]), ("second", [-2, 1]), ("outlet", [2, 0])],
        shapes: "M-16-28l34 28l-34 28z",
        lines: "M-40-20h24M-40 20h24M18 0h22",
        ..FORK
    },
    Symbol {
        classes: &["cycles.Splitter"],
        prefix: "splitter",
        pins: &[("inlet", [-2, 0]), ("first", [2, -1]), ("second", [2, 1])],
        shapes: "M16-28l-34 28l34 28z",
        lines: "M40-20h-24M40 20h-24M-18 0h-22",
        outputs: &["fraction"],
        ..FORK
    },
    Symbol {
        classes: &["cycles.Separator"],
        prefix: "separator",
        body: Area::of([-40, -40, 16, 40]),
        pins: &[("inlet", [-2, 0]), ("vapour", [0, -2]), ("liquid", [0, 2])],
        shapes: "M-16-20a16 11 0 0 1 32 0v40a16 11 0 0 1-32 0z",
        lines: "M-40 0h24M0-40v9M0 40v-9M-16 9h32M-7 15h14M-3 21h6",
        outputs: &["vapour_flow", "liquid_flow"],
        ..PLAIN
    },
];

/// That of a class of a library, written as `circuits.Resistor`.
pub(super) fn symbol(class: &str) -> Option<&'static Symbol> {
    SYMBOLS.iter().find(|symbol| symbol.classes.contains(&class))
}
