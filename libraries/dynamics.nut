% Differential equations as blocks. Extend `FixedStep`, `Adaptive` or `Until`, give the class integrators as
% components, and wire them by equations in any form: the planner finds the rates from the states and the time.
% For new models, write the rates with `der` instead, which handles stiff systems and events; see `transients`.

% One state of a system. Laws tie its `rate` to the time and to any states.
class Integrator {
  var start, final: num; % its values at time 0 and at the end
  vir state, rate: num;
  rel alike(state, start, final);
}

% A first-order lag, whose state follows its input.
class Lag {
  super Integrator;
  var tau: num; % the time constant
  vir input: num;
  rel tau * rate = input - state;
      tau > 0;
}

% A controller with a proportional and an integral part. Its state is the integral of its error.
class Controller {
  super Integrator;
  var proportional, integral: num; % the gains
  vir error, output: num;
  init start := 0;
  rel rate = error;
      output = proportional * error + integral * state;
}

% A signal that is held between two bounds.
class Limiter {
  var least, most: num;
  vir input, output: num;
  rel output = min(max(input, least), most);
      least <= most;
}

% What the methods share.
class System {
  var duration: num;
  vir time: num;
      trajectory: array of any; % a row for each step: the time, and then each state in the order of declaration
  alias states = (all.state); rates = (all.rate); starts = (all.start); finals = (all.final);
  rel duration > 0;
      alike(duration, time); alike(all.state, all.rate * duration);
}

% Runs for `duration` by the classical Runge-Kutta method of order 4. It makes no estimate of its error.
class FixedStep {
  super System;
  var steps: integer;
  init steps := 100;
  rel [time, states -> rates] starts, duration, steps -> finals, trajectory {
        h := duration / steps; y := starts; rows := [concat([0 * h], y)];
        for n to steps do
          trial := y; next := y;
          for stage to 4 do
            subtask 1((n - 1 + [0, 0.5, 0.5, 1][stage]) * h, trial, slope);
            for j to length(y) do
              next[j] := next[j] + h * slope[j] * [1, 2, 2, 1][stage] / 6;
              trial[j] := y[j] + h * slope[j] * [0.5, 0.5, 1, 0][stage]
            od
          od;
          y := next; push(rows, concat([n * h], y))
        od;
        finals := y; trajectory := rows
      };
      steps > 0;
}

% Runs until `margin` falls to 0, or else for `duration`, by the adaptive method of Dormand and Prince.
% Tie `margin` to the states by a law. The laws must be defined a little past the stop, as `sqrt(max(level, 0))` is.
% It fails where the system blows up or is too stiff. It can miss a pulse of
% an input that is shorter than its longest step.
class Until {
  super System;
  var tolerance: num; % for each step, as a part of the greatest size that a state has had
      least_steps: num; % no step is longer than the duration divided by this
      end: num; % the time at which it stopped
  vir margin: num;
  init tolerance := 1e-10; least_steps := 50;
  rel [time, states -> rates, margin] starts, duration, tolerance, least_steps -> finals, end, trajectory {
        times := [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
        weights := [[0], [1 / 5], [3 / 40, 9 / 40], [44 / 45, -56 / 15, 32 / 9],
                    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
                    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
                    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84]];
        gaps := [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
        t := 0 * duration; h := duration / 1000; y := starts; rows := [concat([t], y)]; tries := 0;
        subtask 1(t, y, slopes[1], left);
        for j to length(y) do sizes[j] := 0 od;
        is_over := left < 0; margins := [left]; widest := left;
        do ~is_over ->
          tries := tries + 1;
          assert(tries <= 1000000 & h > 1e-18 * max(t, 1e-12 * duration), 'the system blows up, or is too stiff for this method');
          h := min(h, duration - t, duration / least_steps);
          is_short := h <= 1e-13 * max(t, 1e-12 * duration); is_lost := false;
          stages: for stage := 2 to 7 do
            trial := y;
            for k to stage - 1 do
              for j to length(y) do trial[j] := trial[j] + h * weights[stage][k] * slopes[k][j] od
            od;
            % A stage that leaves the domain of the laws, or is about to overflow, shows that the step is too long.
            if is_short -> subtask 1(t + times[stage] * h, trial, slope, left)
            || true -> try subtask 1(t + times[stage] * h, trial, slope, left) fi;
            is_lost := slope == nil;
            for j to if is_lost | is_short -> 0 || true -> length(y) fi do
              is_lost := is_lost | slopes[1][j] /= 0 & abs(slope[j]) / 1e100 > abs(slopes[1][j])
            od;
            if is_lost -> exit stages fi;
            slopes[stage] := slope; margins[stage] := left
          od;
          if is_lost -> h := h / 4 || true ->
            bulge := 0 * left;
            for stage := 2 to 5 do
              bulge := max(bulge, abs(margins[stage] - margins[1] - times[stage] * (left - margins[1])))
            od;
            worst := 0;
            for j to length(y) do
              gap := 0;
              for k to 7 do gap := gap + h * gaps[k] * slopes[k][j] od;
              size := max(sizes[j], abs(trial[j] - y[j]), abs(h * slopes[1][j]), abs(duration * slopes[7][j]) / 1e6, abs(1 * y[j]));
              if gap /= 0 -> worst := max(worst, abs(gap) / max(size, abs(gap)) / tolerance) fi
            od;
            % A step past the stop is halved until it is too short to matter. So is one in which the margin bends
            % enough to hide a stop.
            if (left <= 0 | bulge > min(margins[1], left) / 4 + 1e-9 * widest & margins[1] > 0) & ~is_short -> h := h / 2
            || worst <= 1 ->
              t := if h == duration - t -> duration || true -> t + h fi;
              y := trial; slopes[1] := slopes[7]; margins[1] := left; widest := max(widest, left);
              is_over := left <= 0 | t == duration;
              for j to length(y) do sizes[j] := max(sizes[j], abs(1 * y[j])) od;
              if h < 1e-9 * t & length(rows) > 1 -> pop(rows) fi;
              push(rows, concat([t], y));
              h := h * min(4, 0.9 / max(worst, 1e-9) ^ 0.2)
            || true -> h := h * max(0.2, 0.9 / worst ^ 0.2)
            fi
          fi
        od;
        finals := y; end := t; trajectory := rows
      };
      tolerance > 0; least_steps > 0;
      alike(end, duration);
}

% Runs for `duration` by the adaptive method of Dormand and Prince. It can miss a pulse of an input that is shorter
% than its longest step.
class Adaptive {
  super Until;
  rel margin = 1;
}
