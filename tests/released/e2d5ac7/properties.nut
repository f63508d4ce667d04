% A package and classes of the user's own.
class Fluid { var own: num; init own := 1; }
class Water { super Fluid; }
class Inductor { super Fluid; }
class Ground { super Fluid; }
class Mass { super Fluid; }
class Damper { super Fluid; }
class Tank { super Fluid; }
class Reservoir { super Fluid; }
class Truss { super Fluid; }
