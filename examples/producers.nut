% Producers and consumers around a buffer of three places. Its guards are all the synchronization there is:
% an offer waits in the mailbox while the buffer is full, and a request while it is empty.
class Buffer {
  var items: array of any; room, most: num;
  init most := 0;
  on Offer(item, producer) when length(items) < room {
    push(items, item);
    most := max(most, length(items));
    send producer.Make()
  }
  on Request(consumer) when length(items) > 0 { send consumer.Use(remove(items, 1)) }
}

class Producer {
  var buffer: any; left: num;
  on start { send self.Make() }
  on Make() {
    if left == 0 -> terminate fi;
    wait random('exponential', 2);
    send buffer.Offer(left, self);
    left := left - 1
  }
}

class Consumer {
  var buffer: any; quota, total: num;
  init total := 0;
  on start { send buffer.Request(self) }
  on Use(item) {
    wait random('uniform', 2, 4);
    total := total + item;
    quota := quota - 1;
    if quota > 0 -> send buffer.Request(self) fi
  }
}

buffer := spawn Buffer room := 3;
for i to 3 do producer := spawn Producer buffer := buffer, left := 20 od;
first := spawn Consumer buffer := buffer, quota := 30;
second := spawn Consumer buffer := buffer, quota := 30;
simulate();
print('the items add up to', first.total + second.total, 'and should to', 3 * sum(range(1, 20)));
print('the buffer held at most', buffer.most, 'and the work took', format(now(), 1))
