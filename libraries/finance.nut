% Interest, loans and the value of payments over time. Money is a plain number in any one currency.
% A rate is for one period, as a fraction: 0.004, which may be typed with a percent sign.

% Interest that is paid on the principal alone.
class SimpleInterest {
  var principal, rate, periods, interest: num;
      total: num; % principal and interest
  rel interest = principal * rate * periods;
      total = principal + interest;
      principal > 0; periods > 0; total >= 0;
}

% A sum that earns interest on its interest, at the end of each period.
class CompoundInterest {
  var present, future: num; % its value now and at the end
      rate, periods: num;
  rel future = present * (1 + rate) ^ periods;
      present > 0; rate > -1; periods > 0;
}

% A yearly rate that is compounded several times a year.
class EffectiveRate {
  var nominal: num; % as it is quoted
      times: num; % periods in a year
      rate: num; % for one period
      effective: num; % what a year really earns
  rel nominal = rate * times;
      1 + effective = (1 + rate) ^ times;
      rate > -1; times > 0;
}

% A loan that is paid back in equal payments, at the end of each period. The rate may be 0 or negative.
class Loan {
  var principal: num; % what is borrowed
      rate: num; % for one period
      periods: num; % the number of payments
      payment: num;
  vir total: num; % all the payments
      interest: num; % what they cost beyond the principal
  rel payment = principal * if rate == 0 -> 1 / periods || true -> rate / (1 - (1 + rate) ^ -periods) fi;
      total = payment * periods;
      interest = total - principal;
      principal > 0; rate > -1; periods > 0; payment > 0;
      payment >= principal * rate; % or it is never paid back
}

% Equal deposits at the end of each period, and what they grow to. The rate may be 0 or negative.
class Savings {
  var deposit, rate, periods: num;
      future: num; % the balance after the last deposit
  rel future = deposit * if rate == 0 -> periods || true -> ((1 + rate) ^ periods - 1) / rate fi;
      deposit > 0; rate > -1; periods > 0;
}

% The net present value of payments, one a period, of which the first is made now.
% Given the value, it finds the rate; for a value of 0 that is the internal rate of return.
class PresentValue {
  var flows: array of num; % negative for what is paid out
      rate, value: num;
  guess rate := 0.1;
  rel flows, rate -> value {
        value := 0;
        for k := length(flows) step -1 to 1 do value := flows[k] + value / (1 + rate) od
      };
      rate > -1;
}

% The rate at which payments are worth nothing on balance. If their sign changes more than once there may
% be several, and this is one near a tenth.
class InternalRate {
  var flows: array of num; % one a period, of which the first is made now
      rate: num;
  vir worth: PresentValue flows = flows, rate = rate;
  rel worth.value = 0;
}
