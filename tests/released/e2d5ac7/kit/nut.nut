class Nut { var bolt: Bolt; play: num; rel play = bolt.size / 100; }
