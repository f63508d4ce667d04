% The physical constants. Extend the class, or have a component of it: `super Constants;` or `var k: Constants;`.

% Those that define the SI, which are exact, and measured ones as CODATA recommended them in 2018.
class Constants {
  vir c: num [m/s]; % the speed of light
      h: num [J*s]; % Planck's constant
      hbar: num [J*s]; % the same for a radian
      e: num [C]; % the elementary charge
      k_B: num [J/K]; % Boltzmann's constant
      N_A: num [1/mol]; % Avogadro's constant
      R: num [J/(mol*K)]; % the gas constant
      F: num [C/mol]; % Faraday's constant
      sigma: num [W/(m^2*K^4)]; % the constant of Stefan and Boltzmann
      G: num [m^3/(kg*s^2)]; % the constant of gravitation
      mu_0: num [H/m]; % the permeability of the vacuum
      epsilon_0: num [F/m]; % the permittivity of the vacuum
      m_e: num [kg]; % the mass of the electron
      m_p: num [kg]; % the mass of the proton
      m_n: num [kg]; % the mass of the neutron
      m_u: num [kg]; % the atomic mass constant
      g_0: num [m/s^2]; % standard gravity
      p_0: num [Pa]; % the standard atmosphere
  rel c = 299792458; h = 6.62607015e-34; e = 1.602176634e-19; k_B = 1.380649e-23; N_A = 6.02214076e23;
      hbar = h / (2 * pi); R = N_A * k_B; F = N_A * e;
      sigma = 2 * pi ^ 5 * k_B ^ 4 / (15 * h ^ 3 * c ^ 2);
      G = 6.6743e-11; mu_0 = 1.25663706212e-6; epsilon_0 = 1 / (mu_0 * c ^ 2);
      m_e = 9.1093837015e-31; m_p = 1.67262192369e-27; m_n = 1.67492749804e-27; m_u = 1.6605390666e-27;
      g_0 = 9.80665; p_0 = 101325;
}
