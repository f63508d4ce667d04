unit bag = 25 [kg];
class Bolt { var size: num; }
