% A circuit wired from gates. Its output tells what its inputs must have been.
class And { var a, b, out: bool; rel out = a & b; }
class Alarm { var armed, shut, rings: bool; vir gate: And a = armed, out = rings; rel gate.b = ~shut; }

alarm := new Alarm rings := true; alarm.compute(armed, shut);
print('armed:', alarm.armed, 'shut:', alarm.shut)
