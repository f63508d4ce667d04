% One server at a load of 0.8. Its mailbox is the queue.
class Server {
  var total: num;
  init total := 0;
  on Serve(arrived) { wait random('exponential', 1); total := total + now() - arrived }
}
class Door {
  var server: any;
  on start { for k to 1000000 do wait random('exponential', 1.25); send server.Serve(now()) od }
}
server := spawn Server; door := spawn Door server := server;
simulate();
print(server.total / 1000000)
