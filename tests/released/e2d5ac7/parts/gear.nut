class Gear { var teeth: integer; }
