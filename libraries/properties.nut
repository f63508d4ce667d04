% States of real fluids, by their reference equations, and humid air. Any two independent properties fix a state.

% A state of the fluid that is named. The zero points of `h`, `s` and `u` are those that CoolProp has by default.
class Fluid {
  var name: text; % that of a class of this library, such as 'R134a'
      p: num [Pa]; t: num [K];
      rho: num [kg/m^3]; v: num [m^3/kg];
      h: num [J/kg]; s: num [J/(kg*K)]; u: num [J/kg];
  vir x: num; % the quality, which it has only on the saturation dome and inside it
      cp, cv: num [J/(kg*K)]; % these and the rest have no value inside the dome
      sound: num [m/s]; % the speed of sound
      viscosity: num [Pa*s]; conductivity: num [W/(m*K)]; prandtl: num;
  rel name -- p, t, rho, v, h, s, u, x, cp, cv, sound, viscosity, conductivity, prandtl { c_fun fluid_state };
}

% Water and steam, by IAPWS-95.
class Water { super Fluid; init name := 'Water'; }

% Dry air, as if it were one substance.
class Air { super Fluid; init name := 'Air'; }

% Nitrogen.
class Nitrogen { super Fluid; init name := 'Nitrogen'; }

% Oxygen.
class Oxygen { super Fluid; init name := 'Oxygen'; }

% Normal hydrogen.
class Hydrogen { super Fluid; init name := 'Hydrogen'; }

% Helium-4.
class Helium { super Fluid; init name := 'Helium'; }

% Argon.
class Argon { super Fluid; init name := 'Argon'; }

% Carbon dioxide, R744.
class CarbonDioxide { super Fluid; init name := 'CarbonDioxide'; }

% Ammonia, R717.
class Ammonia { super Fluid; init name := 'Ammonia'; }

% Methane.
class Methane { super Fluid; init name := 'Methane'; }

% Ethane.
class Ethane { super Fluid; init name := 'Ethane'; }

% Propane, R290.
class Propane { super Fluid; init name := 'Propane'; }

% Normal butane, R600.
class Butane { super Fluid; init name := 'Butane'; }

% Isobutane, R600a.
class Isobutane { super Fluid; init name := 'Isobutane'; }

% Normal pentane.
class Pentane { super Fluid; init name := 'Pentane'; }

% Toluene.
class Toluene { super Fluid; init name := 'Toluene'; }

% Ethanol.
class Ethanol { super Fluid; init name := 'Ethanol'; }

% The refrigerant chlorodifluoromethane.
class R22 { super Fluid; init name := 'R22'; }

% The refrigerant difluoromethane.
class R32 { super Fluid; init name := 'R32'; }

% The refrigerant 1,1,1,2-tetrafluoroethane.
class R134a { super Fluid; init name := 'R134a'; }

% The refrigerant 1,1,1,3,3-pentafluoropropane.
class R245fa { super Fluid; init name := 'R245fa'; }

% The refrigerant 2,3,3,3-tetrafluoropropene.
class R1234yf { super Fluid; init name := 'R1234yf'; }

% The blend of R32 and R125, as if it were one substance.
class R410A { super Fluid; init name := 'R410A'; }

% The logarithm of the pressure in Pa of water vapour over ice or water at `k` kelvin, by Hyland and Wexler.
fun hyland_wexler(k) =
  if k < 273.16 -> -5674.5359 / k + 6.3925247 + 4.1635019 * ln(k)
                     + k * (-9.677843e-3 + k * (6.2215701e-7 + k * (2.0747825e-9 - 9.484024e-13 * k)))
  || true -> -5800.2206 / k + 1.3914993 + 6.5459673 * ln(k)
               + k * (-4.8640239e-2 + k * (4.1764768e-5 - 1.4452093e-8 * k)) fi;

% The pressure of the water vapour that saturates air at a temperature.
fun vapour_pressure(t) = exp(hyland_wexler(t / 1 [K])) * 1 [Pa];

% Air with water vapour, as a mixture of ideal gases, by the ASHRAE Handbook of Fundamentals. `p` and two more fix it.
% Below freezing, saturation is over ice.
class HumidAir {
  var p: num [Pa]; t: num [K];
      rh: num; % the relative humidity
      w: num; % the mass of vapour for each of dry air
      h: num [J/kg]; % for a kilogram of dry air, from 0 degC
      v: num [m^3/kg]; % for a kilogram of dry air
  vir dew: num [K]; % the dew point, which is 0 K for dry air
      wet: num [K]; % the thermodynamic wet-bulb temperature
      vapour: num [Pa]; % the partial pressure of the vapour
  guess t := 293 [K]; dew := 283 [K]; wet := 288 [K]; w := 0.008; rh := 0.5; vapour := 1200 [Pa]; p := 1e5 [Pa];
  rel vapour = rh * vapour_pressure(t);
      w * (p - vapour) = 0.621945 * vapour;
      h = 1006 [J/(kg*K)] * (t - 273.15 [K]) + w * (2501 [kJ/kg] + 1860 [J/(kg*K)] * (t - 273.15 [K]));
      p * v = 287.042 [J/(kg*K)] * t * (1 + 1.607858 * w);
      0 = if vapour > 0 -> hyland_wexler(dew / 1 [K]) - ln(vapour / 1 [Pa]) || true -> dew / 1 [K] fi;
      (p - vapour_pressure(wet)) * (w + (1006 [J/(kg*K)] + 1860 [J/(kg*K)] * w) * (t - wet) / vaporization(wet))
        = 0.621945 * vapour_pressure(wet);
      173.15 [K] <= t <= 473.15 [K]; 0 [K] <= dew <= 473.15 [K]; 170 [K] <= wet <= 473.15 [K];
      0 <= rh <= 1; w >= 0; 0 [Pa] <= vapour < p;
}

% The heat that turns ice or water at a temperature into vapour.
fun vaporization(t) =
  if t < 273.15 [K] -> 2830 [kJ/kg] - 240 [J/(kg*K)] * (t - 273.15 [K])
  || true -> 2501 [kJ/kg] - 2326 [J/(kg*K)] * (t - 273.15 [K]) fi;
